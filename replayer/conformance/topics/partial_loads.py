"""Sub-tables and copies, with all that varies for a whole load."""

from ....formats import gl
from ....formats.gl.pixels import UNPACK_MODES, PixelStore
from ....formats.trace import Call, Offset, Room
from ..cases import (
    BASES,
    FLOATS,
    RGBA8,
    RGBA16,
    TABLE,
    WIDTH,
    Cases,
    Maker,
    call,
    contents,
    filled_buffer,
    named,
    read_back,
    shape,
)

_LAYOUTS = (
    *((format, gl.UNSIGNED_BYTE) for format in (gl.RED, gl.ALPHA, gl.RGB, gl.BGR, gl.BGRA)),
    *((format, gl.UNSIGNED_BYTE) for format in (gl.LUMINANCE, gl.LUMINANCE_ALPHA)),
    *((gl.RGBA, type) for type in (gl.BYTE, gl.UNSIGNED_SHORT, gl.SHORT, gl.UNSIGNED_INT, gl.INT)),
    FLOATS,
    (gl.RGB, gl.UNSIGNED_SHORT_5_6_5),
    (gl.BGRA, gl.UNSIGNED_INT_8_8_8_8_REV),
)
_MODES = ({"swap_bytes": 1}, {"skip_pixels": 3}, {"skip_rows": 1}, {"row_length": 11, "alignment": 8})


def cases(maker: Maker) -> Cases:
    for group in (_bases, _layouts_and_modes, _buffers, _ranges):
        yield from group(maker)


def _bases(maker: Maker) -> Cases:
    for base in BASES:
        load, read = maker.load(internal=base), contents(internal=base)
        scaled = [maker.scale(), maker.bias()]
        yield f"a sub-table of {named(base)}", [load, maker.sub_table(2, 5), *shape(), *read]
        yield f"a scaled sub-table of {named(base)}", [load, *scaled, maker.sub_table(2, 5), *read]
        yield f"a scaled load of {named(base)}", [*scaled, load, *read]
        yield f"a copy as {named(base)}", [*maker.painted_copy(internal=base), *shape(), *read]
        yield f"a copy into part of {named(base)}", [load, *maker.painted_sub_copy(1, 6), *read]
    yield "a copy as GL_RGB8", [*maker.painted_copy(internal=gl.RGB8), *shape(), read_back()]
    for name, setter in (("scale", maker.scale()), ("bias", maker.bias())):
        yield f"a copy into a part with {name}", [maker.load(), setter, *maker.painted_sub_copy(1, 6), read_back()]


def _layouts_and_modes(maker: Maker) -> Cases:
    for layout in _LAYOUTS:
        yield f"a sub-table from {named(*layout)}", [maker.load(), maker.sub_table(2, 5, layout), read_back()]
    every_setter: list[Call] = []
    for modes in _MODES:
        chosen = {UNPACK_MODES[PixelStore._fields.index(mode)]: value for mode, value in modes.items()}
        setters = [call("glPixelStorei", *pair) for pair in chosen.items()]
        part = call("glColorSubTable", TABLE, 2, 5, *RGBA16, maker.pixels(RGBA16, 5, PixelStore(**modes)))
        yield f"a sub-table with {named(*chosen)}", [maker.load(), *setters, part, read_back()]
        every_setter += setters
    transfer = [call("glPixelTransferf", gl.GREEN_SCALE, 0.5), call("glPixelTransferf", gl.RED_BIAS, 0.25)]
    settings = {"unpack modes": every_setter, "pixel transfer": transfer, "an enabled table": [call("glEnable", TABLE)]}
    for label, setters in settings.items():
        for painting, copy in (maker.painted_copy(), maker.painted_sub_copy(1, 6)):
            yield f"{copy.name} ignores {label}", [maker.load(), painting, *setters, copy, read_back()]
    yield "a sub-table ignores pixel transfer", [maker.load(), *transfer, maker.sub_table(2, 5), read_back()]


def _buffers(maker: Maker) -> Cases:
    unpack, pack, size = gl.PIXEL_UNPACK_BUFFER, gl.PIXEL_PACK_BUFFER, 4 * WIDTH
    filled = filled_buffer(unpack, maker.pixels())
    for offset in (0, 12, 16):  # the second ends with the buffer, and the third past it
        part = call("glColorSubTable", TABLE, 2, 5, *RGBA8, Offset(offset))
        yield f"a sub-table from offset {offset}", [maker.load(), *filled, part, read_back()]
    for painting, copy in (maker.painted_copy(), maker.painted_sub_copy(1, 6)):
        binding = call("glGetIntegerv", gl.PIXEL_UNPACK_BUFFER_BINDING, Room(1))
        yield f"{copy.name} ignores a buffer", [maker.load(), painting, *filled, copy, read_back(), binding]
    load = call("glColorTable", TABLE, gl.RGBA, WIDTH, *RGBA8, Offset(0))
    rewrite = call("glBufferSubData", unpack, 0, size, maker.pixels())
    yield "a buffer that is rewritten", [*filled, load, rewrite, read_back(), load, read_back()]
    yield "a buffer that is unbound", [*filled, load, call("glBindBuffer", unpack, 0), maker.load(), read_back()]
    for target in (TABLE, gl.TEXTURE_2D):
        into = call("glGetColorTable", target, *RGBA8, Offset(4))
        whole = call("glGetBufferSubData", pack, 0, size + 8, Room(size + 8))
        filling = filled_buffer(pack, maker.pixels(count=WIDTH + 2))
        yield f"{named(target)} with a pack buffer", [*filling, maker.plain(target), into, into, whole]
    palette = call("glColorTableEXT", gl.TEXTURE_2D, gl.RGBA8, 4, *RGBA8, Offset(8))
    yield "a palette from a buffer", [*filled, palette, read_back(target=gl.TEXTURE_2D)]


def _ranges(maker: Maker) -> Cases:
    for start, count in ((0, 8), (0, 1), (7, 1), (6, 3), (8, 1)):
        yield f"a copy of {count} from {start}", [maker.load(), *maker.painted_sub_copy(start, count), read_back()]
    parts = [maker.sub_table(start, count) for start, count in ((0, 5), (3, 4), (4, 1))]
    yield "overlapping sub-tables", [maker.load(), *parts, read_back()]
    yield "a sub-table of a copy", [*maker.painted_copy(), maker.sub_table(2, 5), read_back()]
    for x, y in ((0, 0), (300, 15)):
        copy = call("glCopyColorTable", TABLE, gl.RGBA, x, y, WIDTH, source=maker.pixels())
        yield f"a copy at {x}, {y}", [copy, read_back()]
