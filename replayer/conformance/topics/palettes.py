"""Texture palettes, and indexed images through them."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Room
from ..cases import RGBA8, SHARED_PALETTE, TEXTURE_TABLE, Cases, Maker, call, enabled, named, query, read_back


def cases(maker: Maker) -> Cases:
    for target in (*targets.PALETTE_TARGETS, TEXTURE_TABLE):
        load = maker.load(internal=gl.RGBA8, target=target)
        yield named(target), [load, query(gl.COLOR_TABLE_WIDTH, target), read_back(target=target)]
    read = call("glGetTexImage", gl.TEXTURE_2D, 0, *RGBA8, Room(32))
    for target, internal in ((gl.TEXTURE_2D, gl.RGBA8), (gl.TEXTURE_2D, gl.RGB8), (SHARED_PALETTE, gl.RGBA8)):
        indices = gl.COLOR_INDEX, gl.UNSIGNED_BYTE, maker.random.randbytes(8)
        image = call("glTexImage2D", gl.TEXTURE_2D, 0, gl.COLOR_INDEX8_EXT, 4, 2, 0, *indices)
        load = maker.load(internal=internal, target=target)
        palette = enabled(load) if target == SHARED_PALETTE else [load]
        yield f"texels through {named(target, internal)}", [*palette, image, read]
