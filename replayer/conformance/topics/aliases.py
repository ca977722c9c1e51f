"""Each name of each function, alone among the usual names. A replay calls it if the driver advertises it."""

from collections.abc import Iterator
from dataclasses import replace

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.calls import FUNCTIONS
from ....formats.gl.signatures import Function, Role
from ....formats.trace import Call, Offset, Room
from ..cases import (
    RGBA8,
    TABLE,
    TEXTURE_TABLE,
    WIDTH,
    Cases,
    Maker,
    bind,
    call,
    enabled,
    filled_buffer,
    named,
    parameters,
    query,
    read_back,
    room,
    unit,
)
from ..images import draw, indexed_image, texels

Scene = tuple[list[Call], Call, list[Call]]  # what comes before, the call to rename, and what shows its effect

_INDICES = gl.COLOR_INDEX, gl.UNSIGNED_BYTE


def cases(maker: Maker) -> Cases:
    for target in (TABLE, TEXTURE_TABLE, gl.TEXTURE_2D):
        for scene in _table_scenes(maker, target):
            for name, calls in _under_other_names(scene):
                if target != gl.TEXTURE_2D or not name.endswith("SGI"):  # no SGI extension has palettes
                    yield f"{name} {named(target)}", calls
    proxy = gl.PROXY_COLOR_TABLE
    for name, calls in _under_other_names(([], maker.plain(proxy), [query(gl.COLOR_TABLE_WIDTH, proxy)])):
        yield f"{name} {named(proxy)}", calls
    yield "glGetnColorTable", [maker.load(), _bounded_read_back()]
    for scenes in (_object_scenes, _image_scenes, _filter_scenes, _other_stage_scenes):
        for scene in scenes(maker):
            yield from _under_other_names(scene)


def _under_other_names(scene: Scene) -> Iterator[tuple[str, list[Call]]]:
    before, usual, after = scene
    for name, function in FUNCTIONS.items():
        if function.core_name == usual.function.core_name and name != usual.name:
            yield name, [*before, replace(usual, name=name), *after]
        elif function.role is Role.IMAGING and function.method == usual.function.method and function.limits:
            yield name, [*before, _bounded(usual, function), *after]


def _bounded(usual: Call, function: Function) -> Call:
    """In its glGetn form, with just the room that it has."""
    args = usual.named | {limit: usual.named[output].size for output, limit in function.limits.items()}
    return replace(usual, name=function.name, args=tuple(args[name] for name in function.names))


def _bounded_read_back() -> Call:
    return call("glGetnColorTable", TABLE, *RGBA8, 4 * WIDTH, room(RGBA8, [WIDTH]))


def _table_scenes(maker: Maker, target: int) -> Iterator[Scene]:
    loaded, read = [maker.plain(target)], [read_back(target=target)]
    yield loaded, maker.plain(target), read
    yield loaded, maker.sub_table(1, 5, target=target), read
    yield loaded, read[0], []
    for form in ("iv", "fv"):
        yield loaded, query(gl.COLOR_TABLE_WIDTH, target, form), []
    if target == gl.TEXTURE_2D:
        return
    for painting, copy in (maker.painted_copy(target), maker.painted_sub_copy(1, 4, target)):
        yield [*loaded, painting], copy, read
    yield [], maker.scale(target), [*parameters(target), *loaded, *read]
    # Mesa takes only the first of these integers and zeroes the rest, which would hide another fault.
    yield [], call("glColorTableParameteriv", target, gl.COLOR_TABLE_SCALE, (2, 0, 0, 0)), parameters(target)


def _object_scenes(maker: Maker) -> Iterator[Scene]:
    yield [maker.load()], _bounded_read_back(), []
    yield [maker.plain(TEXTURE_TABLE)], unit(1), [query(gl.COLOR_TABLE_WIDTH, TEXTURE_TABLE)]
    palettes = [maker.plain(gl.TEXTURE_2D), bind(1), maker.plain(gl.TEXTURE_2D)]
    for change in (bind(0), call("glDeleteTextures", 1, (1,))):
        yield palettes, change, [read_back(target=gl.TEXTURE_2D)]

    unpack, size = gl.PIXEL_UNPACK_BUFFER, 4 * WIDTH
    binding, filling = filled = filled_buffer(unpack, maker.pixels())
    use = [call("glColorTable", TABLE, gl.RGBA, WIDTH, *RGBA8, Offset(0)), read_back()]
    mapping, unmapping = call("glMapBuffer", unpack, gl.READ_ONLY), call("glUnmapBuffer", unpack)
    yield [], binding, [filling, *use]
    yield [binding], filling, use
    yield filled, call("glBufferSubData", unpack, 4, 12, maker.pixels(count=3)), use
    yield filled, call("glGetBufferSubData", unpack, 0, size, Room(size)), []
    yield filled, call("glDeleteBuffers", 1, (1,)), [maker.load(), read_back()]
    yield filled, mapping, [unmapping, *use]
    yield [*filled, mapping], unmapping, use


