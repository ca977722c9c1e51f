"""A table as a file for other programs. What a format cannot hold is refused, or named among the losses."""

import io
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...formats import gl
from ...formats.errors import LutraceError
from . import wording
from .contents import TableState

UNDEFINED_COLOR = (255, 0, 255, 0)  # clear, and where alpha is dropped unlike any zeros
_PALETTE_SIZE = 256
_NO_TRANSPARENT_ENTRY = 0xFFFF


class File(NamedTuple):
    data: bytes
    losses: list[str]  # how it differs from what GL holds


def render(table: TableState, title: str, format: str) -> File:
    if table.undefined.all() and format != "npy":
        raise LutraceError(f"{title}: {wording.undefined_entries(table)}")
    data, losses = _WRITERS[format](table, title)
    if table.may_have_been_popped:
        losses.append("on some drivers, glPopAttrib has restored an earlier table")
    return File(data, losses)


def as_bytes(table: TableState, undefined_as: str) -> tuple[NDArray[np.uint8], list[str]]:
    """RGBA8 entries, and what is lost in them."""
    colors, losses = table.rgba8, []
    if (np.abs(table.entries * 255 - colors) > 1e-3).any():
        losses.append("entries are rounded to 8 bits; a table in .npy keeps them")
    if table.undefined.any():
        colors[table.undefined] = UNDEFINED_COLOR
        losses.append(f"{wording.undefined_entries(table)}; written as {undefined_as}")
    return colors, losses


def png_of(image: Image.Image, **options: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG", **options)
    return file.getvalue()


def npy_of(array: NDArray[Any]) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def _png(table: TableState, title: str) -> File:
    colors, losses = as_bytes(table, "transparent magenta")
    opaque = (colors[:, 3] == 255).all()
    return File(png_of(Image.fromarray(colors[np.newaxis, :, : 3 if opaque else 4])), losses)


def _npy(table: TableState, title: str) -> File:
    losses = [f"{wording.undefined_entries(table)}; written as NaN"] if table.undefined.any() else []
    return File(npy_of(table.entries), losses)


def _without_alpha(table: TableState, keeps_alpha: bool = False) -> tuple[list[list[int]], list[str]]:
    colors, losses = as_bytes(table, "magenta")
    defined = ~table.undefined
    if table.table.base == gl.ALPHA:
        colors[defined, :3] = colors[defined, 3:]
        losses.append("the table has only alpha, which is written as gray")
    elif not keeps_alpha:
        losses += _alpha_loss(table)
    return colors[:, :3].tolist(), losses


def _alpha_loss(table: TableState) -> list[str]:
    count = np.count_nonzero(table.entries[:, 3] < 1)
    if not count:
        return []
    return [f"the format has no alpha, which is below 1 in {count:,} of {table.width:,} entries; .png and .npy keep it"]


def _length_loss(table: TableState) -> list[str]:
    if table.width <= _PALETTE_SIZE:
        return []
    return [f"all {table.width:,} entries are written, but many programs read no more than {_PALETTE_SIZE}"]


def _gpl(table: TableState, title: str) -> File:
    colors, losses = _without_alpha(table)
    lines = ["GIMP Palette", f"Name: {title}", "Columns: 16", "#"]
    for index, (red, green, blue) in enumerate(colors):
        remark = " (undefined)" if table.undefined[index] else ""
        lines.append(f"{red:3} {green:3} {blue:3}\tIndex {index}{remark}")
    return File("\n".join([*lines, ""]).encode(), losses + _length_loss(table))


def _pal(table: TableState, title: str) -> File:
    colors, losses = _without_alpha(table)
    lines = ["JASC-PAL", "0100", str(table.width), *(f"{red} {green} {blue}" for red, green, blue in colors)]
    return File("\r\n".join([*lines, ""]).encode(), losses + _length_loss(table))


def _act(table: TableState, title: str) -> File:
    """256 colors, then how many of them count and which one is transparent."""
    if table.width > _PALETTE_SIZE:
        raise LutraceError(f"{title} has {table.width:,} entries, and .act holds {_PALETTE_SIZE}; use .gpl or .npy")
    see_through = np.flatnonzero(table.entries[:, 3] < 1)
    keyed = len(see_through) == 1 and table.entries[see_through[0], 3] == 0 and table.table.base != gl.ALPHA
    colors, losses = _without_alpha(table, keeps_alpha=keyed)
    body = b"".join(map(bytes, colors)).ljust(3 * _PALETTE_SIZE, b"\0")
    return File(body + struct.pack(">HH", table.width, see_through[0] if keyed else _NO_TRANSPARENT_ENTRY), losses)


def _cube(table: TableState, title: str) -> File:
    """A 1D LUT, which like a color table maps each channel by itself."""
    if table.table.base == gl.ALPHA:
        raise LutraceError(f"{title} has only alpha, and .cube only red, green and blue; use .png or .npy")
    if table.undefined.any():
        raise LutraceError(f"{title}: {wording.undefined_entries(table)}; .cube cannot mark them, so use .npy")
    rows = table.entries[:, :3].tolist()
    if len(rows) == 1:  # the format needs two, and the same one twice is the same mapping
        rows *= 2
    lines = [f'TITLE "{title}"', f"LUT_1D_SIZE {len(rows)}", *("{:.9f} {:.9f} {:.9f}".format(*row) for row in rows)]
    return File("\n".join([*lines, ""]).encode(), _alpha_loss(table))


_WRITERS: dict[str, Callable[[TableState, str], File]] = {
    "png": _png,
    "gpl": _gpl,
    "pal": _pal,
    "act": _act,
    "cube": _cube,
    "npy": _npy,
}
