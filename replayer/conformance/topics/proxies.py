"""Proxy tables that fit and that do not."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import Cases, Maker, named, query


def cases(maker: Maker) -> Cases:
    for proxy, target in targets.PROXIES.items():
        for width in (16, 1 << 20) if target in targets.IMAGING_TABLES else ():
            queries = [
                query(pname, proxy) for pname in (gl.COLOR_TABLE_WIDTH, gl.COLOR_TABLE_FORMAT, gl.COLOR_TABLE_RED_SIZE)
            ]
            yield (
                f"{named(proxy)} of {width}",
                [maker.load(target=proxy), maker.load(target=proxy, width=width), *queries],
            )