def _image_scenes(maker: Maker) -> Iterator[Scene]:
    lookup = enabled(maker.load())
    for target, size in ((gl.TEXTURE_1D, [16]), (gl.TEXTURE_2D, [4, 4]), (gl.TEXTURE_3D, [4, 4, 1])):
        kind, corner, read = f"{len(size)}D", [0] * len(size), [texels(target)]
        palette, image = maker.plain(target), indexed_image(maker, target, size)
        part = call(f"glTexSubImage{kind}", target, 0, *corner, *size, *_INDICES, maker.random.randbytes(16))
        yield [palette], image, read
        yield [palette, image], part, read
        colors = call(f"glTexImage{kind}", target, 0, gl.RGBA8, *size, 0, *RGBA8, maker.pixels(count=16))
        source = maker.pixels(count=16)
        yield (
            [colors, *lookup],
            call(f"glCopyTexSubImage{kind}", target, 0, *corner, 5, 2, *size[:2], source=source),
            read,
        )
        if target != gl.TEXTURE_3D:
            yield lookup, call(f"glCopyTexImage{kind}", target, 0, gl.RGBA8, 5, 2, *size, 0, source=source), read


def _filter_scenes(maker: Maker) -> Iterator[Scene]:
    line, square, separable = targets.FILTERS
    taps = call("glConvolutionFilter1D", line, gl.RGBA, 3, *RGBA8, maker.pixels(count=3))
    read_line, read_square = (call("glGetConvolutionFilter", each, *RGBA8, Room(24)) for each in (line, square))
    yield [], taps, [read_line]
    yield [taps], read_line, []
    yield [], call("glConvolutionFilter2D", square, gl.RGBA, 3, 2, *RGBA8, maker.pixels(count=6)), [read_square]
    yield [], call("glCopyConvolutionFilter1D", line, gl.RGBA, 5, 2, 3, source=maker.pixels(count=3)), [read_line]
    copy = call("glCopyConvolutionFilter2D", square, gl.RGBA, 5, 2, 3, 1, source=maker.pixels(count=3))
    yield [], copy, [read_square]
    pair = call("glSeparableFilter2D", separable, gl.RGBA, 2, 2, *RGBA8, maker.pixels(count=2), maker.pixels(count=2))
    read_pair = call("glGetSeparableFilter", separable, *RGBA8, Room(8), Room(8), None)
    yield [], pair, [read_pair]
    yield [pair], read_pair, []
    mode, border = gl.CONVOLUTION_BORDER_MODE, gl.REPLICATE_BORDER
    asking = [call(f"glGetConvolutionParameter{form}", line, mode, Room(1)) for form in ("iv", "fv")]
    for form, value in (("i", border), ("f", float(border)), ("iv", (border,)), ("fv", (float(border),))):
        yield [], call(f"glConvolutionParameter{form}", line, mode, value), asking[:1]
    for each in asking:
        yield [], each, []


def _other_stage_scenes(maker: Maker) -> Iterator[Scene]:
    stages = (
        ("Histogram", gl.HISTOGRAM, (4, gl.RGBA), gl.HISTOGRAM_SINK, (gl.RGBA, gl.UNSIGNED_INT)),
        ("Minmax", gl.MINMAX, (gl.RGBA,), gl.MINMAX_SINK, RGBA8),
    )
    for stage, target, args, pname, layout in stages:
        define, sink = (call(f"gl{stage}", target, *args, sinks) for sinks in (0, 1))
        read = call(f"glGet{stage}", target, 0, *layout, room(layout, [4]))
        asking = [call(f"glGet{stage}Parameter{form}", target, pname, Room(1)) for form in ("iv", "fv")]
        counted = [define, call("glEnable", target), draw(maker)]
        yield [], sink, asking[:1]
        for each in asking:
            yield [sink], each, []
        yield counted, read, []
        dim = call("glDrawPixels", 2, 1, *RGBA8, bytes(range(60, 180, 15)))
        yield counted, call(f"glReset{stage}", target), [dim, read]
    matrix = tuple(each / 32 for each in range(16))
    for name in ("glLoadTransposeMatrix", "glMultTransposeMatrix"):
        for form in "fd":
            result = call("glGetFloatv", gl.COLOR_MATRIX, Room(16))
            yield [call("glMatrixMode", gl.COLOR)], call(name + form, matrix), [result]
