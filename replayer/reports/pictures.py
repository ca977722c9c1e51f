"""The pictures of a differing result in the HTML report."""

import base64
import io
import json
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from ...formats.gl.pixels import COMPONENT_NAMES
from ..compare.pictures import Pictures
from ..compare.pixels import number_wording, plural_of
from .elements import add

Rgba = NDArray[np.uint8]

_SHOWN_SIDE = 210  # pixels, from which single marks are widened


def add_pictures(card: Element, pictures: Pictures) -> None:
    if pictures.whole:
        add(card, "p", _extent(pictures.whole), "note")
        _add_sides(card, pictures.whole, framed=pictures)
    if words := _part(pictures, pictures.whole) if pictures.whole else _extent(pictures):
        add(card, "p", words, "note")
    _add_sides(card, pictures).set("data-values", json.dumps(_values(pictures), separators=(",", ":")))


def _extent(pictures: Pictures) -> str:
    """Nothing for a row that is shown in full."""
    width, height = pictures.size if any(pictures.size) else pictures.wrong.shape[1::-1]
    layer, depth = pictures.layer
    parts = [f"Slice {layer} of {depth}, the first that differs"] if depth > 1 else []
    if height > 1:
        order = "as on the screen" if pictures.of_screen else "with the first row at the top"
        parts.append(f"{width} by {height} {plural_of(pictures.noun)}, {order}")
    elif pictures.step > 1:
        parts.append(f"All {width:,} {plural_of(pictures.noun)}")
    if pictures.step > 1:
        parts.append(f"reduced to 1 in {pictures.step}; the last picture marks every difference")
    return "; ".join(parts)


def _part(pictures: Pictures, whole: Pictures) -> str:
    (left, first_row), (height, width) = pictures.corner, pictures.wrong.shape[:2]
    span = f"{left} to {left + width - 1}"
    if whole.size[1] > 1:
        span = f"({left}, {first_row}) to ({left + width - 1}, {first_row + height - 1})"
    shown = np.count_nonzero(pictures.wrong.any(axis=-1))
    return f"The framed part: {plural_of(pictures.noun)} {span}, with {shown:,} of the {whole.differing:,} that differ"


def _add_sides(card: Element, pictures: Pictures, framed: Pictures | None = None) -> Element:
    height, width, _ = pictures.wrong.shape
    box = add(card, "div", css=("strips" if height == 1 else "images") + (" whole" if framed else ""))
    images = {side: pictures.rgba(getattr(pictures, side)) for side in ("expected", "actual")}
    if height == 1:
        images = {side: _as_strip(row) for side, row in images.items()}
    for caption, rgba in (images | {"difference": _as_difference(pictures)}).items():
        add(figure := add(box, "figure", css=caption), "figcaption", caption)
        holder = add(figure, "div", css="picture", style=f"--aspect: {width / height:.4f}")
        is_flipped = pictures.of_screen and height > 1
        add(holder, "img", src=_data_url(rgba[::-1] if is_flipped else rgba), alt=f"{caption}, {width} by {height}")
        if framed:
            add(holder, "span", css="frame", style=_frame(framed, pictures))
    return box


def _frame(part: Pictures, whole: Pictures) -> str:
    (width, height), (rows, columns) = whole.size, part.wrong.shape[:2]
    shares = {
        "left": (part.corner[0] - whole.corner[0]) / width,
        "bottom" if whole.of_screen else "top": part.corner[1] / height,
        "width": columns / width,
        "height": rows / height,
    }
    return "; ".join(f"{side}: {share:.3%}" for side, share in shares.items())


def _values(pictures: Pictures) -> dict[str, object]:
    """For the tip."""
    return {
        "noun": pictures.noun,
        "size": pictures.wrong.shape[1::-1],
        "corner": pictures.corner,
        "upward": pictures.of_screen,
        "components": [COMPONENT_NAMES[component] for component in pictures.components],
        "expected": list(map(number_wording, pictures.expected.ravel())),
        "actual": list(map(number_wording, pictures.actual.ravel())),
        "wrong": pictures.wrong.ravel().astype(int).tolist(),
    }


def _as_strip(row: Rgba) -> Rgba:
    """The colors opaque, so that they show whatever their alpha, over a band that has it."""
    strip = row.repeat(3, axis=0)
    strip[:2, :, 3] = 255
    return strip


def _as_difference(pictures: Pictures) -> Rgba:
    """From amber to red as the largest error of a pixel grows; clear where it is allowed."""
    error = np.abs(np.nan_to_num(pictures.actual.astype(float) - pictures.expected)) / pictures.full_scale
    largest = np.clip(np.where(pictures.wrong, error, 0).max(axis=-1), 0, 1)
    ones = np.ones_like(largest)
    rgba: Rgba = np.stack(
        [ones * 225, 170 * (1 - np.sqrt(largest)), ones * 20, 255.0 * pictures.wrong.any(axis=-1)], axis=-1
    ).astype(np.uint8)
    if pictures.is_image and (reach := max(largest.shape) // _SHOWN_SIDE):  # a browser that reduces it drops pixels
        rgba[..., 3] = np.asarray(Image.fromarray(rgba[..., 3]).filter(ImageFilter.MaxFilter(2 * reach + 1)))
    return rgba


def _data_url(rgba: Rgba) -> str:
    png = io.BytesIO()
    Image.fromarray(rgba).save(png, "PNG")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
