"""Frame ends and callers on their way through a stream of items.

They travel beside the items and name calls by index, so that they split no batch, and so that whoever iterates
`trace.items` never meets them. `landmarks` gathers them for looking things up.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .trace import Item


@dataclass(frozen=True, slots=True)
class Caller:
    """The place in a program that made a call. Without a function, `module` may end in an offset: `game+0x1a2b`."""

    module: str | None = None
    function: str | None = None
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = self.file or self.module
        if self.file and self.line:
            place = f"{self.file}:{self.line}"
        if self.function and place:
            return f"{self.function} ({place})"
        return self.function or place or "an unknown place"

    @property
    def size(self) -> int:
        """What it counts against `limits.CALLER_TEXT`."""
        return 64 + sum(len(text or "") for text in (self.module, self.function, self.file))


class FrameEnd(NamedTuple):
    """Swaps or flushes in a row. Only the rest of the trace tells whether a flush ends a frame."""

    calls: int  # that came before
    flush: bool = False
    by: int = 0  # tells contexts apart, also those that have no calls and so no number
    times: int = 1


Ends = NDArray[np.int64]  # a FrameEnd in each row, since a program may flush after every call
CALLS, FLUSH, BY, TIMES = range(len(FrameEnd._fields))


def as_ends(numbers: ArrayLike) -> Ends:
    """A copy of these rows, or of their numbers in one sequence."""
    return np.array(numbers, np.int64).reshape(-1, len(FrameEnd._fields))


_NO_ENDS = as_ends([])


class Marks:
    """Some of a trace's marks, in order. They come before the calls that they name, and may come long before."""

    __slots__ = ("callers", "ends", "starts")

    def __init__(self, ends: ArrayLike = (), starts: Iterable[int] = (), callers: Iterable[Caller | None] = ()) -> None:
        self.ends = as_ends(ends)
        self.starts = list(starts)  # the calls at which the caller changes
        self.callers = list(callers)  # and to what

    def __bool__(self) -> bool:
        return bool(len(self.ends) or self.starts)

    def moved(self, new_index: Callable[[int], int]) -> "Marks":
        moved = Marks(self.ends, map(new_index, self.starts), self.callers)
        moved.ends[:, CALLS] = list(map(new_index, self.ends[:, CALLS].tolist()))
        return moved


class EndQueue:
    """Frame ends in order."""

    def __init__(self) -> None:
        self._blocks = deque[Ends]()
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def add(self, ends: Ends) -> None:
        """One that repeats the last takes no room."""
        blocks = self._blocks
        if blocks and len(ends) and blocks[-1][-1, :TIMES].tolist() == ends[0, :TIMES].tolist():
            blocks[-1][-1, TIMES] += ends[0, TIMES]
            ends = ends[1:]
        if len(ends):
            blocks.append(ends.copy())
            self._length += len(ends)

    def take(self, stop: int) -> Ends:
        """Those that come after fewer calls than `stop`."""
        blocks, taken = self._blocks, [_NO_ENDS]
        if not blocks or blocks[0][0, CALLS] >= stop:  # as for most calls of a text trace
            return _NO_ENDS
        while blocks and blocks[0][-1, CALLS] < stop:
            taken.append(blocks.popleft())
        if blocks and (count := blocks[0][:, CALLS].searchsorted(stop)):
            taken.append(blocks[0][:count])
            blocks[0] = blocks[0][count:]
        self._length -= sum(map(len, taken))
        return np.concatenate(taken)


class MarkQueue:
    """Marks that wait for their calls."""

    def __init__(self) -> None:
        self.ends = EndQueue()
        self._changes = deque[tuple[int, Caller | None]]()

    def __bool__(self) -> bool:
        return bool(self.ends or self._changes)

    def add(self, marks: Marks) -> None:
        changes = self._changes
        self.ends.add(marks.ends)
        if changes and marks.starts and changes[-1][0] == marks.starts[0]:
            changes.pop()
        changes.extend(zip(marks.starts, marks.callers, strict=True))

    def take(self, stop: int, *, with_last_ends: bool = False) -> Marks:
        """Removes those of the calls before `stop`, and if wanted, the ends that follow the last of these calls."""
        taken, changes = Marks(self.ends.take(stop + with_last_ends)), self._changes
        while changes and changes[0][0] < stop:
            start, caller = changes.popleft()
            taken.starts.append(start)
            taken.callers.append(caller)
        return taken


@dataclass(frozen=True)
class MarkedStream:
    """Items that are produced anew each time they are iterated, with marks for those who ask."""

    produce: Callable[[], Iterator[Item | Marks]]

    def __iter__(self) -> Iterator[Item]:
        return (item for item in self.produce() if not isinstance(item, Marks))


def with_marks(items: Iterable[Item]) -> Iterator[Item | Marks]:
    return items.produce() if isinstance(items, MarkedStream) else iter(items)


def setting_aside(items: Iterable[Item], keep: Callable[[Marks], object]) -> Iterator[Item]:
    """The items alone. Their marks go to `keep` as they are met."""
    for item in with_marks(items):
        if isinstance(item, Marks):
            keep(item)
        else:
            yield item


def carried(items: Iterable[Item], change: Callable[[Iterator[Item]], Iterable[Item]]) -> MarkedStream:
    """The changed items with the marks of the given ones. Each call must keep its index."""

    def produce() -> Iterator[Item | Marks]:
        waiting = deque[Marks]()
        for item in change(setting_aside(items, waiting.append)):
            while waiting:
                yield waiting.popleft()
            yield item
        yield from waiting

    return MarkedStream(produce)
