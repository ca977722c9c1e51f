"""Drawn images as indices and tables.

A viewer draws one image through a new table in each frame. Kept so, each result takes only the size of its tables.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from .marks import MarkedStream, Marks
from .trace import Call, Item

INDEX_BYTES = {1 << 8: 1, 1 << 16: 2}  # by the length of a table


class Plane(NamedTuple):
    """One channel of an RGBA8 image. Each pixel has the byte of `table` that its index selects."""

    indices: bytes
    table: bytes

    @property
    def pixels(self) -> int:
        return len(self.indices) // INDEX_BYTES[len(self.table)]


def expanded(planes: Sequence[Plane]) -> bytes:
    """The image of four planes."""
    tables = [np.frombuffer(plane.table, np.uint8) for plane in planes]
    indices = [np.frombuffer(plane.indices, f"<u{INDEX_BYTES[len(plane.table)]}") for plane in planes]
    if all(plane.indices == planes[0].indices for plane in planes):
        return np.stack(tables, axis=1).view(np.uint32).ravel().take(indices[0]).tobytes()
    return np.stack([table.take(each) for table, each in zip(tables, indices, strict=True)], axis=1).tobytes()


@dataclass(slots=True)
class PlanarCall(Call):
    """A call whose `out` has yet to be expanded."""

    planes: Sequence[Plane] = ()

    @staticmethod
    def of(call: Call, planes: Sequence[Plane]) -> "PlanarCall":
        return PlanarCall(**{each.name: getattr(call, each.name) for each in fields(Call)}, planes=planes)


@dataclass(frozen=True)
class PlanarStream(MarkedStream):
    """Gives plain calls. Only a writer takes them from `planar`, as they came."""

    planar: MarkedStream

    @staticmethod
    def of(planar: MarkedStream) -> "PlanarStream":
        return PlanarStream(lambda: map(_plain, planar.produce()), planar)


def _plain(item: Item | Marks) -> Item | Marks:
    return item.answered(item.error, expanded(item.planes)) if isinstance(item, PlanarCall) else item
