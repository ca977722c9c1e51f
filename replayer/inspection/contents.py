"""The entries of a table and the indices of an image, with what is undefined in them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ...formats.gl import targets
from ...formats.gl.pixels import INDEX_BITS
from ..reference import Doubt, Table
from ..reference.pixels import doubts
from ..reference.pixels.colors import nearest_entry
from ..reference.pixels.image import UNDEFINED_INDEX, Indices, check_size
from .setters import NotedLevel, NotedTable, Setter


@dataclass(frozen=True, eq=False)
class TableState:
    """A table or a palette. Its entries are converted when they are first looked at."""

    target: int
    table: Table
    unit: int | None = None  # of a texture color table

    @property
    def width(self) -> int:
        return self.table.width

    @property
    def set_by(self) -> Setter | None:
        return self.table.set_by if isinstance(self.table, NotedTable) else None

    @property
    def loaded_by(self) -> Setter | None:
        return self.table.loaded_by if isinstance(self.table, NotedTable) else None

    @property
    def sub_tables(self) -> list[tuple[range, Setter]]:
        """The entries that have been replaced since the load, with the call that did so last."""
        if not isinstance(self.table, NotedTable):
            return []
        found, start = [], 0
        for setter, entries in groupby(self.table.entry_setters):
            stop = start + len(list(entries))
            if setter != self.table.loaded_by:
                found.append((range(start, stop), setter))
            start = stop
        return found

    @cached_property
    def entries(self) -> NDArray[np.float64]:
        """RGBA from 0 to 1, as a texture would sample it (table 3.20), with NaN for what is undefined."""
        if self.table.entries is None:
            return np.empty((0, 4))
        colors = self.table.entries().colors[:, :, 0, 0]
        return np.where(np.isnan(colors).any(axis=(0, 1)), np.nan, colors[0, 0]) + 0.0  # which makes -0.0 plain

    @cached_property
    def undefined(self) -> NDArray[np.bool_]:
        """For each entry, whether any of its components is."""
        return np.asarray(np.isnan(self.entries).any(axis=1))

    @property
    def why_undefined(self) -> tuple[Doubt, ...]:
        if self.table.entries is None or not self.undefined.any():
            return ()
        return self.table.entries().doubts or (Doubt(doubts.OVERFLOW),)

    @property
    def may_have_been_popped(self) -> bool:
        """The extension leaves open whether glPopAttrib restores a texture color table."""
        return self.unit is not None and bool(self.table.otherwise)

    @property
    def rgba8(self) -> NDArray[np.uint8]:
        """The nearest bytes. Those of `undefined` entries mean nothing."""
        return nearest_entry(self.entries, 256).astype(np.uint8)

    @property
    def colors(self) -> list[str | None]:
        """Each entry as #rrggbbaa, or None if it is undefined."""
        pairs = zip(self.rgba8, self.undefined, strict=True)
        return [None if undefined else f"#{color.tobytes().hex()}" for color, undefined in pairs]


@dataclass(frozen=True, eq=False)
class ImageState:
    """One indexed image of a texture."""

    target: int  # which tells cube faces apart
    level: int
    image: NotedLevel

    @property
    def dimensions(self) -> int:
        return targets.DIMENSIONS[self.target]

    @property
    def bits(self) -> int:
        return INDEX_BITS[self.image.internalformat]

    @property
    def indices(self) -> Indices:
        """By depth, height and width, with UNDEFINED_INDEX where there is none."""
        assert self.image.indices
        check_size(self.image.shape)
        return self.image.indices().astype(np.int64, copy=False)

    @cached_property
    def undefined_count(self) -> int:
        return int(np.count_nonzero(self.indices == UNDEFINED_INDEX))

    @property
    def why_undefined(self) -> tuple[Doubt, ...]:
        return self.image.doubts if self.undefined_count else ()

    @property
    def index_range(self) -> tuple[int, int] | None:
        """The least and the greatest, if any is defined."""
        indices = self.indices
        if self.undefined_count == indices.size:
            return None
        defined = indices[indices != UNDEFINED_INDEX] if self.undefined_count else indices
        return int(defined.min()), int(defined.max())
