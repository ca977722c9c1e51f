"""What a new context holds."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import PROXY_OF, TEXTURE_TABLE, Cases, Maker, call, named, parameters, query, read_back, shape, unit
from ..images import draw


def cases(maker: Maker) -> Cases:
    for target in targets.SCALED_TABLES:
        table = [*shape(target), *parameters(target), call("glIsEnabled", target), read_back(target=target)]
        yield named(target), [*table, *shape(PROXY_OF[target])]
    for target in targets.PALETTE_TARGETS:
        yield named(target), shape(target)
    yield "the shared palette is disabled", [call("glIsEnabled", gl.SHARED_TEXTURE_PALETTE_EXT)]
    yield "the second unit", [unit(1), query(gl.COLOR_TABLE_WIDTH, TEXTURE_TABLE), call("glIsEnabled", TEXTURE_TABLE)]
    yield "empty tables pass pixels", [*(call("glEnable", target) for target in targets.IMAGING_TABLES), draw(maker)]
    yield "a sub-table of an empty table", [maker.sub_table(0, 1), *shape()]
