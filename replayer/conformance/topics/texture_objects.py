"""Palettes belong to texture objects, and texture color tables to units."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import (
    SHARED_PALETTE,
    TEXTURE_TABLE,
    Cases,
    Maker,
    bind,
    call,
    enabled,
    named,
    parameters,
    query,
    read_back,
    shape,
    unit,
)
from ..images import indexed_image, texels

_TEXTURE = gl.TEXTURE_2D
_READ = read_back(target=_TEXTURE)


def cases(maker: Maker) -> Cases:
    for group in (_objects, _units):
        yield from group(maker)


def _objects(maker: Maker) -> Cases:
    for target in targets.PALETTED_TEXTURES:
        names = (0, 1, 2)
        loads = [each for name in names for each in (bind(name, target), maker.plain(target))]
        reads = [each for name in names for each in (bind(name, target), read_back(target=target))]
        yield f"three of {named(target)}", [*loads, *reads]
        yield (
            f"a sub-table in one of {named(target)}",
            [*loads, bind(1, target), maker.sub_table(2, 5, target=target), *reads],
        )
    two = [bind(1), maker.plain(_TEXTURE), indexed_image(maker), bind(2), maker.plain(_TEXTURE), indexed_image(maker)]
    yield "texels of two", [*two, texels(), bind(1), texels(), bind(2), texels()]
    yield "two shapes", [*two, maker.load(internal=gl.RGB8, target=_TEXTURE, width=16), bind(1), *shape(_TEXTURE)]
    yield "a new one", [*two, bind(3), *shape(_TEXTURE)]
    sharing = enabled(maker.plain(SHARED_PALETTE))
    yield "two through the shared palette", [*two, *sharing, texels(), bind(1), texels()]
    large = (1, 17, 257, 1024, 65537)  # which a small hash table takes for one
    loads = [each for name in large for each in (bind(name), maker.plain(_TEXTURE))]
    yield "large names", [*loads, *(each for name in large for each in (bind(name), _READ))]
    delete = call("glDeleteTextures", 1, (2,))
    yield "deleting the bound one", [maker.plain(_TEXTURE), *two, delete, _READ]
    yield "deleting another", [*two, *sharing[:1], bind(1), delete, _READ, read_back(target=SHARED_PALETTE)]
    again = [bind(2), *shape(_TEXTURE), maker.plain(_TEXTURE), indexed_image(maker), texels()]
    yield "deleted and made again", [*two, delete, *again]
    colors = call("glTexImage2D", _TEXTURE, 0, gl.RGBA8, 4, 4, 0, gl.RGBA, gl.UNSIGNED_BYTE, maker.pixels(count=16))
    yield "a palette beside a color image", [maker.plain(_TEXTURE), colors, texels(), _READ]


def _units(maker: Maker) -> Cases:
    table, read = TEXTURE_TABLE, read_back(target=TEXTURE_TABLE)
    for first, second in ((0, 1), (1, 0), (1, 3)):
        loads = [unit(first), maker.plain(table), unit(second), maker.plain(table)]
        yield f"tables of units {first} and {second}", [*loads, read, unit(first), read]
    loads = [maker.plain(table), unit(1), maker.plain(table)]
    changes = {
        "a sub-table": [maker.sub_table(2, 5, target=table)],
        "a copy": maker.painted_copy(table),
        "a copy of a part": maker.painted_sub_copy(1, 6, table),
    }
    for label, change in changes.items():
        yield f"{label} on the second unit", [*loads, *change, read, unit(0), read]
    for target in (table, gl.PROXY_TEXTURE_COLOR_TABLE_SGI):
        unlike = [maker.plain(target), unit(1), maker.load(internal=gl.RGB8, target=target, width=16)]
        asking = [*shape(target), query(gl.COLOR_TABLE_WIDTH, target, "fv")]
        yield f"shapes of {named(target)} on two units", [*unlike, *asking, unit(0), *asking]
    asking = [unit(0), call("glIsEnabled", table), unit(1), call("glIsEnabled", table)]
    on, off = call("glEnable", table), call("glDisable", table)
    yield "enables of two units", [unit(1), on, *asking, unit(0), on, unit(1), off, *asking]
    yield "one scale for all units", [maker.scale(table), unit(1), *parameters(table), maker.plain(table), read]
    yield "the table stays when a texture is bound", [maker.plain(table), bind(1), read]
    for target in targets.PALETTED_TEXTURES:
        two = [bind(1, target), maker.plain(target), unit(1), bind(2, target), maker.plain(target, 16)]
        seen = [*shape(target), read_back(target=target, width=16)]
        yield f"{named(target)} on two units", [*two, maker.sub_table(2, 5, target=target), *seen, unit(0), *seen]
    yield (
        "one texture on two units",
        [bind(1), maker.plain(_TEXTURE), unit(1), bind(1), _READ, maker.plain(_TEXTURE), unit(0), _READ],
    )
    for target in (SHARED_PALETTE, gl.COLOR_TABLE):
        change = [unit(1), *enabled(maker.plain(target))]
        yield (
            f"one {named(target)} for all units",
            [maker.plain(target), *change, unit(0), read_back(target=target), call("glIsEnabled", target)],
        )
