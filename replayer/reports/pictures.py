"""The pictures of a differing read-back, as PNG images."""

import base64
import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..compare.report import Pictures
from ..reference.pixels.conversion import slice_of

Rgba = NDArray[np.uint8]


def as_colors(pictures: Pictures, values: NDArray[np.float64]) -> Rgba:
    """Components in their channels. One that stands alone, other than a color, shows as gray."""
    levels = np.round(np.clip(np.nan_to_num(values) / pictures.full_scale, 0, 1) * 255).astype(np.uint8)
    rgba = np.zeros((*values.shape[:2], 4), np.uint8)
    rgba[..., 3] = 255
    for place, component in enumerate(pictures.components):
        gray = component in "LX" or pictures.components == "A"
        rgba[..., slice(0, 3) if gray else slice_of(component)] = levels[..., place, np.newaxis]
    return rgba


def as_strip(row: Rgba) -> Rgba:
    """The colors opaque, so that they show whatever their alpha, over a band that has it."""
    strip = row.repeat(3, axis=0)
    strip[1:, :, 3] = 255
    return strip


def as_difference(pictures: Pictures) -> Rgba:
    """From amber to red as the largest error of a pixel grows; clear where it is allowed."""
    error = np.abs(np.nan_to_num(pictures.actual.astype(float) - pictures.expected)) / pictures.full_scale
    largest = np.clip(np.where(pictures.wrong, error, 0).max(axis=-1), 0, 1)
    ones = np.ones_like(largest)
    rgba: Rgba = np.stack(
        [ones * 225, 170 * (1 - np.sqrt(largest)), ones * 20, 255.0 * pictures.wrong.any(axis=-1)], axis=-1
    ).astype(np.uint8)
    return rgba


def data_url(rgba: Rgba) -> str:
    """GL's first row is the bottom one."""
    png = io.BytesIO()
    Image.fromarray(rgba[::-1]).save(png, "PNG")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
