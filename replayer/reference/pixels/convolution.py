"""Convolution (§3.6.5)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....formats import gl, limits
from ....formats.errors import TraceError
from ....formats.gl.base_formats import REPLACED
from ....formats.gl.pixels import INTERNAL_FORMATS, Shape
from ....formats.trace import Numbers
from . import colors as arithmetic
from . import doubts
from .colors import Colors
from .doubts import Doubt, merged
from .image import Image, Lazy


@dataclass(frozen=True)
class Filter:
    internalformat: int = gl.RGBA
    width: int = 0
    height: int = 0
    images: tuple[Lazy[Image], ...] = ()  # one, or a separable filter's row and column

    @property
    def base(self) -> int:
        return INTERNAL_FORMATS[self.internalformat].base

    def weights(self) -> Colors:
        """(height, width, RGBA). A channel that is not convolved takes the pixel under the center."""
        first, *column = (image().colors[0, -1, 0] for image in self.images)
        weights: Colors = first * column[0].swapaxes(0, 1) if column else first.copy()
        for place, channel in enumerate("RGBA"):
            if channel not in REPLACED[self.base]:
                weights[..., place] = 0
                weights[self.height // 2, self.width // 2, place] = 1
        return weights


@dataclass(frozen=True)
class Convolver:
    """An enabled filter with its border settings."""

    filter: Filter
    mode: int
    border: Numbers

    def shape_after(self, shape: Shape) -> Shape:
        depth, height, width = shape
        if self.mode != gl.REDUCE:
            return shape
        return depth, max(height - self.filter.height + 1, 0), max(width - self.filter.width + 1, 0)

    def __call__(self, image: Image) -> Image:
        shape = self.shape_after(image.shape)
        if math.prod(shape) * self.filter.width * self.filter.height > limits.CONVOLUTION_PRODUCTS:
            raise TraceError(f"a convolution is over the limit of {limits.CONVOLUTION_PRODUCTS:,} pixels times weights")
        if not all(shape):
            return Image(np.zeros((1, 1, *shape, 4)))
        if (pixel := image.only_pixel) and self.mode != gl.CONSTANT_BORDER and math.prod(shape) > 1:
            under_filter = pixel.repeated((1, self.filter.height, self.filter.width))
            return replace(self, mode=gl.REDUCE)(under_filter).repeated(shape)

        def slide(colors: Colors, weights: Colors) -> Colors:
            total = np.zeros((*colors.shape[:2], *shape, 4))
            for row, column in np.ndindex(weights.shape[:2]):
                total += colors[..., row : row + shape[1], column : column + shape[2], :] * weights[row, column]
            return total

        why = merged(image.doubts, *(weights().doubts for weights in self.filter.images))
        if self.mode == gl.CONSTANT_BORDER and not np.isfinite(self.border).all():
            why += (Doubt(doubts.BAD_PARAMETER),)
        return Image(arithmetic.weighted(self.bordered(image.colors), self.filter.weights(), slide)).doubted(*why)

    def bordered(self, colors: Colors) -> Colors:
        if self.mode == gl.REDUCE:
            return colors
        above, beside = ((size // 2, (size - 1) // 2) for size in (self.filter.height, self.filter.width))
        padded = np.pad(colors, [(0, 0)] * 3 + [above, beside, (0, 0)], "edge")
        if self.mode == gl.CONSTANT_BORDER:
            padded[...] = self.border
            padded[..., above[0] : above[0] + colors.shape[3], beside[0] : beside[0] + colors.shape[4], :] = colors
        return padded
