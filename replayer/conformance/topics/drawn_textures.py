"""What is drawn with each kind of texture, through its palette and through the texture color table."""

import math

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS
from ....formats.trace import Call
from ..cases import (
    BASES,
    FLOATS,
    RGBA8,
    RGBA16,
    SHARED_PALETTE,
    TABLE,
    TEXTURE_TABLE,
    Cases,
    Maker,
    bind,
    call,
    contents,
    enabled,
    from_buffer,
    named,
    unit,
)
from ..images import color_image, colors, draw, drawn, indexed_image, ramp

_TEXTURE, _ALL = gl.TEXTURE_2D, range(256)
_MIPMAPPED = {gl.TEXTURE_1D: [64], gl.TEXTURE_2D: [16, 8], gl.TEXTURE_3D: [4, 4, 8], gl.TEXTURE_CUBE_MAP: [8, 8]}
_THROUGH_TABLE, _TINTED = call("glEnable", TEXTURE_TABLE), drawn(mode=gl.MODULATE)
_FORMATS = (gl.RGB, gl.BGR, gl.BGRA, gl.RED, gl.ALPHA, gl.LUMINANCE, gl.LUMINANCE_ALPHA)
_PACKED = (
    (gl.RGB, gl.UNSIGNED_SHORT_5_6_5),
    (gl.BGRA, gl.UNSIGNED_SHORT_1_5_5_5_REV),
    (gl.RGBA, gl.UNSIGNED_INT_8_8_8_8),
)
# Colors that drivers have taken for a key, each opaque and clear.
_KEYS = b"".join(color + alpha for color in (b"\0\0\0", b"\xff\0\xff", b"\xff" * 3) for alpha in (b"\xff", b"\0"))
# A driver may choose a format for a palette whose entries all have something in common.
_UNIFORM = {
    "opaque": bytes(value for entry in _ALL for value in (entry, 255 - entry, entry * 7 % 256, 255)),
    "gray": bytes(value for entry in _ALL for value in (entry, entry, entry, 255 - entry)),
}


def cases(maker: Maker) -> Cases:
    for group in (_targets, _palettes, _loads, _units, _texture_tables, _pixel_tables):
        yield from group(maker)


def _palette(maker: Maker, target: int, is_shared: bool, width: int = 16, internal: int = gl.RGBA8) -> list[Call]:
    """It is read back too, so that a fault in loading is not taken for one in drawing."""
    used, unused = (SHARED_PALETTE, target) if is_shared else (target, SHARED_PALETTE)
    loads = [maker.plain(unused, width), maker.load(internal=internal, target=used, width=width)]
    return [*loads, *contents(used, width, internal), *[call("glEnable", SHARED_PALETTE)] * is_shared]


