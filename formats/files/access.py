"""Reading and writing trace files, whichever form they are in."""

import contextlib
import os
import stat
import warnings
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path

from ..errors import TraceError, TraceWarning
from ..marks import MarkedStream, Marks, setting_aside
from ..planes import PlanarStream
from ..trace import Call, Context, Header, Item, Trace
from . import apitrace, packed, text
from .apitrace.compression import START_BYTES
from .meter import METER, Meter
from .opening import movable
from .output import Output, PathLike

TraceLike = Trace | PathLike
SUFFIXES = (".lutrace", ".jsonl")


def read(path: PathLike, *, salvage: bool = False, name: str | None = None) -> Trace:
    """Opens a trace in either form, or an apitrace capture. Its items are read as they are iterated.

    Damage raises TraceError where it is met. With `salvage`, a msgpack trace or a recording that was cut short
    ends there with a warning, if there is anything before it. `name` stands for the path in messages and reports.
    """
    shown, absolute = name or os.fspath(path), Path(path).absolute()

    def items() -> Iterator[Item | Marks]:
        return (item for item in _contents(absolute, shown, salvage, METER) if not isinstance(item, Header))

    with contextlib.closing(_contents(absolute, shown, False, Meter())) as contents:  # a look at the header is no pass
        header = next(contents)
    assert isinstance(header, Header)
    return Trace(header, MarkedStream(items), shown)


def opened(trace: TraceLike) -> Trace:
    """A trace that can be iterated more than once."""
    if not isinstance(trace, Trace):
        return read(trace)
    if isinstance(trace.items, Iterator):
        trace = Trace(trace.header, list(trace.items), trace.name)
    _vet(trace)
    return trace


def _vet(trace: Trace) -> None:
    """A sequence of items was put together by a program, and has met no decoder."""
    for item in trace.items if isinstance(trace.items, Sequence) else ():
        if isinstance(item, Call):
            item.vet()


def _contents(path: Path, name: str, salvage: bool, meter: Meter) -> Generator[Header | Item | Marks]:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise TraceError(f"{name}: {'a folder' if path.is_dir() else 'a pipe or device'}, not a trace file")
        with open(path, "rb", opener=movable) as file, meter.following(file):
            start = file.read(START_BYTES)
            file.seek(0)
            if not start:
                raise TraceError(f"{name}: the file is empty")
            if apitrace.begins(start, path):
                yield from _captured(path, name)
            elif not packed.begins(start):
                yield from text.read(file, name, salvage)
            else:
                yield from _salvaged(packed.read(file, name)) if salvage else packed.read(file, name)
    except OSError as error:
        raise TraceError(f"cannot read {name}: {error.strerror or error}") from None


def _captured(path: Path, name: str) -> Iterator[Header | Item | Marks]:
    try:
        yield from apitrace.read(path, name)
    except TraceError as error:  # which may quote apitrace, and that knows only the path
        raise TraceError(str(error).replace(str(path), name)) from None


def _salvaged(items: Iterator[Header | Item | Marks]) -> Iterator[Header | Item | Marks]:
    saved = False
    try:
        for item in items:
            saved = saved or not isinstance(item, Header)
            yield item
    except TraceError as error:
        if not saved:
            raise
        warnings.warn(f"{error}; keeping what stands before it", TraceWarning, 2)


def _is_text(output: Output) -> bool:
    return output.name.lower().endswith(".jsonl") or output.file.isatty()


class TraceWriter:
    """Streams items to an output, as text if its name ends in `.jsonl` or it is a terminal."""

    def __init__(self, output: Output, header: Header, is_live: bool = False, has_planes: bool = False) -> None:
        file = output.file
        self._writer = (
            text.Writer(file, header) if _is_text(output) else packed.Writer(file, header, is_live, has_planes)
        )
        self._context = 0

    def write(self, item: Item) -> None:
        if isinstance(item, Context):
            self._context = item.number
        elif not isinstance(item, Call) and not len(item):
            return
        elif item.context != self._context:
            self.write(Context(item.context))
        self._writer.write(item)

    def mark(self, marks: Marks) -> None:
        """Before the calls that they name."""
        self._writer.mark(marks)

    def flush(self) -> None:
        self._writer.flush()

    def finish(self) -> None:
        self._writer.finish()


def write(path: PathLike, trace: Trace) -> None:
    """Writes a trace, as text if the name ends in `.jsonl`. On failure an existing file stays whole."""
    _vet(trace)
    with contextlib.closing(Output(path)) as output, output.reporting():
        try:
            planar = trace.items.planar if isinstance(trace.items, PlanarStream) and not _is_text(output) else None
            writer = TraceWriter(output, trace.header, has_planes=planar is not None)
            for item in setting_aside(planar or trace.items, writer.mark):
                writer.write(item)
            writer.finish()
        except UnicodeEncodeError:
            raise TraceError(f"{trace.name}: an unknown key holds text that is not valid Unicode") from None
        output.publish()
