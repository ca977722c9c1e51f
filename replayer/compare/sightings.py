"""Where every difference is, also those that a report has no room to list. The viewer asks for that."""

import contextlib
from array import array
from collections.abc import Hashable, Iterator, Set
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from .pictures import Pictures

MOST_IN_WORDS = 50_000
_MOST_BYTES = 32 << 20  # of wrong entries
_WANTED = ContextVar("wanted", default=range(0))


class Sighting(NamedTuple):
    call: int  # its index
    message: str
    origin: int | None
    kind: Hashable
    entries: bytes  # for each wrong one, three 32-bit words: its number, and its expected and actual RGBA8 color
    components: str


@contextlib.contextmanager
def wanted_in(calls: range) -> Iterator[None]:
    """The reports that are made in this block have the sightings at these calls."""
    token = _WANTED.set(calls)
    try:
        yield
    finally:
        _WANTED.reset(token)


class Sightings:
    def __init__(self) -> None:
        self.wanted = _WANTED.get()
        self.in_words: list[Sighting] = []
        self.others = array("q")  # only their indices
        self.elsewhere = 0
        self._size = 0

    def wants_words(self, index: int) -> bool:
        """Of a difference at this call. If not, it has been noted as far as it will be."""
        if index in self.wanted and len(self.in_words) < MOST_IN_WORDS:
            return True
        self.add_bare(index)
        return False

    def add_bare(self, index: int) -> None:
        if index in self.wanted:
            self.others.append(index)
        else:
            self.elsewhere += 1

    def add(self, index: int, message: str, origin: int | None, kind: Hashable, pictures: Pictures | None) -> None:
        entries = _wrong_entries(pictures) if pictures and self._size < _MOST_BYTES else b""
        self._size += len(entries)
        self.in_words.append(Sighting(index, message, origin, kind, entries, pictures.components if pictures else ""))

    def take(self, other: "Sightings", kinds: Set[Hashable]) -> None:
        """Those of another report that may be of these kinds."""
        self.in_words += [each for each in other.in_words if each.kind in kinds]
        if kinds:
            self.others += other.others


def _wrong_entries(pictures: Pictures) -> bytes:
    if pictures.entries is None:
        return b""
    columns = np.flatnonzero(pictures.wrong[0].any(axis=-1))
    numbers, firsts = np.unique(pictures.entries[columns], return_index=True)
    sides = (pictures.rgba(side)[0, columns[firsts]].view("<u4")[:, 0] for side in (pictures.expected, pictures.actual))
    return np.column_stack([numbers, *sides]).astype("<u4").tobytes()
