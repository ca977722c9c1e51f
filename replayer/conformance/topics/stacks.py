"""What each attribute group saves of the tables' state, and what it leaves alone."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import (
    RGBA16,
    SHARED_PALETTE,
    TABLE,
    TEXTURE_TABLE,
    Cases,
    Maker,
    bind,
    call,
    named,
    parameters,
    read_back,
    unit,
)
from ..images import draw

_GROUPS = {"pixel mode": gl.PIXEL_MODE_BIT, "enable": gl.ENABLE_BIT, "texture": gl.TEXTURE_BIT}
_POP = call("glPopAttrib")


def cases(maker: Maker) -> Cases:
    for group in (_groups, _over_time):
        yield from group(maker)


def _groups(maker: Maker) -> Cases:
    for group, mask in _GROUPS.items():
        push = call("glPushAttrib", mask)
        for cap in (*targets.SCALED_TABLES, SHARED_PALETTE):
            on, off, asking = (call(name, cap) for name in ("glEnable", "glDisable", "glIsEnabled"))
            yield (
                f"{group} and the enable of {named(cap)}",
                [push, on, _POP, asking, on, push, asking, off, _POP, asking],
            )
        tables = targets.SCALED_TABLES
        first, second = (
            [each for target in tables for each in (maker.scale(target), maker.bias(target))] for _ in "12"
        )
        asking_all = [each for target in tables for each in parameters(target)]
        yield f"{group} and scale and bias", [*first, push, *second, _POP, *asking_all]
        # Whether the texture group holds the texture color table is left open.
        kept = [
            each for each in (*tables, gl.TEXTURE_2D, SHARED_PALETTE) if (each, group) != (TEXTURE_TABLE, "texture")
        ]
        first, second = ([maker.plain(target) for target in kept] for _ in "12")
        yield f"{group} and entries", [*first, push, *second, _POP, *(read_back(target=target) for target in kept)]


def _over_time(maker: Maker) -> Cases:
    push = call("glPushAttrib", gl.PIXEL_MODE_BIT)
    nested = [maker.scale(), push, maker.scale(), push, *parameters(), maker.scale()]
    yield "nested pushes", [*nested, _POP, *parameters(), _POP, *parameters(), maker.load(), read_back()]
    on, off = call("glEnable", TABLE), call("glDisable", TABLE)
    for group in ("pixel mode", "enable"):
        push = call("glPushAttrib", _GROUPS[group])
        yield f"lookups come back with {group}", [maker.load(), on, push, off, draw(maker), _POP, draw(maker)]
        yield f"lookups go with {group}", [maker.load(), push, on, draw(maker), _POP, draw(maker)]
    asking = [unit(0), call("glIsEnabled", TEXTURE_TABLE), unit(1), call("glIsEnabled", TEXTURE_TABLE)]
    change = [call("glPushAttrib", gl.ENABLE_BIT), call("glDisable", TEXTURE_TABLE), _POP]
    yield "the enable of the second unit", [unit(1), call("glEnable", TEXTURE_TABLE), *change, *asking]
    palette = gl.TEXTURE_2D
    change = [call("glPushAttrib", gl.TEXTURE_BIT), bind(2), maker.plain(palette), _POP]
    yield "a binding and its palette", [bind(1), maker.plain(palette), *change, read_back(target=palette)]
    change = [
        call("glPushClientAttrib", gl.CLIENT_PIXEL_STORE_BIT),
        *(call("glPixelStorei", pname, 1) for pname in (gl.UNPACK_SWAP_BYTES, gl.PACK_SWAP_BYTES)),
        call("glPopClientAttrib"),
    ]
    yield "storage modes", [*change, maker.load(RGBA16), read_back(), read_back(RGBA16)]
