"""A trace's calls as lines on the terminal, for `dump`."""

import functools
import sys
from collections.abc import Iterator
from itertools import islice

from ...formats import batches, describe
from ...formats.errors import TraceError
from ...formats.landmarks import Landmarks, landmarks
from ...formats.trace import NO_PAYLOAD, Batch, Call, Context, Trace, call_count
from ..display import terminal
from .selecting import Filters, Selection

_MARKER = b"payload?"
_LINES_AT_A_TIME = 256  # with whole payloads, those of a batch may be gigabytes


class Listing:
    def __init__(self, trace: Trace, filters: Filters, full: bool = False) -> None:
        self._trace = trace
        self._filters = filters
        self._full = full
        self._marks = _landmarks_if_readable(trace)
        self._has_callers = self._marks.has_callers
        self._selection = Selection(filters, self._marks)
        self._contexts: dict[int, Context] = {}  # each as it was introduced
        self._context_shown: int | None = None
        self._frame_stop = 0  # the first call after the frame that was named last
        self._matched = False
        self._swatches = None
        if terminal.colorful():
            from ..display.swatches import Swatches

            self._swatches = Swatches(trace.header)

    def show(self) -> None:
        if driver := self._trace.header.driver:
            terminal.say(f"driver: {driver} (tables emulated)" if driver.emulated else f"driver: {driver}")
        index = 0
        for item in self._items():
            if isinstance(item, Context):
                self._take_context(item)
            elif isinstance(item, Call):
                self._take_call(item, index)
            else:
                self._take_batch(item, index)
            index += call_count(item)
            if self._matched and self._selection.is_over_at(index):
                return
        if not self._matched and self._filters != Filters():
            terminal.complain(f"no call matches; {self._trace.name} has {self._extent(index)}")

    def _items(self) -> Iterator[Context | Call | Batch]:
        """Single calls are not gathered, so that all of those before any damage are printed."""
        for item in self._trace.items:
            if isinstance(item, Context | Call):
                yield item
            else:
                yield from batches.for_replay([item])

    def _extent(self, calls: int) -> str:
        text = f"calls 0-{calls - 1}" if calls else "no calls"
        if self._marks.frame_count:
            text += f" in frames 0-{self._marks.frame_count - 1}"
        elif self._filters.frames:
            text += " and no frames"
        if self._filters.context is not None and self._filters.context not in self._contexts:
            text += f", and no context {self._filters.context}"
        return text

    def _take_context(self, context: Context) -> None:
        self._selection.switch(context)
        self._contexts.setdefault(context.number, context)
        if self._swatches:
            self._swatches.switch(context)
        if not self._filters.picks_calls and self._filters.context in (None, context.number):
            self._show_context(context)

    def _take_call(self, call: Call, index: int) -> None:
        if self._selection.passes(call, index):
            self._show_call(call, index, self._swatches.follow(call) if self._swatches else None)
        elif self._swatches:
            self._swatches.skip(call)

    def _take_batch(self, batch: Batch, index: int) -> None:
        places = self._selection.places_in(batch, index).tolist()
        if self._swatches:
            for place, strip in self._swatches.follow_batch(batch, places):
                self._show_call(batch.call(place), index + place, strip)
        elif places:
            self._introduce(batch.context)
            lines = self._lines(batch, index, places)
            while text := "".join(islice(lines, _LINES_AT_A_TIME)):
                sys.stdout.write(text)

    def _show_context(self, context: Context) -> None:
        line = f"context {context.number}"
        if context.shares is not None:
            line += f" (shares with {context.shares})"
        if context.label:
            line += f": {context.label}"
        terminal.say(line, terminal.BOLD)
        self._context_shown = context.number

    def _introduce(self, context: int) -> None:
        """With filters, a context is named only where one of its calls follows."""
        self._matched = True
        if self._filters.picks_calls and context != self._context_shown:
            self._show_context(self._contexts.get(context) or Context(context))

    def _frame_heading(self, index: int) -> str | None:
        """If this call is the first of its frame to be shown."""
        if index < self._frame_stop or (frame := self._marks.frame_of(index)) is None:
            return None
        self._frame_stop = self._marks.calls_in(frame).stop
        return f"frame {frame}"

    def _caller(self, index: int) -> str:
        caller = self._marks.caller_of(index) if self._has_callers else None
        return f"  # {caller}" if caller else ""

    def _show_call(self, call: Call, index: int, strip: str | None) -> None:
        self._introduce(call.context)
        if heading := self._frame_heading(index):
            terminal.say(heading, terminal.BOLD)
        terminal.say(f"{index:6} {describe.in_full(call, self._full)}{self._caller(index)}", _style(call))
        if strip:
            print(" " * 7 + strip)

    def _lines(self, batch: Batch, index: int, places: list[int]) -> Iterator[str]:
        """Describes each shape and each payload once."""
        plain = functools.cache(lambda shape: terminal.escaped(describe.in_full(batch.shapes[shape], self._full)))
        around = functools.cache(lambda shape: self._around_payload(batch.shapes[shape]))
        described = functools.cache(lambda payload: describe.value(batch.payloads[payload], None, self._full))
        escaped = functools.cache(terminal.escaped)
        framed = bool(self._marks.frame_count)
        shapes, payloads = batch.shape_numbers[places].tolist(), batch.payload_numbers[places].tolist()
        for place, shape, payload in zip(places, shapes, payloads, strict=True):
            number = index + place
            if framed and number >= self._frame_stop:
                yield f"{self._frame_heading(number)}\n"
            text = plain(shape) if payload == NO_PAYLOAD else described(payload).join(around(shape))
            if self._has_callers:
                text += escaped(self._caller(number))
            yield f"{number:6} {text}\n"

    def _around_payload(self, shape: Call) -> tuple[str, str]:
        """The text before and after the payload, which begins where two calls of the shape first differ."""
        line, empty = (
            terminal.escaped(describe.in_full(shape.with_payload(data), self._full)) for data in (_MARKER, b"")
        )
        differing = (place for place, (ours, theirs) in enumerate(zip(line, empty, strict=False)) if ours != theirs)
        start = next(differing, 1) - len("<")
        return line[:start], line[start + len(describe.value(_MARKER)) :]


def _landmarks_if_readable(trace: Trace) -> Landmarks:
    try:
        return landmarks(trace)
    except TraceError:  # the listing meets it again, after the calls that can be read
        return Landmarks()


def _style(call: Call) -> str:
    if call.error or call.crash:
        return terminal.RED
    return terminal.DIM if call.added else ""
