"""Output files that replace an existing one only when they are worth having."""

import contextlib
import os
import secrets
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

from ..errors import LutraceError
from .opening import is_named_pipe, movable

PathLike = str | os.PathLike[str]
_PATIENCE = 1.0  # seconds


class Output:
    """Written beside its destination, and moved there by `publish`."""

    def __init__(self, path: PathLike) -> None:
        self.name = os.fspath(path)
        self._draft: Path | None = None
        self._path = Path(path)
        with self.reporting():
            if not _is_device_or_pipe(self.name):  # those are written in place
                self._path = Path(os.path.realpath(path))
                self._draft = self._path.with_name(f".{self._path.name[:100]}.{secrets.token_hex(4)}.part")
            self.file = open(self._draft or self._path, "wb", opener=movable)  # noqa: SIM115 (closed by `close`)
        self._in_place = self._draft is None
        if self._draft and os.name == "posix":  # a private file stays private
            with contextlib.suppress(OSError):
                self._draft.chmod(self._path.stat().st_mode & 0o777)

    @property
    def would_replace(self) -> bool:
        return self._draft is not None and self._path.exists()

    def publish(self) -> None:
        """Puts the file in its place. Writing may go on afterwards."""
        if self._draft:
            with self.reporting():
                self.file.flush()
                if not _replace(self._draft, self._path):
                    self._set_aside(self._draft)
            self._draft = None

    def _set_aside(self, draft: Path) -> NoReturn:
        kept = draft.rename(self._path.with_stem(f"{self._path.stem}.{secrets.token_hex(4)}"))
        self._draft = None
        raise LutraceError(
            f"cannot replace {self.name}, which is open in another program or read-only; the new file is {kept}"
        )

    def keep_if_new(self) -> None:
        """After a failure, the part that was written is worth having unless it would replace a whole file."""
        if self._draft and not self.would_replace:
            with contextlib.suppress(OSError):
                self._draft.replace(self._path)
                self._draft = None

    def close(self) -> None:
        """Closes the file, and removes it unless it was published."""
        with contextlib.suppress(OSError):  # whoever wrote last has reported it
            if self._in_place:  # to flush the rest of a failed output would wait for the pipe's reader
                self.file.raw.close()
            self.file.close()
        if self._draft:
            self._draft.unlink(missing_ok=True)

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise LutraceError(f"cannot write {self.name}: {error.strerror or error}") from None


def _is_device_or_pipe(name: str) -> bool:
    return is_named_pipe(name) or (Path(name).exists() and not Path(name).is_file())


def _replace(draft: Path, path: Path) -> bool:
    """Windows replaces no file that is open. A virus scanner or an indexer lets go of it soon."""
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        try:
            draft.replace(path)
            return True
        except PermissionError:
            if os.name != "nt":
                raise
            time.sleep(0.05)
    return False


def write_text(path: PathLike, text: str) -> None:
    with contextlib.closing(Output(path)) as output, output.reporting():
        output.file.write(text.encode(errors="backslashreplace"))
        output.file.flush()
        output.publish()
