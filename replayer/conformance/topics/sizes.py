"""Tables of every size. A driver may refuse a large one, and the calls after it are judged by what it did."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS
from ....formats.trace import Call
from ..cases import (
    BASES,
    FLOATS,
    PROXY_OF,
    RGBA16,
    SHARED_PALETTE,
    TABLE,
    Cases,
    Maker,
    call,
    contents,
    enabled,
    named,
    query,
    read_back,
)
from ..images import draw, indexed_image, texels

_USUAL = 256  # the most that nearly every driver takes, and what programs use
_SMALL = (1, 2, 4, 16, 32, 64, 128, _USUAL)
_LARGE = tuple(1 << bits for bits in range(9, 17))
_RANGES = ((0, 256), (0, 1), (255, 1), (1, 255), (128, 128), (97, 131), (255, 2), (256, 1))


def cases(maker: Maker) -> Cases:
    for group in (_loads, _sub_tables, _copies, _lookups, _palettes):
        yield from group(maker)


def _loads(maker: Maker) -> Cases:
    for target in targets.TABLE_TARGETS:
        every_size = target in (TABLE, gl.TEXTURE_2D)
        for width in _SMALL + _LARGE if every_size else (1, 2, 32, _USUAL, 512, 4096):
            yield f"{named(target)} of {width}", _load(maker, target, width)
    for base in BASES[:-1]:
        yield f"{named(base)} of 256", [maker.load(internal=base, width=_USUAL), *contents(TABLE, _USUAL, base)]
    for layout in ((gl.RGB, gl.UNSIGNED_BYTE), (gl.BGRA, gl.UNSIGNED_INT_8_8_8_8_REV), RGBA16, FLOATS):
        yield f"256 from {named(*layout)}", [maker.load(layout, width=_USUAL), read_back(width=_USUAL)]
        yield f"256 as {named(*layout)}", [maker.load(width=_USUAL), read_back(layout, width=_USUAL)]


def _load(maker: Maker, target: int, width: int) -> list[Call]:
    calls = [maker.plain(target, width), *_widths(target), read_back(target=target, width=width)]
    if width >= _USUAL and target in PROXY_OF:
        # What a proxy has accepted must load, and what has loaded a proxy must accept.
        asking = [maker.plain(PROXY_OF[target], width), *_widths(PROXY_OF[target])]
        calls = [*asking, *calls, *asking]
    return [maker.plain(target), *calls] if width > _USUAL else calls  # which a refusal must leave whole


def _widths(target: int) -> list[Call]:
    return [query(gl.COLOR_TABLE_WIDTH, target, form) for form in ("iv", "fv")]


def _sub_tables(maker: Maker) -> Cases:
    chosen = [(TABLE, _USUAL, start, count) for start, count in _RANGES]
    chosen += [(TABLE, width, width // 2, width - width // 2) for width in (*_SMALL[:-1], 512, 4096)]
    chosen += [(target, _USUAL, 59, 197) for target in targets.TABLE_TARGETS if target != TABLE]
    for target, width, start, count in chosen:
        changes = [maker.plain(target, width), maker.sub_table(start, count, target=target)]
        yield f"{count} from {start} in {named(target)} of {width}", [*changes, *contents(target, width)]


def _copies(maker: Maker) -> Cases:
    for width in (*_SMALL, 512):
        yield f"a copy of {width}", [*maker.painted_copy(width=width), read_back(width=width)]
    for start, count in ((0, 256), (255, 1), (97, 131)):
        changes = [maker.load(width=_USUAL), *maker.painted_sub_copy(start, count)]
        yield f"a copy of {count} from {start}", [*changes, read_back(width=_USUAL)]


def _lookups(maker: Maker) -> Cases:
    chosen = [(TABLE, gl.RGBA, width) for width in _SMALL]
    chosen += [(TABLE, base, _USUAL) for base in BASES[:-1]]
    chosen += [(target, gl.RGBA, width) for target in targets.IMAGING_TABLES[1:] for width in (1, 2, _USUAL)]
    for target, base, width in chosen:
        table = enabled(maker.load(internal=base, target=target, width=width))
        yield f"lookups in {named(target, base)} of {width}", [*table, draw(maker, base, 64, 4)]
    for width in (_USUAL, 2048, 65536):
        pixels = bytes(8) + maker.pixels(RGBA16, 510) + b"\xff" * 8
        table = enabled(maker.load(width=width))
        yield f"a long row of 16 bits through {width}", [*table, call("glDrawPixels", 512, 1, *RGBA16, pixels)]


def _palettes(maker: Maker) -> Cases:
    chosen = [(internal, 1 << bits) for internal, bits in INDEX_BITS.items() if internal != gl.COLOR_INDEX]
    chosen += [(gl.COLOR_INDEX8_EXT, width) for width in _SMALL[:-1]] + [(gl.COLOR_INDEX4_EXT, _USUAL)]
    for internal, width in chosen:
        loads = [maker.plain(gl.TEXTURE_2D, each) for each in sorted({min(width, _USUAL), width})]
        image = indexed_image(maker, size=[16, 16], internal=internal)
        yield f"{named(internal)} through {width}", [*loads, image, texels(count=256)]
    for internal, width in ((gl.COLOR_INDEX4_EXT, 16), (gl.COLOR_INDEX8_EXT, _USUAL)):
        palette = enabled(maker.plain(SHARED_PALETTE, width))
        image = indexed_image(maker, size=[16, 16], internal=internal)
        yield f"{named(internal)} through a shared {width}", [*palette, image, texels(count=256)]
