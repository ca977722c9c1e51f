"""A color table: one value of GL state."""

from dataclasses import dataclass

from ...formats import gl
from ...formats.gl.pixels import KNOWN_FORMATS
from .pixels.image import Image, Lazy


@dataclass(frozen=True, slots=True)
class Table:
    internalformat: int = gl.RGBA
    width: int = 0
    entries: Lazy[Image] | None = None  # None for a proxy or an empty table
    origin: int | None = None  # the call that loaded it last
    otherwise: tuple["Table", ...] = ()  # other states that the specification allows it to be in

    @property
    def base(self) -> int:
        return KNOWN_FORMATS[self.internalformat or gl.RGBA].base

    def rgba8(self, layers: int = 1) -> bytes:
        """The canonical entries, of so many layers end to end."""
        return self.entries().layered(layers).rgba8().tobytes() if self.entries else b""


EMPTY = Table()
FAILED_PROXY = Table(0)
# EXT_paletted_texture's text gives a new palette one white entry, and its state table none.
NEW_PALETTE = Table(otherwise=(Table(gl.RGBA, 1),))
