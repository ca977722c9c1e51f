"""A load in each format and type."""

from ..cases import COLOR_LAYOUTS, RGBA16, Cases, Maker, named, read_back


def cases(maker: Maker) -> Cases:
    for layout in COLOR_LAYOUTS:
        yield named(*layout), [maker.load(layout), read_back(RGBA16)]
