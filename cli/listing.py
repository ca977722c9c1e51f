"""A trace's calls as lines on the terminal, for `dump`."""

import sys

from ..formats import describe, fast_paths
from ..formats.trace import NO_PAYLOAD, Batch, Call, Context, Trace, call_count
from . import terminal

_MARKER = b"payload?"


class Listing:
    def __init__(self, trace: Trace, only_context: int | None) -> None:
        self._trace = trace
        self._only_context = only_context
        self._swatches = None
        if terminal.colorful():
            from .swatches import Swatches  # which loads the whole reference

            self._swatches = Swatches(trace.header)

    def show(self) -> None:
        if driver := self._trace.header.driver:
            terminal.say(f"driver: {driver} (tables emulated)" if driver.emulated else f"driver: {driver}")
        index = 0
        for item in self._trace.items:
            if isinstance(item, Context):
                self._show_context(item)
            elif isinstance(item, Call):
                self._show_call(item, index)
            elif isinstance(item, Batch) and not self._swatches and fast_paths.enabled():
                self._show_batch(item, index)
            else:
                for place, call in enumerate(item):
                    self._show_call(call, index + place)
            index += call_count(item)

    def _wanted(self, context: int) -> bool:
        return self._only_context in (None, context)

    def _show_context(self, context: Context) -> None:
        if self._swatches:
            self._swatches.follow(context)
        line = f"context {context.number}"
        if context.shares is not None:
            line += f" (shares with {context.shares})"
        if context.label:
            line += f": {context.label}"
        if self._wanted(context.number):
            terminal.say(line, "1")

    def _show_call(self, call: Call, index: int) -> None:
        strip = self._swatches.follow(call) if self._swatches else None
        if self._wanted(call.context):
            terminal.say(f"{index:6} {describe.in_full(call)}", _style(call))
            if strip:
                print(" " * 7 + strip)

    def _show_batch(self, batch: Batch, index: int) -> None:
        """Describes each shape and each payload once."""
        if not len(batch) or not self._wanted(batch.context):
            return
        plain = [terminal.escaped(describe.in_full(shape)) for shape in batch.shapes]
        around = list(map(_around_payload, batch.shapes))
        payloads = list(map(describe.value, batch.payloads))
        lines = []
        columns = zip(batch.shape_numbers.tolist(), batch.payload_numbers.tolist(), strict=True)
        for number, (shape, payload) in enumerate(columns, index):
            text = plain[shape] if payload == NO_PAYLOAD else payloads[payload].join(around[shape])
            lines.append(f"{number:6} {text}\n")
        sys.stdout.write("".join(lines))


def _around_payload(shape: Call) -> tuple[str, str]:
    """The text before and after the payload, which begins where two calls of the shape first differ."""
    line, empty = (terminal.escaped(describe.in_full(shape.with_payload(data))) for data in (_MARKER, b""))
    differing = (place for place, (ours, theirs) in enumerate(zip(line, empty, strict=False)) if ours != theirs)
    start = next(differing, 1) - len("<")
    return line[:start], line[start + len(describe.value(_MARKER)) :]


def _style(call: Call) -> str:
    if call.error or call.crash:
        return "31"
    return "2" if call.added else ""
