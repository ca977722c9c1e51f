"""A texture's indices as a file: an indexed PNG with the palette, or an array."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...formats.errors import LutraceError
from ..reference.pixels.image import UNDEFINED_INDEX, Indices
from . import wording
from .contents import ImageState, TableState
from .table_files import UNDEFINED_COLOR, File, as_bytes, npy_of, png_of

FORMATS = ("png", "npy")
_PNG_ENTRIES = 256
Colors = NDArray[np.uint8]


def render(
    images: Sequence[ImageState], palette: TableState, palette_title: str, title: str, format: str, flip: bool
) -> File:
    """`images` are one, or the faces of a cube map."""
    indices = as_array(images, flip)
    if not indices.size:
        raise LutraceError(f"{title} has no texels")
    losses = []
    if undefined := sum(image.undefined_count for image in images):
        why = dict.fromkeys(doubt for image in images for doubt in image.why_undefined)
        gaps = wording.undefined(undefined, indices.size, "texels", why)
        if undefined == indices.size and format == "png":
            raise LutraceError(f"{title}: {gaps}")
        losses.append(f"{gaps}; written as {'transparent magenta' if format == 'png' else UNDEFINED_INDEX}")
    if format == "npy":
        return File(npy_of(indices), losses)

    colors, palette_losses = _colors(palette, palette_title, max(image.bits for image in images))
    png, png_losses = _png(indices.reshape(-1, indices.shape[-1]), colors)
    return File(png, losses + palette_losses + png_losses)


def as_array(images: Sequence[ImageState], flip: bool = False) -> NDArray[np.int32]:
    """In the texture's dimensions, with a leading axis for several faces."""
    if len({image.image.shape for image in images}) > 1:
        raise LutraceError("the faces of the cube map differ in size")
    layers = np.concatenate([image.indices[:, :: -1 if flip else 1] for image in images], dtype=np.int32)
    dimensions = 3 if len(images) > 1 else images[0].dimensions
    return layers.reshape(layers.shape[-dimensions:])


def _colors(table: TableState, title: str, bits: int) -> tuple[Colors, list[str]]:
    if not table.undefined.all():
        return as_bytes(table, "transparent magenta")
    why = wording.undefined_entries(table) if table.width else "it has no entries"
    ramp = np.full((1 << bits, 4), 255, np.uint8)
    ramp[:, :3] = np.linspace(0, 255, len(ramp)).round()[:, np.newaxis]
    return ramp, [f"a gray ramp stands in for {title}, since {why}"]


def _png(indices: Indices, colors: Colors) -> tuple[bytes, list[str]]:
    """Keeps the indices as they are if a PNG can, and the colors in any case."""
    losses, width, greatest = [], len(colors), int(indices.max())
    if greatest >= max(width, _PNG_ENTRIES):
        indices = np.where(indices == UNDEFINED_INDEX, indices, indices % width)
        losses.append(
            f"indices reach {greatest:,}, and are wrapped to the palette's {width:,} entries as GL wraps them"
        )
    elif greatest >= width:  # a longer palette gives the same colors, and keeps the indices
        colors = np.resize(colors, (1 << greatest.bit_length(), 4))
        losses.append(f"indices reach {greatest:,}, so the palette's {width:,} entries are repeated as GL wraps them")
    used = np.flatnonzero(np.bincount(indices[indices != UNDEFINED_INDEX], minlength=len(colors)))
    if (undefined := indices == UNDEFINED_INDEX).any():
        spare = _spare_index(used, len(colors))
        if spare < len(colors):
            losses.append(f"entry {spare}, which no texel uses, is replaced to stand for the undefined ones")
        colors = np.vstack([colors[:spare], np.array([UNDEFINED_COLOR], np.uint8), colors[spare + 1 :]])
        indices, used = np.where(undefined, spare, indices), np.union1d(used, [spare])
    if len(used) > _PNG_ENTRIES:
        losses.append(
            f"it needs {len(used):,} entries and a PNG has {_PNG_ENTRIES}, so this is RGBA; .npy keeps the indices"
        )
        return png_of(Image.fromarray(colors[indices])), losses
    if used[-1] >= _PNG_ENTRIES:
        losses.append(f"a PNG's indices end at 255, so the {len(used)} in use are renumbered; .npy keeps the indices")
        indices, colors = np.searchsorted(used, indices), colors[used]
    elif width > _PNG_ENTRIES:
        losses.append(f"only the first {_PNG_ENTRIES} of {width:,} entries are written; no texel uses the others")
    return _indexed_png(indices, colors[:_PNG_ENTRIES]), losses


def _spare_index(used: NDArray[np.intp], width: int) -> int:
    """One past the palette, unless that is full and has an entry to spare."""
    unused = np.setdiff1d(np.arange(_PNG_ENTRIES), used)
    return int(unused[-1]) if width >= _PNG_ENTRIES and len(unused) and used[-1] < _PNG_ENTRIES else width


def _indexed_png(indices: Indices, colors: Colors) -> bytes:
    image = Image.fromarray(indices.astype(np.uint8))
    image.putpalette(colors[:, :3].tobytes())
    if (colors[:, 3] == 255).all():
        return png_of(image)
    return png_of(image, transparency=colors[:, 3].tobytes())
