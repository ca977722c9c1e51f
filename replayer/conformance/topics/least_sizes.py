"""The size that every driver must take, in each format and by each way of loading (§3.6.3, SGI_texture_color_table)."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import BASES, FLOATS, PROXY_OF, TEXTURE_TABLE, Cases, Maker, call, compiled, contents, named, query


def cases(maker: Maker) -> Cases:
    for target in targets.SCALED_TABLES:
        width, proxy = 256 if target == TEXTURE_TABLE else 32, PROXY_OF[target]
        for internal in (*BASES, gl.RGB8, gl.RGBA8, gl.RGBA16):
            asking = [maker.load(internal=internal, target=proxy, width=width), query(gl.COLOR_TABLE_WIDTH, proxy)]
            load = maker.load(internal=internal, target=target, width=width)
            yield f"{named(target, internal)} of {width}", [*asking, load, *contents(target, width, internal)]
        ways = {
            "floats": [maker.plain(target, width, FLOATS)],
            "a copy": maker.painted_copy(target, width),
            "a list": [*compiled(maker.plain(target, width)), call("glCallList", 1)],
        }
        for label, loading in ways.items():
            yield f"{named(target)} of {width} from {label}", [*loading, *contents(target, width)]
