"""Values over time. A track is one piece of state: the calls that set it, and the number of each value."""

from array import array
from collections.abc import Hashable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T", bound=Hashable)
Data = TypeVar("Data", bytes, str)

NOTHING = -1  # as a value: the thing does not exist. As a call: some call before the page's first.
_EVENT_BYTES = 8


class Numbering(dict[T, int]):
    """Gives each value a number when it is first looked up. The keys are in the order of their numbers."""

    def __missing__(self, value: T) -> int:
        number = self[value] = len(self)
        return number


class History:
    """All tracks, and the bytes and texts that their values refer to."""

    def __init__(self) -> None:
        self._blobs = Numbering[bytes]()
        self._texts = Numbering[str]()
        self.size = 0  # roughly, in bytes before compression
        self._events = array("i")  # a track, a call and a value for each
        self._latest: list[int] = []

    def blob(self, data: bytes) -> int:
        return self._kept(self._blobs, data)

    def text(self, text: str) -> int:
        return self._kept(self._texts, text)

    def _kept(self, numbering: Numbering[Data], value: Data) -> int:
        count = len(numbering)
        if (number := numbering.setdefault(value, count)) == count:
            self.size += len(value)
        return number

    def new_track(self) -> int:
        self._latest.append(NOTHING)
        return len(self._latest) - 1

    def latest(self, track: int) -> int:
        return self._latest[track]

    def set(self, track: int, index: int, value: int) -> None:
        self._events.extend((track, index, value))
        self._latest[track] = value
        self.size += _EVENT_BYTES

    def change(self, track: int, index: int, value: int) -> None:
        """As `set`, unless the track has that value already."""
        if value != self._latest[track]:
            self.set(track, index, value)

    def texts(self) -> list[str]:
        return list(self._texts)

    def blobs(self) -> list[bytes]:
        return list(self._blobs)

    def columns(self) -> dict[str, NDArray[Any]]:
        """The events of track t are those from `trackStarts[t]` to `trackStarts[t + 1]`."""
        tracks, calls, values = np.array(self._events, np.int32).reshape(-1, 3).T
        order = np.argsort(tracks, kind="stable")
        starts = np.searchsorted(tracks[order], np.arange(len(self._latest) + 1))
        return {"trackStarts": starts, "eventCalls": calls[order], "eventValues": values[order]}
