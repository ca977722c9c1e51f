"""Images for cases: pixels that pass through tables, and indices that pass through palettes."""

import math
import struct
from collections.abc import Iterable

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import INDEX_BITS
from ...formats.trace import Call
from .cases import GRAY_BASES, RGBA8, Maker, call, room

_CUBE_FACE = targets.CUBE_FACES[3]
_SIZES = {gl.TEXTURE_1D: [16], gl.TEXTURE_2D: [4, 4], gl.TEXTURE_3D: [4, 2, 2], gl.TEXTURE_CUBE_MAP: [4, 4]}


def colors(maker: Maker, count: int = 16, base: int = gl.RGBA) -> bytes:
    """RGBA8 pixels for a table of this base. Each channel has 0 and 255, and with 256 pixels every value.

    Mesa looks up luminance and intensity by red alone, which would hide another fault, so those get gray.
    """
    channels = [_spread(maker, count, 256) for _ in "RGBA"]
    if base in GRAY_BASES:
        channels[1] = channels[2] = channels[0]
    if base == gl.INTENSITY:
        channels[3] = channels[0]
    return bytes(value for pixel in zip(*channels, strict=True) for value in pixel)


def draw(maker: Maker, base: int = gl.RGBA, width: int = 8, height: int = 2) -> Call:
    return call("glDrawPixels", width, height, *RGBA8, colors(maker, width * height, base))


def indexed_image(
    maker: Maker,
    target: int = gl.TEXTURE_2D,
    size: list[int] | None = None,
    internal: int = gl.COLOR_INDEX8_EXT,
    level: int = 0,
) -> Call:
    size = size or _SIZES[target]
    bits = INDEX_BITS[internal]
    type, code = (gl.UNSIGNED_BYTE, "B") if bits <= 8 else (gl.UNSIGNED_SHORT, "H")
    indices = _spread(maker, math.prod(size), 1 << bits)
    data = struct.pack(f"<{len(indices)}{code}", *indices)
    return call(f"glTexImage{len(size)}D", image_target(target), level, internal, *size, 0, gl.COLOR_INDEX, type, data)


def texels(target: int = gl.TEXTURE_2D, count: int = 16, layout: tuple[int, int] = RGBA8, level: int = 0) -> Call:
    return call("glGetTexImage", image_target(target), level, *layout, room(layout, [count]))


def image_target(target: int) -> int:
    return _CUBE_FACE if target == gl.TEXTURE_CUBE_MAP else target


def _spread(maker: Maker, count: int, limit: int) -> list[int]:
    """Values below `limit`, shuffled: the least, the greatest, and no other twice if that can be helped."""
    if count >= limit:
        values = [each % limit for each in range(count)]
    else:
        values = [0, limit - 1, *maker.random.sample(range(1, limit - 1), count - 2)]
    maker.random.shuffle(values)
    return values


def ramp(
    target: int = gl.TEXTURE_2D, size: list[int] | None = None, level: int = 0, first: int = 0, border: int = 0
) -> list[Call]:
    """Indices in order, so that a drawn pixel's place is its entry. A cube map's faces start further on in turn."""
    size = size or _SIZES[target]
    calls = [call("glPixelStorei", gl.UNPACK_ALIGNMENT, 1)] if size[0] % 4 else []
    for shift, face in enumerate(targets.CUBE_FACES if target == gl.TEXTURE_CUBE_MAP else [target]):
        data = bytes((first + 3 * shift + each) % 256 for each in range(math.prod(size)))
        args = face, level, gl.COLOR_INDEX8_EXT, *size, border, gl.COLOR_INDEX, gl.UNSIGNED_BYTE, data
        calls.append(call(f"glTexImage{len(size)}D", *args))
    return calls


def color_image(
    maker: Maker,
    target: int = gl.TEXTURE_2D,
    size: list[int] | None = None,
    base: int = gl.RGBA,
    internal: int = gl.RGBA8,
) -> Call:
    """For a table of this base."""
    size = size or _SIZES[target]
    return call(f"glTexImage{len(size)}D", target, 0, internal, *size, 0, *RGBA8, colors(maker, math.prod(size), base))


def drawn(
    target: int = gl.TEXTURE_2D,
    texels: Iterable[int] = range(16),
    *,
    unit: int = 0,
    level: int = 0,
    filter: int = gl.NEAREST,
    under: int = 0,
    mode: int = gl.REPLACE,
) -> Call:
    numbers = tuple(texels)
    face = targets.CUBE_FACES[0] if target == gl.TEXTURE_CUBE_MAP else target
    return call("lutraceDrawTexels", unit, face, level, filter, under, mode, len(numbers), numbers)
