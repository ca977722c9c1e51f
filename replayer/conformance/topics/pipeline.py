"""The tables' places among the stages of pixel transfer, and the calls whose pixels pass through them."""

from itertools import combinations

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call, Room
from ..cases import FLOATS, GRAY_BASES, RGBA8, RGBA16, TABLE, TEXTURE_TABLE, Cases, Maker, call, named, read_back, room
from ..images import color_image, colors, draw, texels

_OTHER_LAYOUTS = (gl.RGB, gl.UNSIGNED_BYTE), (gl.BGRA, gl.UNSIGNED_BYTE)
_ROTATION = (0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0)  # of the channels


def cases(maker: Maker) -> Cases:
    for group in (_orders, _paths, _bypasses):
        yield from group(maker)


def _enabled(maker: Maker, *tables: int) -> list[Call]:
    return [each for target in tables for each in (maker.plain(target), call("glEnable", target))]


def _orders(maker: Maker) -> Cases:
    for tables in (*combinations(targets.IMAGING_TABLES, 2), targets.IMAGING_TABLES):
        yield named(*tables), [*_enabled(maker, *tables), draw(maker)]
    taps = call("glConvolutionFilter2D", gl.CONVOLUTION_2D, gl.RGBA, 1, 1, *RGBA8, bytes((200, 150, 100, 250)))
    stages = {
        "scale and bias": [call("glPixelTransferf", gl.RED_SCALE, 0.5), call("glPixelTransferf", gl.BLUE_BIAS, 0.25)],
        "a filter": [taps, call("glEnable", gl.CONVOLUTION_2D)],
        "a color matrix": [call("glMatrixMode", gl.COLOR), call("glLoadMatrixf", _ROTATION)],
        "scale after the matrix": [call("glPixelTransferf", targets.POST_MATRIX_SCALES[1], 0.5)],
    }
    for target in targets.IMAGING_TABLES:
        for label, stage in stages.items():
            yield f"{named(target)} with {label}", [*_enabled(maker, target), *stage, draw(maker)]
    maps = [call("glPixelMapfv", map, 2, (0.8, 0.3)) for map in targets.PIXEL_MAPS[-4:]]
    yield (
        "after the pixel maps",
        [*_enabled(maker, TABLE), *maps, call("glPixelTransferi", gl.MAP_COLOR, 1), draw(maker)],
    )
    counting = [call("glMinmax", gl.MINMAX, gl.RGBA, 0), call("glEnable", gl.MINMAX), draw(maker)]
    extremes = call("glGetMinmax", gl.MINMAX, 0, *RGBA8, Room(8))
    yield "before minmax", [*_enabled(maker, gl.POST_COLOR_MATRIX_COLOR_TABLE), *counting, extremes]


def _paths(maker: Maker) -> Cases:
    for base in GRAY_BASES:
        for target in targets.IMAGING_TABLES:
            table = [maker.load(internal=base, target=target), call("glEnable", target)]
            yield f"gray through {named(target, base)}", [*table, draw(maker, base)]
    for layout in (*_OTHER_LAYOUTS, (gl.LUMINANCE, gl.UNSIGNED_BYTE), RGBA16, FLOATS):
        drawing = call("glDrawPixels", 8, 2, *layout, maker.pixels(layout, 16))
        yield f"drawing {named(*layout)}", [*_enabled(maker, TABLE), drawing]
    for layout in (*_OTHER_LAYOUTS, FLOATS):
        reading = call("glReadPixels", 5, 2, 8, 2, *layout, room(layout, [8, 2]), source=colors(maker))
        yield f"reading {named(*layout)}", [*_enabled(maker, TABLE), reading]
    for target, size in ((gl.TEXTURE_1D, [16]), (gl.TEXTURE_2D, [4, 4]), (gl.TEXTURE_3D, [4, 2, 2])):
        kind, corner, read = f"{len(size)}D", [0] * len(size), texels(target)
        image = color_image(maker, target, size)
        part = call(f"glTexSubImage{kind}", target, 0, *corner, *size, *RGBA8, colors(maker))
        yield image.name, [*_enabled(maker, TABLE), image, read]
        yield part.name, [image, *_enabled(maker, TABLE), part, read]
    copy = call("glCopyTexImage2D", gl.TEXTURE_2D, 0, gl.RGBA8, 5, 2, 4, 4, 0, source=colors(maker))
    yield copy.name, [*_enabled(maker, TABLE), copy, texels()]


def _bypasses(maker: Maker) -> Cases:
    everything = _enabled(maker, *targets.IMAGING_TABLES)
    image = color_image(maker)
    yield "not for glGetTexImage", [image, *everything, texels()]
    yield "not for a load", [*everything, maker.load(), call("glDisable", TABLE), read_back()]
    yield "not for a read-back", [*everything, call("glPixelTransferf", gl.RED_SCALE, 0.5), read_back()]
    yield "the texture table leaves images alone", [*_enabled(maker, TEXTURE_TABLE), draw(maker), image, texels()]
    yield "no scale at lookup time", [*_enabled(maker, TABLE), maker.scale(), maker.bias(), draw(maker)]
    palette = [maker.plain(gl.TEXTURE_2D), read_back(target=gl.TEXTURE_2D)]
    yield "pixel transfer for a palette", [call("glPixelTransferf", gl.RED_SCALE, 0.5), *palette]
