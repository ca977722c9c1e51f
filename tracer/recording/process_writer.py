"""Puts one process's frame ends and callers among its calls."""

import sys
from collections import deque

import numpy as np

from ...formats.marks import BY, CALLS, Caller, EndQueue, Ends, Marks
from ...formats.trace import Batch, Call, call_count
from .sink import Sink, TracedContext


class ProcessWriter:
    """All that a process writes goes through here.

    A mark may be `ahead` of the calls written so far, by those that are waiting to be written as a batch.
    """

    def __init__(self, sink: Sink) -> None:
        self.caller: Caller | None = None  # the latest that was named
        self.records = sink.output is not None
        self._sink = sink
        self._calls = 0
        self._written_caller: Caller | None = None
        self._ends = EndQueue()
        self._changes = deque[tuple[int, Caller | None]]()
        self._numbers: dict[int, int] = {}  # by context

    def end_frames(self, ends: Ends) -> None:
        """Each says how far ahead it is, and is by a context's number in the process."""
        contexts, which = np.unique(ends[:, BY], return_inverse=True)
        for context in contexts.tolist():
            if context not in self._numbers:
                self._numbers[context] = next(self._sink.framing_numbers)
        ends[:, BY] = np.take([self._numbers[context] for context in contexts.tolist()], which)
        ends[:, CALLS] += self._calls
        self._ends.add(ends)

    def called_from(self, caller: Caller | None, ahead: int = 0) -> None:
        if caller is not self.caller:
            self.caller = caller
            self._changes.append((self._calls + ahead, caller))

    def write(self, origin: TracedContext, item: Call | Batch) -> None:
        first, changes = self._calls, self._changes
        self._calls += call_count(item)
        marks = Marks([], [0], [self._written_caller])  # another process may have written meanwhile
        if self._ends:
            marks.ends = self._ends.take(self._calls)
            marks.ends[:, CALLS] -= first
        while changes and changes[0][0] < self._calls:
            start, self._written_caller = changes.popleft()
            if start - first == marks.starts[-1]:
                marks.callers[-1] = self._written_caller
            else:
                marks.starts.append(start - first)
                marks.callers.append(self._written_caller)
        self._sink.write(origin, item, marks)

    def catch_up(self) -> None:
        """For when no calls are waiting."""
        self._changes.clear()
        self._written_caller = self.caller
        if self._ends:
            ends = self._ends.take(sys.maxsize)
            ends[:, CALLS] = 0
            self._sink.end_frames(ends)