def _targets(maker: Maker) -> Cases:
    for is_shared, through in ((False, ""), (True, " through the shared palette")):
        for target, size in _MIPMAPPED.items():
            name, faces = named(target) + through, targets.CUBE_FACES if target == gl.TEXTURE_CUBE_MAP else [target]
            yield name, [*_palette(maker, target, is_shared), *ramp(target), *map(drawn, faces)]
            between = drawn(target, (0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14), filter=gl.LINEAR)
            shuffled = ramp(target) if target == gl.TEXTURE_CUBE_MAP else [indexed_image(maker, target)]
            yield f"{name}, between texels", [*_palette(maker, target, is_shared, 256), *shuffled, between]
            sizes = [[max(length >> level, 1) for length in size] for level in range(max(size).bit_length())]
            images = [each for level, part in enumerate(sizes) for each in ramp(target, part, level, 37 * level)]
            draws = [drawn(target, range(math.prod(part)), level=level) for level, part in enumerate(sizes)]
            again = maker.plain(SHARED_PALETTE if is_shared else target, 256)
            yield f"levels of {name}", [*_palette(maker, target, is_shared, 256), *images, *draws, again, *draws]
    every = [each for target in _MIPMAPPED for each in (maker.plain(target, 16), *ramp(target))]
    yield "all targets on one unit", [*every, *map(drawn, _MIPMAPPED), *map(drawn, reversed(_MIPMAPPED))]
    for size in ([256, 256], [512, 2], [4, 512], [4, 4, 64]):
        target = gl.TEXTURE_3D if len(size) == 3 else _TEXTURE
        some = drawn(target, range(0, math.prod(size), math.prod(size) // 256 + 1))
        steps = [*_palette(maker, target, False, 256), indexed_image(maker, target, size), some]
        yield f"{' by '.join(map(str, size))} texels", [*steps, maker.plain(target, 256), some]
    yield "a border", [*_palette(maker, _TEXTURE, False, 64), *ramp(size=[6, 6], border=1), drawn()]
    yield "colors beside a palette", [*_palette(maker, _TEXTURE, False), color_image(maker), drawn()]
    yield "colors beside the shared palette", [*_palette(maker, _TEXTURE, True), color_image(maker), drawn()]


def _palettes(maker: Maker) -> Cases:
    image = ramp(size=[16, 16])
    for is_shared, target in ((False, _TEXTURE), (True, SHARED_PALETTE)):
        for internal in (*BASES, gl.RGB8, gl.RGB5_A1, gl.RGBA4, gl.RGBA16):
            palette = _palette(maker, _TEXTURE, is_shared, 256, internal)
            yield f"{named(target, internal)} of 256", [*palette, *image, drawn(texels=_ALL), _TINTED]
        for width in (1, 2, 4, 16, 64, 128):
            palette = _palette(maker, _TEXTURE, is_shared, width)
            yield f"256 indices through {named(target)} of {width}", [*palette, *image, drawn(texels=_ALL)]
        for kind, entries in _UNIFORM.items():
            load = call("glColorTableEXT", target, gl.RGBA8, 256, *RGBA8, entries)
            palette = [*_palette(maker, _TEXTURE, is_shared), load]
            yield f"{kind} entries in {named(target)}", [*palette, *image, drawn(texels=_ALL)]
        keyed = call("glColorSubTableEXT", target, 5, len(_KEYS) // 4, *RGBA8, _KEYS)
        yield f"key colors in {named(target)}", [*_palette(maker, _TEXTURE, is_shared), keyed, *ramp(), drawn()]
    for internal, bits in INDEX_BITS.items():
        if internal != gl.COLOR_INDEX and bits != 8:
            image_of_those = indexed_image(maker, size=[16, 16], internal=internal)
            yield named(internal), [*_palette(maker, _TEXTURE, False, 256), image_of_those, drawn(texels=_ALL)]


def _loads(maker: Maker) -> Cases:
    """A driver may draw from a copy that it converts from the program's own pixels."""
    layouts = [*((format, gl.UNSIGNED_BYTE) for format in _FORMATS), *_PACKED, RGBA16, FLOATS]
    for target in (_TEXTURE, SHARED_PALETTE, TEXTURE_TABLE):
        width = 256 if target == TEXTURE_TABLE else 16
        before = [color_image(maker)] if target == TEXTURE_TABLE else ramp()
        before += [call("glEnable", target)] * (target != _TEXTURE)
        for layout in layouts:
            load = maker.load(layout, gl.RGBA8, target, width)
            part = maker.sub_table(width // 4, width // 2, layout, target)
            steps = [*before, load, drawn(), *contents(target, width), part, drawn(), *contents(target, width)]
            yield f"{named(target)} from {named(*layout)}", steps
        buffered = from_buffer(maker.plain(target, width), bytes(12))
        yield f"{named(target)} from a buffer", [*before, *buffered, drawn(), *contents(target, width)]


def _units(maker: Maker) -> Cases:
    for is_shared, through in ((False, ""), (True, " through the shared palette")):
        for number, target in ((1, _TEXTURE), (1, gl.TEXTURE_1D), (2, _TEXTURE), (3, gl.TEXTURE_3D)):
            first = [bind(1), *_palette(maker, _TEXTURE, is_shared), *ramp()]
            second = [unit(number), bind(2, target), *_palette(maker, target, is_shared), *ramp(target)]
            draws = [drawn(target, unit=number), drawn(), drawn(target, unit=number, under=_TEXTURE)]
            again = maker.plain(SHARED_PALETTE if is_shared else target, 16)
            steps = [*first, *second, *draws, again, *draws[::-1], unit(0), *draws]
            yield f"{named(target)} on unit {number}{through}", steps
    one = [bind(1), *_palette(maker, _TEXTURE, False), *ramp(), unit(1), bind(1)]
    both = [drawn(), drawn(unit=1)]
    yield "one texture on two units", [*one, *both, maker.plain(_TEXTURE, 16), *both]


def _texture_tables(maker: Maker) -> Cases:
    def table(width: int = 256, base: int = gl.RGBA) -> list[Call]:
        return [maker.load(internal=base, target=TEXTURE_TABLE, width=width), *contents(TEXTURE_TABLE, width, base)]

    for base, width in (*((base, 256) for base in BASES), *((gl.RGBA, width) for width in (1, 2, 16, 64))):
        image = color_image(maker, size=[16, 16], base=base)
        yield (
            f"a table of {width} in {named(base)}",
            [*table(width, base), _THROUGH_TABLE, image, drawn(texels=_ALL), *[_TINTED] * (width == 256)],
        )
    for target in (gl.TEXTURE_1D, gl.TEXTURE_3D):
        yield f"a table and {named(target)}", [*table(), _THROUGH_TABLE, color_image(maker, target), drawn(target)]
    yield "a table and RGB texels", [*table(), _THROUGH_TABLE, color_image(maker, internal=gl.RGB8), drawn()]
    yield "a table between texels", [*table(4, gl.RGB), _THROUGH_TABLE, color_image(maker), drawn(filter=gl.LINEAR)]
    for is_shared, palette in ((False, "a palette"), (True, "the shared palette")):
        yield (
            f"a table after {palette}",
            [*_palette(maker, _TEXTURE, is_shared), *ramp(), *table(), _THROUGH_TABLE, drawn(), _TINTED],
        )
    yield "a table that is disabled", [*table(), color_image(maker), drawn()]
    yield "a table that is empty", [_THROUGH_TABLE, color_image(maker), drawn()]
    scaled = [maker.scale(TEXTURE_TABLE), maker.bias(TEXTURE_TABLE)]
    yield (
        "a table with scale and bias",
        [*scaled, *table(), _THROUGH_TABLE, color_image(maker), drawn(), *scaled, drawn()],
    )
    for enabled_on in ((0,), (1,), (0, 1)):
        units: list[Call] = []
        for number in (0, 1):
            units += [unit(number), bind(1 + number), color_image(maker), *table()]
            if number in enabled_on:
                units.append(_THROUGH_TABLE)
        draws = [drawn(), drawn(unit=1), drawn(unit=1, under=_TEXTURE)]
        yield f"tables on two units, enabled on {' and '.join(map(str, enabled_on))}", [*units, *draws, unit(0), *draws]


def _pixel_tables(maker: Maker) -> Cases:
    """They act on an image when it is loaded, and on nothing when it is drawn."""
    for target in targets.IMAGING_TABLES:
        table = enabled(maker.plain(target, 256))
        part = call("glTexSubImage2D", _TEXTURE, 0, 0, 1, 4, 2, *RGBA8, colors(maker, 8))
        yield (
            f"an image through {named(target)}",
            [*table, color_image(maker), drawn(), maker.plain(target), part, drawn()],
        )
        yield f"zoomed pixels through {named(target)}", [*table, call("glPixelZoom", 1, 2), draw(maker, height=1)]
        yield f"indices beside {named(target)}", [*_palette(maker, _TEXTURE, False), *table, *ramp(), drawn()]
    table = enabled(maker.plain(TABLE, 256))
    copy = call("glCopyTexImage2D", _TEXTURE, 0, gl.RGBA8, 1, 1, 4, 4, 0, source=colors(maker))
    yield "a copied image through a table", [*table, copy, drawn()]
