"""Output files that replace an existing one only when they are whole and on the disk."""

import contextlib
import errno
import os
import random
import re
import secrets
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NoReturn

from ..errors import LutraceError
from .opening import announce_writing, is_being_written, is_named_pipe, movable

PathLike = str | os.PathLike[str]
_PATIENCE = 1.0  # seconds
_LONGEST_NAME = 200  # bytes of the destination's name in a draft's, which has to fit in 255


class Output:
    """Written beside its destination, and moved there by `publish`."""

    _DRAFT_PREFIX = "."

    def __init__(self, path: PathLike) -> None:
        self.name = os.fspath(path)
        self._draft: Path | None = None
        self._path = Path(path)
        with self.reporting():
            self.is_stream = _is_device_or_pipe(self.name)  # which is written in place
            if not self.is_stream:
                self._path = Path(os.path.realpath(path))
                self._draft = self._new_draft()
            self.file = open(self._draft or self._path, "wb", opener=movable)  # noqa: SIM115 (closed by `close`)
        if self._draft and os.name == "posix":  # a private file stays private
            with contextlib.suppress(OSError):
                self._draft.chmod(self._path.stat().st_mode & 0o777)

    @property
    def _short_name(self) -> str:
        return os.fsencode(self._path.name)[:_LONGEST_NAME].decode(errors="ignore")

    def _new_draft(self) -> Path:
        return self._path.with_name(f"{self._DRAFT_PREFIX}{self._short_name}.{secrets.token_hex(4)}.part")

    @property
    def would_replace(self) -> bool:
        return self._draft is not None and self._path.exists()

    def claim(self) -> bool:
        """Whether no other process has a claim on the destination. This one then has it until `close`."""
        if self.is_stream:
            return True
        announce_writing(self.file.fileno())
        draft_name = re.compile(rf"\.?{re.escape(self._short_name)}\.[0-9a-f]{{8}}\.part")
        drafts = []
        with contextlib.suppress(OSError):  # a folder may take files and not list them
            drafts = [
                self._path.with_name(name) for name in os.listdir(self._path.parent) if draft_name.fullmatch(name)
            ]
        # The destination comes last, since a draft may become it meanwhile.
        return not any(is_being_written(path) for path in (*drafts, self._path) if path != self._draft)

    def publish(self) -> None:
        """Puts the file in its place."""
        with self.reporting():
            self.file.flush()
            if not self.is_stream:
                _sync(self.file.fileno())
            if self._draft and not _replace(self._draft, self._path):
                self._set_aside(self._draft)
        self._draft = None

    def _set_aside(self, draft: Path) -> NoReturn:
        kept = draft.rename(self._path.with_stem(f"{self._path.stem}.{secrets.token_hex(4)}"))
        self._draft = None
        raise LutraceError(
            f"cannot replace {self.name}, which is open in another program or read-only; the new file is {kept}"
        )

    def close(self) -> None:
        """Closes the file, and removes it unless it was published."""
        with contextlib.suppress(OSError):  # whoever wrote last has reported it
            if self.is_stream:  # to flush the rest of a failed output would wait for the pipe's reader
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


def _sync(descriptor: int) -> None:
    """A network drive or a quota may refuse the data only now."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):  # not every file system can
            raise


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


@contextlib.contextmanager
def updating(path: PathLike) -> Iterator[Output]:
    """For a file that is read, changed and written back within the block. Processes take turns at that."""
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        with contextlib.closing(Output(path)) as output, output.reporting():
            if output.claim():
                yield output
                output.publish()
                return
        time.sleep(random.uniform(0.01, 0.1))
    raise LutraceError(f"cannot write {os.fspath(path)}: another process has been writing it for a minute")


def write_bytes(path: PathLike, pieces: Iterable[bytes]) -> None:
    with contextlib.closing(Output(path)) as output, output.reporting():
        output.file.writelines(pieces)
        output.publish()
