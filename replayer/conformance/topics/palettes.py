"""Texture palettes, and indexed images through them."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Room
from ..cases import RGBA8, Cases, Maker, call, named, query, read_back


def cases(maker: Maker) -> Cases:
    shared = gl.SHARED_TEXTURE_PALETTE_EXT
    for target in (*targets.PALETTE_TARGETS, gl.TEXTURE_COLOR_TABLE_SGI):
        yield (
            named(target),
            [
                maker.load(internal=gl.RGBA8, target=target),
                query(gl.COLOR_TABLE_WIDTH, target),
                read_back(target=target),
            ],
        )
    for target, internal in ((gl.TEXTURE_2D, gl.RGBA8), (gl.TEXTURE_2D, gl.RGB8), (shared, gl.RGBA8)):
        image = call(
            "glTexImage2D",
            gl.TEXTURE_2D,
            0,
            gl.COLOR_INDEX8_EXT,
            4,
            2,
            0,
            gl.COLOR_INDEX,
            gl.UNSIGNED_BYTE,
            maker.random.randbytes(8),
        )
        calls = [maker.load(internal=internal, target=target)]
        if target == shared:
            calls.append(call("glEnable", shared))
        calls.append(image)
        yield (
            f"texels through {named(target, internal)}",
            [*calls, call("glGetTexImage", gl.TEXTURE_2D, 0, *RGBA8, Room(32))],
        )
