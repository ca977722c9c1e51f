"""Keeps a short trace in memory, for work that reads it many times."""

from collections.abc import Iterator
from dataclasses import replace

from . import limits
from .marks import MarkedStream, Marks, with_marks
from .trace import Batch, Item, Trace, call_count, counted_shapes

_MOST_CALLS = 20_000
_MOST_BYTES = 16 * limits.MIB
_MARK_BYTES = 128


def held_if_short(trace: Trace) -> Trace:
    """The same trace. If it has once been read to its end within the bounds, it is not read again."""
    return replace(trace, items=MarkedStream(_Holder(trace).items))


class _Holder:
    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self._held: list[Item | Marks] | None = None
        self._too_long = False

    def items(self) -> Iterator[Item | Marks]:
        if self._held is not None:
            return iter(self._held)
        return with_marks(self._trace.items) if self._too_long else self._noted()

    def _noted(self) -> Iterator[Item | Marks]:
        seen, calls, size = list[Item | Marks](), 0, 0
        items = with_marks(self._trace.items)
        for item in items:
            yield item
            seen.append(item)
            calls += 0 if isinstance(item, Marks) else call_count(item)
            if calls > _MOST_CALLS or (size := size + _bytes_in(item)) > _MOST_BYTES:
                self._too_long = True
                seen.clear()
                yield from items
                return
        self._held = seen


def _bytes_in(item: Item | Marks) -> int:
    if isinstance(item, Marks):
        return _MARK_BYTES * (len(item.ends) + len(item.starts))
    values = [value for call, _ in counted_shapes(item) for value in (*call.args, call.out, call.source)]
    values += item.payloads if isinstance(item, Batch) else ()
    return sum(len(value) for value in values if isinstance(value, bytes))
