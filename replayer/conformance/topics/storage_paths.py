"""Each unpack and pack mode on each path that pixels take to a table, through it, or from it."""

from collections.abc import Iterator
from dataclasses import replace

from ....formats import gl
from ....formats.gl.pixels import LAYOUTS, PACK_MODES, UNPACK_MODES, PixelStore, place
from ....formats.trace import Call, Offset, Room
from ..cases import (
    SHARED_PALETTE,
    TABLE,
    TEXTURE_TABLE,
    WIDTH,
    Cases,
    Maker,
    call,
    compiled,
    enabled,
    filled_buffer,
    from_buffer,
    named,
    read_back,
    room,
)
from ..images import colors, indexed_image, texels

# Rows of these are not aligned by themselves, and their bytes can be swapped.
_COLORS, _INDICES = (gl.RGB, gl.UNSIGNED_SHORT), (gl.COLOR_INDEX, gl.UNSIGNED_SHORT)
_STORES = (
    PixelStore(swap_bytes=1),
    PixelStore(lsb_first=1),
    PixelStore(skip_pixels=7),
    PixelStore(skip_rows=2),
    PixelStore(row_length=11),
    PixelStore(alignment=8),
    PixelStore(alignment=1),
    PixelStore(skip_images=1),
    PixelStore(image_height=5),
    PixelStore(skip_rows=1, row_length=11, alignment=8),
)
_TABLES = (TABLE, gl.POST_COLOR_MATRIX_COLOR_TABLE, TEXTURE_TABLE, gl.TEXTURE_2D, SHARED_PALETTE)
_IMAGES = {gl.TEXTURE_1D: [8], gl.TEXTURE_2D: [2, 4], gl.TEXTURE_3D: [2, 2, 2]}
_RECTANGLE = [3, 2]

Paths = Iterator[tuple[str, list[Call], list[Call], list[Call]]]
"""Each with its name, the calls before the modes are set, those under them, and those after they are set back."""


def cases(maker: Maker) -> Cases:
    for store in _STORES:
        for pnames, paths in ((UNPACK_MODES, _unpacking), (PACK_MODES, _packing)):
            initial = dict(zip(pnames, PixelStore(), strict=True))
            chosen = {pname: value for pname, value in zip(pnames, store, strict=True) if value != initial[pname]}
            setting = [call("glPixelStorei", *pair) for pair in chosen.items()]
            resetting = [call("glPixelStorei", pname, initial[pname]) for pname in chosen]
            title = ", ".join(f"{named(pname)} {value}" for pname, value in chosen.items())
            for label, before, under, after in paths(maker, store):
                yield f"{title}, {label}", [*before, *setting, *under, *resetting, *after]


def _data(maker: Maker, layout: tuple[int, int], size: list[int], store: PixelStore) -> tuple[int, int, bytes]:
    return *layout, maker.random.randbytes(place(LAYOUTS[layout], size, store).end)


def _unpacking(maker: Maker, store: PixelStore) -> Paths:
    for target in _TABLES:
        first, read, part = maker.plain(target), read_back(target=target), maker.sub_table(2, 5, target=target)
        load = replace(first, args=(*first.args[:3], *_data(maker, _COLORS, [WIDTH], store)))
        part = replace(part, args=(*part.args[:3], *_data(maker, _COLORS, [5], store)))
        yield f"a load of {named(target)}", [], [load], [read]
        yield f"a sub-table of {named(target)}", [first], [part], [read]
        if target in (TABLE, gl.TEXTURE_2D):
            calling = [each for name in (1, 2) for each in (call("glCallList", name), read)]
            yield f"lists for {named(target)}", [], [*compiled(load), *compiled(part, name=2)], calling
            from_buffers = [*from_buffer(load, bytes(8)), read, *from_buffer(part, b"")]
            yield f"a buffer for {named(target)}", [], from_buffers, [read]
    for target, size in _IMAGES.items():
        image, read, dimensions = indexed_image(maker, target, size), texels(target, 8), len(size)
        whole = replace(image, args=(*image.args[:-3], *_data(maker, _INDICES, size, store)))
        box = [1, *size[1:]] if dimensions > 1 else [5]
        offsets = [1] + [0] * (dimensions - 1)
        part = call(f"glTexSubImage{dimensions}D", target, 0, *offsets, *box, *_data(maker, _INDICES, box, store))
        yield f"indices of {named(target)}", [maker.plain(target, 256)], [whole, read, part], [read]
    table = enabled(maker.plain(TABLE, 16))
    drawing = call("glDrawPixels", *_RECTANGLE, *_data(maker, _COLORS, _RECTANGLE, store))
    yield "pixels through a table", table, [drawing], []
    image = call("glTexImage2D", gl.TEXTURE_2D, 0, gl.RGBA8, 2, 4, 0, *_data(maker, _COLORS, [2, 4], store))
    yield "an image through a table", table, [image], [texels(count=8)]


def _packing(maker: Maker, store: PixelStore) -> Paths:
    for target in _TABLES:
        yield f"a read-back of {named(target)}", [maker.plain(target)], [read_back(_COLORS, target, store)], []
    size = room(_COLORS, [WIDTH], store).size
    into_buffer = [
        *filled_buffer(gl.PIXEL_PACK_BUFFER, maker.random.randbytes(size)),
        call("glGetColorTable", TABLE, *_COLORS, Offset(0)),
        call("glGetBufferSubData", gl.PIXEL_PACK_BUFFER, 0, size, Room(size)),
    ]
    yield "a read-back into a buffer", [maker.plain()], into_buffer, []
    for target, image_size in _IMAGES.items():
        reads = [call("glGetTexImage", target, 0, *each, room(each, image_size, store)) for each in (_COLORS, _INDICES)]
        image = [call("glPixelStorei", gl.UNPACK_ALIGNMENT, 1), indexed_image(maker, target, image_size)]
        yield f"texels of {named(target)}", [maker.plain(target, 256), *image], reads, []
    read = call("glReadPixels", 1, 1, *_RECTANGLE, *_COLORS, room(_COLORS, _RECTANGLE, store), source=colors(maker, 6))
    yield "pixels through a table", enabled(maker.plain(TABLE, 16)), [read], []
