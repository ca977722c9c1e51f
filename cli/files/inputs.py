"""The traces that a command is given: files, folders, pipes and standard input."""

import contextlib
import glob
import os
import re
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ...formats.errors import LutraceError
from ...formats.files import scratch
from ...formats.files.access import SUFFIXES, read
from ...formats.files.opening import is_named_pipe
from ...formats.files.recognizing import holds_trace
from ...formats.trace import Trace
from ..display.console import is_terminal

STANDARD_INPUT = "-"
_OWN_DESCRIPTOR = re.compile(r"/dev/stdin|/(dev|proc/self)/fd/[0-9]+")  # another process has others by these names
_FIRST_LOOK_BYTES = 1 << 24


@dataclass(frozen=True)
class Source:
    name: str  # as the user gave it
    path: str  # where any process can read it, any number of times

    def read(self, salvage: bool = False) -> Trace:
        return read(self.path, salvage=salvage, name=self.name)


def find_traces(names: Iterable[str]) -> list[str]:
    traces = []
    for name in (match for given in names for match in _expanded(given)):
        found = [name]
        if not is_stream(name) and os.path.isdir(name):
            found = sorted(str(path) for path in Path(name).rglob("*") if _is_wanted(path))
        if not found:
            raise LutraceError(f"{name}: this folder has no {' or '.join(SUFFIXES)} files")
        traces += found
    return list(dict.fromkeys(traces))


def _expanded(name: str) -> list[str]:
    """The shells of Windows leave * and ? to the program. Brackets are no wildcards there."""
    if os.name != "nt" or not {"*", "?"} & set(name):
        return [name]
    return sorted(glob.glob(name.replace("[", "[[]"))) or [name]


def _is_wanted(path: Path) -> bool:
    """A pipe that nobody named may never get a writer."""
    return path.suffix.lower() in SUFFIXES and not path.is_dir() and not path.is_fifo()


@contextlib.contextmanager
def sources(names: list[str]) -> Iterator[list[Source]]:
    """What can be read only once is copied to a temporary file, for as long as the block lasts."""
    with contextlib.ExitStack() as stack:
        paths = {}
        for name in filter(is_stream, dict.fromkeys(names)):
            folder = stack.enter_context(scratch.folder())
            paths[name] = os.path.join(folder, f"input{Path(name).suffix}")  # a damaged capture goes by its suffix
            _spool(name, paths[name])
        yield [Source(name, paths.get(name, name)) for name in names]


@contextlib.contextmanager
def source(name: str) -> Iterator[Source]:
    """The only input of a command, which is then to blame if memory runs out."""
    try:
        with sources([name]) as (only,):
            yield only
    except MemoryError:
        raise LutraceError(f"{name}: out of memory") from None


def is_stream(name: str) -> bool:
    if name == STANDARD_INPUT or _OWN_DESCRIPTOR.fullmatch(name) or is_named_pipe(name):
        return True
    try:
        return stat.S_ISFIFO(os.stat(name).st_mode)
    except OSError:  # the reader says why
        return False


def _spool(name: str, path: str) -> None:
    try:
        with _opened(name) as stream, open(path, "wb") as copy:
            if is_terminal(stream):
                raise LutraceError(f"{name}: this is a terminal; pipe a trace into it, or name a file")
            start = stream.read(_FIRST_LOOK_BYTES)
            copy.write(start)
            copy.flush()
            # What is no trace may have no end either. Its start is enough for the reader's message.
            if len(start) == _FIRST_LOOK_BYTES and holds_trace(path):
                shutil.copyfileobj(stream, copy)
    except OSError as error:
        raise LutraceError(f"cannot read {name} into a temporary file: {error.strerror}") from None


def _opened(name: str) -> BinaryIO:
    if name not in (STANDARD_INPUT, "/dev/stdin"):
        return open(name, "rb")
    if sys.stdin is None:
        raise LutraceError(f"{name}: standard input is closed")
    return open(sys.stdin.fileno(), "rb", closefd=False)
