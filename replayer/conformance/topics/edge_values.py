"""Values at the ends of a range and beside a half, where clamps, signs and rounding go wrong."""

import struct

from ....formats import gl
from ....formats.trace import Call
from ..cases import FLOATS, RGBA8, RGBA16, TABLE, Cases, Maker, call, contents, named, read_back, uniformly_scaled
from ..images import draw, indexed_image, texels

_CODES = {
    gl.UNSIGNED_BYTE: "B",
    gl.BYTE: "b",
    gl.UNSIGNED_SHORT: "H",
    gl.SHORT: "h",
    gl.UNSIGNED_INT: "I",
    gl.INT: "i",
    gl.FLOAT: "f",
}
_FLOATS = [0.0, 1.0, -0.0, -1.0, -0.004, 0.004, 0.496, 0.5, 0.504, 0.996, 1.004, 2.0, 256.0, -256.0, 1e10, 1e-10]
_COUNT = 16


def cases(maker: Maker) -> Cases:
    for group in (_entries, _scaling, _lookups):
        yield from group(maker)


def _edges(type: int) -> list[float]:
    if type == gl.FLOAT:
        return _FLOATS
    code = _CODES[type]
    span = 1 << 8 * struct.calcsize("<" + code)
    least = -span // 2 if code.islower() else 0
    marks = (0, span // 4, span // 2, 3 * span // 4)  # below 0 they wrap around to the greatest
    return [least + (mark + step) % span for mark in marks for step in (-2, -1, 0, 1)]


def _pixels(maker: Maker, type: int, values: list[float]) -> bytes:
    """Each channel has all the values, in an order of its own."""
    channels = [maker.random.sample(values, len(values)) for _ in "RGBA"]
    return b"".join(struct.pack(f"<4{_CODES[type]}", *pixel) for pixel in zip(*channels, strict=True))


def _load(data: bytes, type: int = gl.UNSIGNED_BYTE, target: int = TABLE, internal: int = gl.RGBA8) -> Call:
    return call("glColorTable", target, internal, _COUNT, gl.RGBA, type, data)


def _entries(maker: Maker) -> Cases:
    octets = _pixels(maker, gl.UNSIGNED_BYTE, _edges(gl.UNSIGNED_BYTE))
    for type in _CODES:
        data = _pixels(maker, type, _edges(type))
        yield (
            f"from {named(type)}",
            [_load(data, type), read_back(FLOATS if type == gl.FLOAT else RGBA16, width=_COUNT)],
        )
        yield f"as {named(type)}", [_load(octets), read_back((gl.RGBA, type), width=_COUNT)]
    for layout in ((gl.RGB, gl.UNSIGNED_SHORT_5_6_5), (gl.RGBA, gl.UNSIGNED_SHORT_5_5_5_1)):
        yield f"as {named(*layout)}", [_load(octets), read_back(layout, width=_COUNT)]
    floats = _pixels(maker, gl.FLOAT, _FLOATS)
    for base in (gl.ALPHA, gl.LUMINANCE_ALPHA, gl.INTENSITY, gl.RGB):
        yield f"floats in {named(base)}", [_load(floats, gl.FLOAT, internal=base), *contents(TABLE, _COUNT, base)]
    part = call("glColorSubTable", TABLE, 0, _COUNT, *RGBA8, octets)
    yield "in a sub-table", [maker.load(width=_COUNT), part, read_back(width=_COUNT)]
    yield "in a copy", [call("glCopyColorTable", TABLE, gl.RGBA, 5, 2, _COUNT, source=octets), read_back(width=_COUNT)]
    image = indexed_image(maker, internal=gl.COLOR_INDEX4_EXT)
    yield "in a palette", [_load(octets, target=gl.TEXTURE_2D), *contents(gl.TEXTURE_2D, _COUNT), image, texels()]
    yield "in a lookup's result", [_load(octets), call("glEnable", TABLE), draw(maker, width=64, height=4)]
    for name, value in (("black", 0), ("white", 255)):
        yield f"all {name}", [maker.load(width=_COUNT), _load(bytes([value]) * 4 * _COUNT), read_back(width=_COUNT)]
    dim = bytes(each // 3 for each in maker.pixels(count=_COUNT))  # so that no sum needs a clamp
    for format in (gl.LUMINANCE, gl.LUMINANCE_ALPHA):
        yield f"dim colors as {named(format)}", [_load(dim), read_back((format, gl.UNSIGNED_BYTE), width=_COUNT)]


def _scaling(maker: Maker) -> Cases:
    settings = {
        "a scale of 0": (0.0, 0.25),
        "a scale above 1": (3.0, 0.0),
        "a negative scale": (-1.0, 1.0),
        "a negative bias": (1.0, -0.5),
        "a bias that overflows": (1.0, 0.5),
        "a bias beyond 1": (-3.0, 2.0),
    }
    for label, (scale, bias) in settings.items():
        yield label, [*uniformly_scaled(scale, bias), maker.load(), read_back(FLOATS)]
    for place, channel in enumerate(("red", "green", "blue", "alpha")):
        scales = tuple(0.5 if each == place else 1.0 for each in range(4))
        setter = call("glColorTableParameterfv", TABLE, gl.COLOR_TABLE_SCALE, scales)
        yield f"a scale of {channel} alone", [setter, maker.load(), read_back()]


def _lookups(maker: Maker) -> Cases:
    halves = [(entry + 0.5 + side) / 7 for entry in range(7) for side in (-0.01, 0.01)]
    for label, values in (
        ("beside each half", [0.0, 1.0, *halves]),
        ("out of range", [each for each in _FLOATS[:-2] if each != 0.5]),
    ):
        drawing = call("glDrawPixels", len(values), 1, *FLOATS, _pixels(maker, gl.FLOAT, values))
        for target in (TABLE, gl.POST_COLOR_MATRIX_COLOR_TABLE):
            yield f"lookups {label} in {named(target)}", [maker.plain(target), call("glEnable", target), drawing]
