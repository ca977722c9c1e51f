"""Output files that replace an existing one only when they are worth having."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..errors import LutraceError

PathLike = str | os.PathLike[str]


class Output:
    """Written beside its destination, and moved there by `publish`."""

    def __init__(self, path: PathLike) -> None:
        self.name = os.fspath(path)
        self._draft: Path | None = None
        self._path = Path(path)
        with self.reporting():
            if self._path.is_file() or not self._path.exists():  # a device or a pipe is written in place
                self._path = Path(os.path.realpath(path))
                self._draft = self._path.with_name(f".{self._path.name[:100]}.{secrets.token_hex(4)}.part")
            self.file: BinaryIO = (self._draft or self._path).open("wb")

    def publish(self) -> None:
        """Puts the file in its place. On POSIX systems writing may go on afterwards."""
        if self._draft:
            with self.reporting():
                self.file.flush()
                if os.name == "nt":  # which cannot rename an open file
                    self.file.close()
                self._draft.replace(self._path)
            self._draft = None

    def keep_if_new(self) -> None:
        """After a failure, the part that was written is worth having unless it would replace a whole file."""
        if self._draft and not self._path.exists():
            with contextlib.suppress(OSError):
                self._draft.replace(self._path)
                self._draft = None

    def close(self) -> None:
        """Closes the file, and removes it unless it was published."""
        with contextlib.suppress(OSError):  # whoever wrote last has reported it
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


def write_text(path: PathLike, text: str) -> None:
    with contextlib.closing(Output(path)) as output, output.reporting():
        output.file.write(text.encode(errors="backslashreplace"))
        output.file.flush()
        output.publish()
