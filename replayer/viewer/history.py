"""Values over time. A track is one piece of state: the calls that set it, and the number of each value."""

from array import array
from collections.abc import Hashable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T", bound=Hashable)

NOTHING = -1  # as a value: the thing does not exist. As a call: some call before the page's first.
_EVENT_BYTES = 8


class Numbering(Generic[T]):
    """Gives equal values one number."""

    def __init__(self) -> None:
        self._numbers: dict[T, int] = {}

    def __call__(self, value: T) -> int:
        return self._numbers.setdefault(value, len(self._numbers))

    def __len__(self) -> int:
        return len(self._numbers)

    def values(self) -> list[T]:
        return list(self._numbers)


class History:
    """All tracks, and the bytes and texts that their values refer to."""

    def __init__(self) -> None:
        self._blobs = Numbering[bytes]()
        self._texts = Numbering[str]()
        self._stored = 0
        self._events = array("i")  # a track, a call and a value for each
        self._latest: list[int] = []

    @property
    def size(self) -> int:
        """Roughly, in bytes before compression."""
        return self._stored + _EVENT_BYTES * len(self._events) // 3

    def blob(self, data: bytes) -> int:
        return self._kept(self._blobs, data, len(data))

    def text(self, text: str) -> int:
        return self._kept(self._texts, text, len(text))

    def _kept(self, numbering: Numbering[T], value: T, size: int) -> int:
        count = len(numbering)
        number = numbering(value)
        if number == count:
            self._stored += size
        return number

    def new_track(self) -> int:
        self._latest.append(NOTHING)
        return len(self._latest) - 1

    def latest(self, track: int) -> int:
        return self._latest[track]

    def set(self, track: int, index: int, value: int) -> None:
        self._events.extend((track, index, value))
        self._latest[track] = value

    def change(self, track: int, index: int, value: int) -> None:
        """As `set`, unless the track has that value already."""
        if value != self._latest[track]:
            self.set(track, index, value)

    def texts(self) -> list[str]:
        return self._texts.values()

    def blobs(self) -> list[bytes]:
        return self._blobs.values()

    def columns(self) -> dict[str, NDArray[Any]]:
        """The events of track t are those from `trackStarts[t]` to `trackStarts[t + 1]`."""
        tracks, calls, values = np.array(self._events, np.int32).reshape(-1, 3).T
        order = np.argsort(tracks, kind="stable")
        starts = np.searchsorted(tracks[order], np.arange(len(self._latest) + 1))
        return {"trackStarts": starts, "eventCalls": calls[order], "eventValues": values[order]}
