"""Which frame a call of a trace belongs to, and where in the program it came from."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, groupby

import numpy as np

from .marks import Caller, FrameEnd, MarkedStream, Marks, as_ends, setting_aside
from .trace import Item, Trace, call_count

__all__ = ["Caller", "Landmarks", "landmarks", "with_landmarks"]


class Landmarks:
    """The frames and callers of a trace. Frames and calls count from 0."""

    def __init__(self) -> None:
        self.frame_ends: Sequence[int] = ()  # for each frame, how many calls came before its end
        self._calls = 0
        self._starts = array("q")
        self._callers: list[Caller | None] = []

    def read(self, items: Iterable[Item]) -> Iterator[Item]:
        """Passes on a trace's items, and has its landmarks once they are exhausted."""
        ends = array("q")

        def keep(marks: Marks) -> None:
            ends.frombytes(marks.ends.tobytes())
            self._starts.extend(marks.starts)
            self._callers += marks.callers

        for item in setting_aside(items, keep):
            self._calls += call_count(item)
            yield item
        calls, flush, by, times = as_ends(ends).T
        counts = (flush == 0) | ~np.isin(by, by[flush == 0])  # a flush does only in a context that never swaps
        self.frame_ends = array("q", calls[counts].repeat(times[counts]).tobytes())

    @property
    def frame_count(self) -> int:
        """This includes a last, unfinished frame that has calls."""
        if not self.frame_ends:
            return 0
        return len(self.frame_ends) + (self._calls > self.frame_ends[-1])

    @property
    def has_callers(self) -> bool:
        return any(self._callers)

    @property
    def caller_count(self) -> int:
        """How many different ones there are."""
        return len(set(self._callers) - {None})

    def frame_of(self, index: int) -> int | None:
        """None in a trace without frames."""
        return bisect_right(self.frame_ends, index) if self.frame_ends else None

    def calls_in(self, frame: int) -> range:
        """The indices of a frame's calls. A frame that the trace does not have has none."""
        if not 0 <= frame < self.frame_count:
            return range(self._calls, self._calls)
        start = self.frame_ends[frame - 1] if frame else 0
        return range(start, self.frame_ends[frame] if frame < len(self.frame_ends) else self._calls)

    def calls_of(self, frames: range) -> range:
        """From the first of these to the last."""
        return range(self.calls_in(frames[0]).start, self.calls_in(frames[-1]).stop)

    def caller_of(self, index: int) -> Caller | None:
        place = bisect_right(self._starts, index)
        return self._callers[place - 1] if place and index < self._calls else None


def landmarks(trace: Trace) -> Landmarks:
    """Reads the trace to its end, if it can have any."""
    found = Landmarks()
    if isinstance(trace.items, MarkedStream):
        for _ in found.read(trace.items):
            pass
    return found


def with_landmarks(trace: Trace, frame_ends: Iterable[int] = (), callers: Mapping[int, Caller] | None = None) -> Trace:
    """The same calls with these frames and these callers, by the call's index, in place of their own."""
    ends = list(frame_ends)
    if (np.diff([0, *ends]) < 0).any():
        raise ValueError("frame ends must count calls from 0, and never decrease")
    marks = Marks([FrameEnd(calls, times=len(list(same))) for calls, same in groupby(ends)])
    callers, current = callers or {}, None
    for index in sorted({*callers, *(index + 1 for index in callers)}):
        if callers.get(index) != current:
            current = callers.get(index)
            marks.starts.append(index)
            marks.callers.append(current)
    items = list(trace.items) if isinstance(trace.items, Iterator) else trace.items
    return replace(trace, items=MarkedStream(lambda: chain([marks], items)))
