"""A load in each format and type."""

from ....formats import gl
from ..cases import COLOR_LAYOUTS, Cases, Maker, named, read_back


def cases(maker: Maker) -> Cases:
    for layout in COLOR_LAYOUTS:
        yield named(*layout), [maker.load(layout), read_back((gl.RGBA, gl.UNSIGNED_SHORT))]
