"""The file of a recording. Unlike other outputs it cannot be made again, so even a part of it is kept."""

import contextlib
import os
import shutil
from pathlib import Path
from typing import NoReturn

from ...formats.errors import LutraceError
from ...formats.files.opening import movable
from ...formats.files.output import Output, PathLike


class TraceFile(Output):
    _DRAFT_PREFIX = ""  # the draft of a recorder that was killed is in plain sight

    def __init__(self, path: PathLike) -> None:
        super().__init__(path)
        if not self.claim():
            super().close()
            raise LutraceError(f"another process is recording into {self.name}; give this recording another name")
        self._reader = None  # which holds the data even if the file loses its name
        if self._draft:
            with contextlib.suppress(OSError):
                self._reader = open(self._draft, "rb", opener=movable)  # noqa: SIM115 (closed by `close`)

    @property
    def location(self) -> Path:
        return self._draft or self._path

    def show_if_new(self) -> None:
        """Gives the unfinished file its name, if that replaces nothing. Writing may go on."""
        with contextlib.suppress(OSError):
            if self._draft and not (self.would_replace and self._path.stat().st_size):
                self._draft.replace(self._path)
                self._draft = None

    def publish(self) -> None:
        with self.reporting():
            self.file.flush()
            if self._is_displaced():
                raise LutraceError(f"{self.name} was moved, removed or replaced during the recording")
        super().publish()

    def _set_aside(self, draft: Path) -> NoReturn:
        """The draft has a name already, which `keep` gives."""
        raise LutraceError(f"cannot replace {self.name}, which is open in another program or read-only")

    def _is_displaced(self) -> bool:
        if not self._reader:
            return False
        try:
            ours, named = os.fstat(self._reader.fileno()), self.location.stat()
        except FileNotFoundError:
            return True
        # Not every file system keeps a file's numbers over a rename, so they alone do not tell.
        return ours.st_ino != named.st_ino and (not ours.st_nlink or ours.st_size != named.st_size)

    def keep(self) -> str | None:
        """After a failure. Gives the name of a file with what has been written, if there can be one."""
        with contextlib.suppress(OSError):
            self.file.flush()
        if not self._reader or not os.fstat(self._reader.fileno()).st_size:
            return None
        try:
            if self._is_displaced():
                self._draft = self._new_draft()
                with self._draft.open("xb") as copy:
                    shutil.copyfileobj(self._reader, copy)
            else:
                self.show_if_new()
        except OSError:
            return None
        kept, self._draft = self._draft, None
        return str(kept) if kept else self.name

    def close(self) -> None:
        if self._reader:
            self._reader.close()
        super().close()
