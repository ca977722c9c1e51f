"""Chooses the texels that a draw shows, and has the pixels that lutrace draws where a trace has none."""

import numpy as np
from numpy.typing import NDArray

from ...formats import gl, limits
from ...formats.gl.pixels import KNOWN_FORMATS, Shape
from ..reference import Level, inner_corner, inner_shape
from ..reference.pixels.image import UNDEFINED_INDEX, box_at, without_repeats

Box = tuple[Shape, Shape]  # a corner, counted from inside the border, and a size

_MOST_ENTRIES = 256
_SPREAD, _SPREAD_IN_BOX = 32, 4
_GOLDEN = (5**0.5 - 1) / 2

_VALUES = np.arange(256)
GRAYS = _VALUES.repeat(4).astype(np.uint8).tobytes()
COLORS = (_VALUES[:, np.newaxis] * [1, 171, 77, 255] + [0, 85, 170, 255]).astype(np.uint8).tobytes()
"""Each channel of these two has every value once."""


def takes_colors(internalformat: int) -> bool:
    """Drivers differ on colors in a table of luminance, which a program that shows gray images would never notice."""
    return KNOWN_FORMATS[internalformat].base in (gl.RGB, gl.RGBA, gl.ALPHA)


def chosen(image: Level, target: int, updated: list[Box]) -> tuple[int, ...]:
    """One for each index in order, then some from all over the image and from its latest updates."""
    shape = inner_shape(image, target)
    spread = [_in_box(((0, 0, 0), shape), shape, _SPREAD)] if image.indices or not image.doubts else []
    numbers = np.concatenate([*spread, *(_in_box(box, shape, _SPREAD_IN_BOX) for box in updated), np.zeros(0, int)])
    if image.indices:
        inside = box_at(inner_corner(image, target), shape)
        indices = without_repeats(image.indices()[inside]).ravel()
        holders = np.full(max(int(indices.max()), 0) + 2, -1)  # the last is for undefined ones
        sparsely = len(indices) // limits.IMAGE_PIXELS * 2 + 1  # odd, so as to meet every column of a large image
        holders[indices[::sparsely]] = np.arange(0, len(indices), sparsely)
        holders = holders[:-1][holders[:-1] >= 0]
        numbers = numbers[numbers < len(indices)]
        step = -(-len(holders) // _MOST_ENTRIES) or 1
        numbers = np.concatenate([holders[::step], holders[-1:], numbers[indices[numbers] != UNDEFINED_INDEX]])
    return tuple(dict.fromkeys(numbers.tolist()))


def _in_box(box: Box, shape: Shape, count: int) -> NDArray[np.intp]:
    """Its first and last texel, and others at uneven steps."""
    corner, size = box
    total = int(np.prod(size))
    steps = np.append((np.arange(count - 1) * _GOLDEN % 1 * total).astype(np.intp), total - 1)
    places = [start + axis for start, axis in zip(corner, np.unravel_index(steps, size), strict=True)]
    return np.asarray(np.ravel_multi_index(places, shape, mode="clip"))
