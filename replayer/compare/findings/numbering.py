"""The indices that a report gives to calls."""

import bisect
from array import array
from collections.abc import Collection, Iterable

from ....formats.trace import Call

_MOST_PROBES = 1 << 18


class Numbering:
    """A call's index is its position, less the probes up to it if those were added for this run alone."""

    def __init__(self, uncounted: Collection[str]) -> None:
        self._uncounted = uncounted
        self._probe_positions = array("q")  # the latest
        self._forgotten = 0

    def note(self, first: int, calls: Iterable[Call]) -> None:
        if not self._uncounted:
            return
        if len(self._probe_positions) > _MOST_PROBES:
            del self._probe_positions[: _MOST_PROBES // 2]
            self._forgotten += _MOST_PROBES // 2
        self._probe_positions.extend([at for at, call in enumerate(calls, first) if call.added in self._uncounted])

    def index(self, position: int) -> int:
        """Of a recent call."""
        return position - self._forgotten - bisect.bisect_right(self._probe_positions, position)

    def earlier_index(self, position: int | None) -> int | None:
        """None if it lies too far back."""
        if position is None or (self._forgotten and position < self._probe_positions[0]):
            return None
        return self.index(position)
