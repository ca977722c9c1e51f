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
from .planar import Planar

_BLOCK = 1 << 15  # components, so that the sums stay in the cache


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

    def _check_work(self, shape: Shape) -> None:
        if math.prod(self.shape_after(shape)) * self.filter.width * self.filter.height > limits.CONVOLUTION_PRODUCTS:
            raise TraceError(f"a convolution is over the limit of {limits.CONVOLUTION_PRODUCTS:,} pixels times weights")

    def _margins(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Of the border: before and after the rows, and before and after the columns."""
        above, beside = ((size // 2, (size - 1) // 2) for size in (self.filter.height, self.filter.width))
        return above, beside

    def on_planar(self, image: Planar) -> Planar:
        self._check_work((1, image.height, image.width))
        if self.mode != gl.REDUCE:
            image = image.bordered(*self._margins(), self.border if self.mode == gl.CONSTANT_BORDER else None)
        return image.convolved(self.filter.weights())

    def __call__(self, image: Image) -> Image:
        self._check_work(image.shape)
        shape = self.shape_after(image.shape)
        if not all(shape):
            return Image(np.zeros((1, 1, *shape, 4)))
        if (pixel := image.only_pixel) and self.mode != gl.CONSTANT_BORDER and math.prod(shape) > 1:
            under_filter = pixel.repeated((1, self.filter.height, self.filter.width))
            return replace(self, mode=gl.REDUCE)(under_filter).repeated(shape)

        why = merged(image.doubts, *(weights().doubts for weights in self.filter.images))
        if self.mode == gl.CONSTANT_BORDER and not np.isfinite(self.border).all():
            why += (Doubt(doubts.BAD_PARAMETER),)
        return Image(arithmetic.weighted(self.bordered(image.colors), self.filter.weights(), _slide)).doubted(*why)

    def bordered(self, colors: Colors) -> Colors:
        if self.mode == gl.REDUCE:
            return colors
        above, beside = self._margins()
        padded = np.pad(colors, [(0, 0)] * 3 + [above, beside, (0, 0)], "edge")
        if self.mode == gl.CONSTANT_BORDER:
            padded[...] = self.border
            padded[..., above[0] : above[0] + colors.shape[3], beside[0] : beside[0] + colors.shape[4], :] = colors
        return padded


def _slide(colors: Colors, weights: Colors) -> Colors:
    """The sum under the filter, wherever that fits. Rows are taken flat and a few at a time, which numpy does best."""
    height, width = colors.shape[-3] - weights.shape[0] + 1, colors.shape[-2] - weights.shape[1] + 1
    rows, total = colors.reshape(*colors.shape[:-2], -1), np.zeros((*colors.shape[:-3], height, 4 * width))
    has_gaps = not np.isfinite(rows.sum())  # which a weight of 0 must pass on
    places = [place for place in np.ndindex(weights.shape[:2]) if has_gaps or weights[place].any()]
    step = max(_BLOCK // (4 * width), 1)
    for top in range(0, height, step):
        band = total[..., top : top + step, :]
        for row, column in places:
            under = rows[..., top + row : top + row + band.shape[-2], 4 * column : 4 * (column + width)]
            band += under * weights[row, column][np.newaxis].repeat(width, axis=0).ravel()
    return total.reshape(*total.shape[:-1], width, 4)
