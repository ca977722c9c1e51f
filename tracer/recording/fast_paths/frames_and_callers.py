"""The frame ends and callers among posted messages. They are taken out first, so that they cut no batch.

Each has a place: how many of the posts of calls come before it.
"""

import numpy as np
from numpy.typing import NDArray

from ....formats.marks import CALLS, EndQueue
from ...wire.channels import Headers
from ..process_writer import ProcessWriter
from ..sites import Sites

_NEVER = 1 << 62


class FrameEnds:
    """They are handled as arrays, since a program may flush after every call."""

    def __init__(self, process_writer: ProcessWriter) -> None:
        self._process_writer = process_writer
        self._waiting = EndQueue()  # with places for calls
        self._passed = 0

    def start(self, headers: Headers, places: NDArray[np.integer]) -> None:
        self._waiting, self._passed = EndQueue(), 0
        if len(headers):
            rows = np.column_stack([places, headers[:, 3], headers[:, 2]])
            # A program may flush millions of times with no call between.
            firsts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
            self._waiting.add(np.column_stack([rows[firsts], np.diff(firsts, append=len(rows))]).astype(np.int64))

    def note(self, starts: NDArray[np.integer]) -> None:
        """Those before the next posts. `starts` has for each post how many calls will be written before its own."""
        if self._waiting:
            ends = self._waiting.take(self._passed + len(starts))
            ends[:, CALLS] = starts[ends[:, CALLS] - self._passed]
            self._process_writer.end_frames(ends)
        self._passed += len(starts)


class CallerChanges:
    def __init__(self, process_writer: ProcessWriter, sites: Sites) -> None:
        self.next_place = _NEVER
        self._process_writer, self._callers = process_writer, sites.by_number
        self._changes: list[tuple[int, int]] = []  # places and sites; the last comes next

    def start(self, headers: Headers, places: NDArray[np.integer]) -> None:
        self._changes = list(zip(places[::-1].tolist(), headers[::-1, 2].tolist(), strict=True))
        self.next_place = self._changes[-1][0] if self._changes else _NEVER

    def note(self, place: int, waiting: int) -> None:
        """Those up to this place, before which `waiting` calls have yet to be written."""
        changes = self._changes
        while changes and changes[-1][0] <= place:
            self._process_writer.called_from(self._callers.get(changes.pop()[1]), waiting)
        self.next_place = changes[-1][0] if changes else _NEVER
