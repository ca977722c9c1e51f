"""Loads from pixel buffers, and read-backs into them."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call, Offset, Room
from ..cases import RGBA16, TABLE, WIDTH, Cases, Maker, call, filled_buffer, named, read_back

_SIZE = 72
_ACCESSES = (("in range", 8, False), ("past the end", 10, False), ("misaligned", 1, False), ("mapped", 0, True))


def cases(maker: Maker) -> Cases:
    for label, offset, mapped in _ACCESSES:
        for target in targets.BUFFER_BINDINGS:
            yield f"{named(target)} {label}", _case(maker, target, Offset(offset), mapped)


def _case(maker: Maker, target: int, offset: Offset, mapped: bool) -> list[Call]:
    filling = filled_buffer(target, maker.random.randbytes(_SIZE))
    if target == gl.PIXEL_PACK_BUFFER:
        earlier = maker.load()
        uses = [call("glGetColorTable", TABLE, *RGBA16, offset)]
        result = call("glGetBufferSubData", target, 0, _SIZE, Room(_SIZE))
    else:
        earlier = maker.load(width=4)
        uses = [call("glColorTable", TABLE, gl.RGBA, WIDTH, *RGBA16, offset)]
        result = read_back()
    if mapped:
        uses = [call("glMapBuffer", target, gl.READ_ONLY), *uses, call("glUnmapBuffer", target)]
    return [earlier, *filling, *uses, result]
