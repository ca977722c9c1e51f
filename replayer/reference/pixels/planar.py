"""The canonical result of pixel transfer, channel by channel, for images that are drawn in every frame.

A channel is kept as a sum of lookups in the program's own pixels, and stages change only the tables and the weights.
Pixels are computed where a sum of several selects an entry, and once for channels that are the same, as those of a gray
image are. The plain path gives the same result, and also what else is allowed.
"""

import functools
import itertools
import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....formats.gl.pixels import Placement
from ....formats.planes import INDEX_BYTES, Plane
from ....formats.trace import Numbers
from . import conversion
from .colors import nearest_entry
from .conversion import Floats
from .image import Indices

_BAND = 1 << 15  # pixels, so that the sums stay in the cache
_LARGEST = 1 << 20


class ExtremeValueError(Exception):
    """One is not finite, or so large that the order of a sum matters. The plain path says what comes of it."""


@dataclass(frozen=True, eq=False)
class _Lookup:
    indices: Indices  # (height, width)
    values: Floats


class _Sum(NamedTuple):
    """A term stands for what its lookup gives so many rows and columns further on, times a weight."""

    terms: tuple[tuple[_Lookup, int, int, float], ...]
    constant: float = 0.0


@dataclass(frozen=True)
class Planar:
    height: int
    width: int
    channels: Sequence[_Sum]

    @staticmethod
    def unpacked(memory: bytes, placement: Placement, modern: bool) -> "Planar":
        layout, components = placement.layout, conversion.extract(memory, placement)[0]
        if conversion.has_ramps(layout.type):
            patterns = components.view(f"{components.dtype.byteorder}u{components.itemsize}")
            lookups = map(_lookup, np.moveaxis(patterns, -1, 0), conversion.ramps(layout, modern))
        else:  # each pixel has a value of its own
            places = np.arange(placement.count).reshape(placement.shape[1:])
            values = conversion.to_float(components, layout.type, modern).reshape(placement.count, -1)
            lookups = map(_lookup, itertools.repeat(places), values.T)
        by_component = dict(zip(layout.components, lookups, strict=True))
        gray, absent = by_component.get("L"), _Sum(())
        channels = [by_component.get(name) or gray or absent for name in "RGB"] + [by_component.get("A", _Sum((), 1.0))]
        return Planar(placement.shape[1], placement.shape[2], channels)

    @staticmethod
    def mapped(indices: Indices, maps: Sequence[Floats]) -> "Planar":
        """Of color indices. A map's length is a power of two, so repeating it drops their high bits."""
        low_bits = indices if indices.itemsize == 1 else indices.astype(np.uint16)
        channels = [_lookup(low_bits, np.resize(each, 256**low_bits.itemsize)) for each in maps]
        return Planar(indices.shape[0], indices.shape[1], channels)

    def scaled(self, scale: Numbers, bias: Numbers) -> "Planar":
        by_channel = zip(self.channels, scale, bias, strict=True)
        return replace(self, channels=[_weighted([(each, 0, 0, factor)], term) for each, factor, term in by_channel])

    def multiplied(self, matrix: Floats) -> "Planar":
        rows = (zip(self.channels, row, strict=True) for row in matrix.tolist())
        return replace(self, channels=[_weighted((each, 0, 0, weight) for each, weight in row) for row in rows])

    def looked_up(self, entries: Floats, replaced: str) -> "Planar":
        nearest = functools.cache(self._nearest)

        @functools.cache
        def through(channel: _Sum, column: bytes) -> _Sum:
            indices, chosen = nearest(channel, len(entries))
            return _lookup(indices, np.frombuffer(column).take(chosen))

        by_channel = zip("RGBA", self.channels, entries.T, strict=True)
        channels = [through(each, column.tobytes()) if name in replaced else each for name, each, column in by_channel]
        return replace(self, channels=channels)

    def bordered(self, above: tuple[int, int], beside: tuple[int, int], border: Numbers | None) -> "Planar":
        """With the color `border`, or else with that at the edge. No stage before a convolution mixes pixels."""

        @functools.cache
        def padded(channel: _Sum, color: float | None) -> _Sum:
            indices, values = self._as_lookup(channel)
            if color is None:
                return _lookup(np.pad(indices, (above, beside), "edge"), values)
            wide = indices.astype(np.min_scalar_type(len(values)))
            return _lookup(np.pad(wide, (above, beside), constant_values=len(values)), np.append(values, color))

        channels = list(map(padded, self.channels, border or [None] * 4))
        return Planar(self.height + sum(above), self.width + sum(beside), channels)

    def convolved(self, weights: Floats) -> "Planar":
        height, width = weights.shape[:2]
        places = list(np.ndindex(height, width))
        channels = [
            _weighted((each, row, column, weights.item(row, column, number)) for row, column in places)
            for number, each in enumerate(self.channels)
        ]
        return Planar(self.height - height + 1, self.width - width + 1, channels)

    def rgba8(self) -> list[Plane]:
        varying = {each: _plane(*self._nearest(each, 256)) for each in set(self.channels) if each.terms}
        # A constant channel borrows another's indices, which makes the image quicker to expand.
        first = next(filter(None, map(varying.get, self.channels)), None)
        indices, table = first or Plane(bytes(self.height * self.width), bytes(256))
        octets = nearest_entry(np.array([each.constant for each in self.channels]), 256).tolist()
        return [
            varying.get(each) or Plane(indices, bytes([octet]) * len(table))
            for each, octet in zip(self.channels, octets, strict=True)
        ]

    def _as_lookup(self, channel: _Sum) -> tuple[Indices, Floats]:
        """Of a channel whose terms all read the same indices."""
        if not channel.terms:
            return np.broadcast_to(np.uint8(0), (self.height, self.width)), np.array([channel.constant])
        first, row, column, _ = channel.terms[0]
        values = first.values
        if channel != _Sum(((first, row, column, 1),)):
            values = np.sum([weight * lookup.values for lookup, _, _, weight in channel.terms], 0) + channel.constant
        if first.indices.shape == (self.height, self.width):  # which other channels then know to be theirs
            return first.indices, values
        return first.indices[row : row + self.height, column : column + self.width], values

    def _nearest(self, channel: _Sum, entries: int) -> tuple[Indices, Indices]:
        """An index for each pixel, and for each index the entry that it selects among so many."""
        entry_type = np.min_scalar_type(entries - 1)
        if len({(id(lookup.indices), row, column) for lookup, row, column, _ in channel.terms}) <= 1:
            indices, values = self._as_lookup(channel)
            chosen = nearest_entry(values, entries)
            if len(values) <= max(INDEX_BYTES):
                return indices, chosen
            return chosen.astype(entry_type).take(indices), np.arange(entries)
        indices = np.empty((self.height, self.width), entry_type)
        filters, step = _filters(channel), max(_BAND // self.width, 1)
        for top in range(0, self.height, step):
            band = indices[top : top + step]
            first, *others = (_filtered(lookup, weights, top, *band.shape) for lookup, weights in filters.items())
            band[...] = nearest_entry(sum(others, first + channel.constant if channel.constant else first), entries)
        return indices, np.arange(entries)


def _lookup(indices: Indices, values: Floats) -> _Sum:
    low, high = float(values.min()), float(values.max())
    _vet(low, high)
    return _Sum((), low) if low == high else _Sum(((_Lookup(indices, values), 0, 0, 1.0),))


def _vet(*numbers: float) -> None:
    if not all(abs(each) <= _LARGEST for each in numbers):
        raise ExtremeValueError


def _weighted(parts: Iterable[tuple[_Sum, int, int, float]], constant: float = 0.0) -> _Sum:
    """The sum of these, each with its row, column and weight."""
    weights = defaultdict[tuple[_Lookup, int, int], float](float)
    for part, row, column, weight in parts:
        constant += weight * part.constant
        for lookup, own_row, own_column, own_weight in part.terms:
            weights[lookup, row + own_row, column + own_column] += weight * own_weight
    _vet(constant, *weights.values())
    return _Sum(tuple((*term, weight) for term, weight in weights.items() if weight), constant)


def _filters(channel: _Sum) -> dict[_Lookup, Floats]:
    """The weights of each lookup, by row and column."""
    filters = {}
    for lookup in dict.fromkeys(term[0] for term in channel.terms):
        _, rows, columns, weights = zip(*(term for term in channel.terms if term[0] is lookup), strict=True)
        filters[lookup] = np.zeros((max(rows) + 1, max(columns) + 1))
        filters[lookup][rows, columns] = weights
    return filters


def _filtered(lookup: _Lookup, weights: Floats, top: int, height: int, width: int) -> Floats:
    """So many rows from `top`. They are taken as one long row, which numpy does best."""
    values, pitch = lookup.values.take(lookup.indices[top : top + height + len(weights) - 1]), lookup.indices.shape[1]
    reach = (height - 1) * pitch + width + weights.shape[1] - 1
    rows = (np.correlate(values.ravel()[at * pitch :][:reach], each) for at, each in enumerate(weights) if each.any())
    total = functools.reduce(operator.iadd, rows)
    return np.ndarray((height, width), values.dtype, total, 0, (pitch * values.itemsize, values.itemsize))


def _plane(indices: Indices, octets: Indices) -> Plane:
    length = next(each for each in INDEX_BYTES if each >= len(octets))
    table = octets.astype(np.uint8).tobytes().ljust(length, b"\0")
    return Plane(np.ascontiguousarray(indices, f"<u{INDEX_BYTES[length]}").tobytes(), table)
