"""A table's own scale and bias."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import RGBA8, Cases, Maker, call, named, read_back


def cases(maker: Maker) -> Cases:
    for target in targets.IMAGING_TABLES:
        for layout in (RGBA8, (gl.RGBA, gl.FLOAT), (gl.RGB, gl.SHORT)):
            yield (
                named(target, *layout),
                [*maker.scaled(target), maker.load(layout, target=target), read_back(target=target)],
            )
    yield "only at load time", [maker.load(), *maker.scaled(), read_back()]
    yield "no pixel transfer", [call("glPixelTransferf", gl.RED_SCALE, 0.5), maker.load(), read_back()]
