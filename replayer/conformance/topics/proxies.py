"""Proxy tables that fit and that do not."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import PROXY_OF, Cases, Maker, named, query, shape


def cases(maker: Maker) -> Cases:
    for proxy in (PROXY_OF[target] for target in targets.IMAGING_TABLES):
        asking = [*shape(proxy), query(gl.COLOR_TABLE_RED_SIZE, proxy)]
        for width in (16, 1 << 20):
            loads = [maker.load(target=proxy), maker.load(target=proxy, width=width)]
            yield f"{named(proxy)} of {width}", [*loads, *asking]
