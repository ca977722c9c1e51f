"""Pixels on their way through each enabled table."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Room
from ..cases import BASES, RGBA8, Cases, Maker, call, enabled, named


def cases(maker: Maker) -> Cases:
    for target in targets.IMAGING_TABLES:
        for base in BASES:
            texture = call("glTexImage2D", gl.TEXTURE_2D, 0, gl.RGBA8, 4, 2, 0, *RGBA8, maker.pixels())
            uses = [
                call("glDrawPixels", 4, 2, *RGBA8, maker.pixels()),
                call("glReadPixels", 1, 1, 4, 2, *RGBA8, Room(32), source=maker.pixels()),
                call("glCopyPixels", 8, 4, 4, 2, gl.COLOR, source=maker.pixels()),
                *(texture, call("glGetTexImage", gl.TEXTURE_2D, 0, *RGBA8, Room(32))),
            ]
            yield named(target, base), [*enabled(maker.load(internal=base, target=target)), *uses]
