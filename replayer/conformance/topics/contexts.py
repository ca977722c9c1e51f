"""Tables belong to a context. Only textures with their palettes, lists and buffers are shared."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Context
from ..cases import (
    SHARED_PALETTE,
    Cases,
    Maker,
    Step,
    bind,
    call,
    compiled,
    enabled,
    named,
    parameters,
    query,
    read_back,
    shape,
)
from ..images import draw, indexed_image, texels

_FIRST, _APART, _SHARING = Context(1), Context(2), Context(2, shares=1)
_TEXTURE = gl.TEXTURE_2D


def cases(maker: Maker) -> Cases:
    for kind, second in (("apart", _APART), ("sharing", _SHARING)):
        for label, steps in _own_state(maker, second):
            yield f"{kind}, {label}", steps
    read = read_back(target=_TEXTURE)
    palette = [bind(1), maker.plain(_TEXTURE)]
    # A change to a shared object need only show once it is bound again.
    other: list[Step] = [maker.plain(_TEXTURE), _FIRST, bind(1), read]
    yield "apart, textures of one name", [*palette, _APART, bind(1), *shape(_TEXTURE), *other]
    yield "sharing, a texture", [*palette, _SHARING, bind(1), read, *other]
    shared = enabled(maker.plain(SHARED_PALETTE))
    textured = [*palette, indexed_image(maker)]
    yield "sharing, texels", [*textured, _SHARING, *shared, bind(1), texels(), _FIRST, texels()]
    loading = [maker.load(width=4), *compiled(maker.load())]
    yield "sharing, a list", [*loading, _SHARING, call("glCallList", 1), read_back(), _FIRST, read_back()]
    yield "apart, a list", [*loading, _APART, call("glCallList", 1), *shape()]
    yield "apart, errors", [maker.load(width=3), _APART, call("glGetError"), _FIRST, call("glGetError")]


def _own_state(maker: Maker, second: Context) -> Cases:
    for target in (*targets.SCALED_TABLES, SHARED_PALETTE, _TEXTURE):
        read = read_back(target=target)
        other: list[Step] = [second, query(gl.COLOR_TABLE_WIDTH, target), maker.plain(target), read]
        yield named(target), [maker.plain(target), *other, _FIRST, read]
    proxy = gl.PROXY_COLOR_TABLE
    yield "proxies", [maker.plain(proxy), second, maker.plain(proxy, 16), _FIRST, *shape(proxy)]
    other = [second, *parameters(), maker.load(), read_back(), maker.scale()]
    yield "scale and bias", [maker.scale(), maker.bias(), *other, _FIRST, *parameters()]
    caps = (*targets.SCALED_TABLES, SHARED_PALETTE)
    asking = [call("glIsEnabled", cap) for cap in caps]
    yield "enables", [*(call("glEnable", cap) for cap in caps), second, *asking, _FIRST, *asking]
    lookups = [[*enabled(maker.load()), draw(maker)] for _ in range(2)]
    yield "lookups", [*lookups[0], second, *lookups[1], _FIRST, draw(maker)]
