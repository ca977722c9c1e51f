"""A read-back in each format and type."""

from ..cases import COLOR_LAYOUTS, Cases, Maker, named, read_back


def cases(maker: Maker) -> Cases:
    for layout in COLOR_LAYOUTS:
        yield named(*layout), [maker.load(), read_back(layout)]
