"""The stages of pixel transfer, as functions from an image to an image."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....formats.trace import Numbers
from . import colors as arithmetic
from . import doubts
from .colors import Colors
from .convolution import Convolver
from .doubts import Doubt
from .image import Image
from .planar import Planar

Stage = Callable[[Image], Image]

_UNIT_SCALE, _NO_BIAS = (1.0,) * 4, (0.0,) * 4


@dataclass(frozen=True, slots=True)
class Named:
    """A stage, with GL's name for the table, the map, the matrix or the first of the modes that it applies."""

    name: int
    apply: Stage
    on_planar: Callable[[Planar], Planar]

    def __call__(self, image: Image) -> Image:
        return self.apply(image)


def scale_and_bias(scale: Numbers, bias: Numbers, name: int = 0) -> list[Stage]:
    if scale == _UNIT_SCALE and bias == _NO_BIAS:
        return []

    def stage(image: Image) -> Image:
        scaled = image.by_channel(lambda colors: arithmetic.scale_and_bias(colors, scale, bias))
        return scaled if all(map(math.isfinite, (*scale, *bias))) else scaled.doubted(Doubt(doubts.BAD_PARAMETER))

    return [Named(name, stage, lambda image: image.scaled(scale, bias))]


def look_up(entries: Image, replaced: str, ties: bool, image: Image) -> Image:
    table = entries.colors
    result = image.by_channel(lambda colors: arithmetic.look_up(colors, table, replaced, ties))
    if not ties or result.defined:
        return result
    if image.values is not None and arithmetic.selects_too_many(image.values, table.shape[4]):
        result = result.doubted(Doubt(doubts.WIDE_LOOKUP))
    return result.doubted(*entries.doubts)


def color_matrix(matrix: Colors, image: Image) -> Image:
    if pixel := image.only_pixel:
        return color_matrix(matrix, pixel).repeated(image.shape)
    result = Image(arithmetic.weighted(image.colors, matrix.T, np.matmul), None, image.doubts)
    return result if np.isfinite(matrix).all() else result.doubted(Doubt(doubts.BAD_PARAMETER))


def undefined(why: Doubt) -> Stage:
    return lambda image: Image.undefined(image.shape, True, why)


def through(stages: list[Stage], image: Image) -> Image:
    for stage in stages:
        image = stage(image)
    return image


def planar_through(stages: list[Stage], image: Planar) -> Planar:
    for stage in stages:
        assert isinstance(stage, Named | Convolver)
        image = stage.on_planar(image)
    return image
