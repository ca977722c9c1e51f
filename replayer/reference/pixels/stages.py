"""The stages of pixel transfer, as functions from an image to an image."""

from collections.abc import Callable

from ....formats.trace import Numbers
from . import colors as arithmetic
from .image import Image

Stage = Callable[[Image], Image]

_UNIT_SCALE, _NO_BIAS = (1.0,) * 4, (0.0,) * 4


def scale_and_bias(scale: Numbers, bias: Numbers) -> list[Stage]:
    if scale == _UNIT_SCALE and bias == _NO_BIAS:
        return []
    return [lambda image: image.by_channel(lambda colors: arithmetic.scale_and_bias(colors, scale, bias))]


def undefined(image: Image) -> Image:
    return Image.undefined(image.shape, judging=True)


def through(stages: list[Stage], image: Image) -> Image:
    for stage in stages:
        image = stage(image)
    return image
