"""Imports an apitrace capture.

`reading` gets its calls from the installed `apitrace`, `contexts` follows those of the window
system, and `calls` converts those of GL, with `buffers` for what is written to buffers.
"""

import contextlib
import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path

from ... import limits
from ...errors import TraceError, TraceWarning
from ...gl.calls import FUNCTIONS
from ...gl.signatures import Role
from ...marks import Caller, FrameEnd, Marks
from ...trace import Call, Header, Item
from .. import decoding, text
from .calls import Converter
from .compression import holds_capture, is_cut
from .contexts import STATE_COPIERS, Contexts
from .reading import Capture, Captured

LIMITATION = (
    "from an apitrace capture come no read-backs, no errors and no pixels that copies read; "
    "replay it on a driver to get results"
)


def begins(start: bytes, path: Path) -> bool:
    """By its first START_BYTES. A capture that is too damaged to be known by them goes by its suffix."""
    if b"lutrace" in start[:16]:
        return False
    return holds_capture(start) or (path.suffix == ".trace" and not text.begins(start[:16]))


def read(path: Path, name: str) -> Iterator[Header | Item | Marks]:
    if not (program := shutil.which("apitrace")):
        raise TraceError(f"{name}: this looks like an apitrace capture, and reading one needs `apitrace` on PATH")
    yield Header(captured=True)
    warnings.warn(f"{name}: {LIMITATION}", TraceWarning, 2)
    yield from _Importer(Capture(program, path, name)).items()


class _Importer:
    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._contexts = Contexts()
        self._converters: dict[int, Converter] = {}
        self._decoder = decoding.Decoder()
        self._foreseen: Contexts | None = None
        self._losses: set[str] = set()
        self._calls = self._frame_ends = 0
        self._swapping: set[int] = set()
        self._caller: Caller | None = None

    def items(self) -> Iterator[Item | Marks]:
        with contextlib.closing(self._capture.calls()) as calls:
            for call in calls:
                try:
                    yield from self._items_of(call)
                except ValueError as error:
                    raise self._capture.refusal(f"its call {call.number}: {error}") from None
        if self._capture.is_cut or is_cut(self._capture.path):
            self._warn("the capture is cut short; keeping what stands before the cut")

    def _items_of(self, call: Captured) -> Iterator[Item | Marks]:
        if number := self._contexts.follow(call):
            yield self._declare(number, on_windows=call.name.startswith("wgl"))
        elif number := self._contexts.swapped_by(call):
            self._swapping.add(number)
            yield from self._frame_end(number, flush=False)
        elif call.name in ("glFlush", "glFinish"):
            if (number := self._contexts.current(call.thread)) and number not in self._swapping:
                yield from self._frame_end(number, flush=True)
        elif call.name in STATE_COPIERS:
            self._warn(f"the state that {call.name} copies is left out")
        elif number := self._contexts.current(call.thread):
            yield from self._counted(self._converters[number].convert(call), call.caller)
        elif call.name in FUNCTIONS and FUNCTIONS[call.name].role is Role.TABLE:
            self._warn("table calls that were made with no context current are left out")

    def _counted(self, calls: Iterator[Call], caller: Caller | None) -> Iterator[Call | Marks]:
        for call in calls:
            if caller != self._caller:
                self._caller = caller
                yield Marks([], [self._calls], [caller])
            self._calls += 1
            yield call

    def _frame_end(self, context: int, flush: bool) -> Iterator[Marks]:
        if self._frame_ends == limits.FRAMES:
            self._warn(f"frames after the limit of {limits.FRAMES:,} swaps and flushes are left out")
        else:
            self._frame_ends += 1
            yield Marks([FrameEnd(self._calls, flush, by=context - 1)])

    def _warn(self, loss: str) -> None:
        if loss not in self._losses:
            self._losses.add(loss)
            warnings.warn(f"{self._capture.name}: {loss}", TraceWarning, 2)

    def _declare(self, number: int, on_windows: bool) -> Item:
        first = (self._all_contexts() if on_windows else self._contexts).first_of_group(number)
        self._converters[number] = Converter(number, self._decoder, self._converters.get(first), self._warn)
        return self._decoder.decode({"context": number, "shares": None if first == number else first})

    def _all_contexts(self) -> Contexts:
        """A trace says what a context shares when it first appears, but wglShareLists may come at any time."""
        if self._foreseen is None:
            self._foreseen = Contexts()
            for call in self._capture.calls():
                self._foreseen.follow(call)
        return self._foreseen
