"""Lookups for the interposer, made by running the reference on every value that an element can have.

That is sound where each channel of the result depends on one element of the pixel alone.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import Layout, PixelStore, PixelType, place
from ...replayer.reference import Table
from ...replayer.reference.pixels import conversion
from ...replayer.reference.pixels.base_formats import KEPT, REPLACED
from ...replayer.reference.pixels.colors import nearest_entry
from ...replayer.reference.pixels.image import Image, Octets
from ...replayer.reference.pixels.stages import through
from ..wire.protocol import Channels, Element
from ..wire.tracked import CONTEXT_TABLES
from .model import EmulatingModel

_WIDE_ELEMENTS = {"f": Element.FLOAT, "i": Element.INT, "u": Element.UNSIGNED_INT}
_GREATEST_BITS = {"f": 0x7F800000, "i": 0x7FFFFFFF, "u": 0xFFFFFFFF}  # up to which a larger word is a larger value
_IDENTITY = np.arange(256, dtype=np.uint8).repeat(4).reshape(256, 4)
_READ_BACK_OFFSETS = "RGBA01"


@dataclass(frozen=True)
class Lookup:
    """As `Approve` has it."""

    element: Element = Element.RGBA8
    offsets: bytes = b""
    body: bytes = b""
    gray: bool = False
    table: int = 0
    channels: int = 0
    needs_same_tables: bool = False


def channels_replaced(base: int) -> Channels:
    color = Channels.COLOR if "R" in REPLACED[base] else Channels(0)
    return color | Channels.ALPHA if "A" in REPLACED[base] else color


def bytes_through(model: EmulatingModel, table: Table) -> Octets:
    return model.look_up(table, Image(None, _IDENTITY.reshape(1, 1, 256, 4))).rgba8()


def for_load(model: EmulatingModel, target: int, table: Table, layout: Layout) -> Lookup | None:
    """From the pixels of a glColorTable or a glColorSubTable to RGBA8 entries."""
    swap, size = bool(model.setting(gl.UNPACK_SWAP_BYTES)), _element_bytes(layout.type)
    if size is None or (target in targets.PALETTE_TARGETS and model.pipeline_active):
        return None
    sources = dict(zip("RGBA", _offsets(layout, swap), strict=True))
    offsets = bytes(sources.get(channel, 0) for channel in KEPT[table.base])
    if size < 4:
        entries = model.loaded(target, table.internalformat, _every_value(model, layout, swap)).rgba8()
        if layout.pixel_bytes == 4 and offsets == bytes(range(4)) and np.array_equal(entries[0, 0], _IDENTITY):
            return Lookup()
        return Lookup(Element.BYTE if size == 1 else Element.SHORT, offsets, entries.tobytes())
    if swap or model.load_stages(target):
        return None
    thresholds = _thresholds(layout.type, model.profile.signed_rules)
    entries = model.loaded(target, table.internalformat, _pixels_of(model, thresholds, layout, swap)).rgba8()
    return Lookup(
        _WIDE_ELEMENTS[layout.type.kind], offsets, thresholds.astype(np.float64).tobytes() + entries.tobytes()
    )


def for_read_back(model: EmulatingModel, table: Table, layout: Layout) -> Lookup | None:
    """From RGBA8 entries to the bytes of a glGetColorTable."""
    if layout.type != PixelType("u", 1):
        return None
    order = model.read_back_order(table.base).replace("?", str(model.profile.absent_alpha))
    offsets = bytes(_READ_BACK_OFFSETS.index(order[channel]) for channel in conversion.channels_of(layout))
    return Lookup() if offsets == bytes(range(4)) else Lookup(Element.BYTE, offsets)


def for_pixels(model: EmulatingModel, layout: Layout) -> Lookup | None:
    """From an image's pixels to what leaves the pipeline."""
    swap, size = bool(model.setting(gl.UNPACK_SWAP_BYTES)), _element_bytes(layout.type)
    if size not in (1, 2) or layout.components == "X" or not model.works_by_pixel:
        return None
    one_element = size == layout.pixel_bytes
    if model.color_matrix is not None and not one_element:
        return None
    stages, last = model.color_stages() + model.imaging_stages(None), only_table_if_last(model)
    table = model.table(last) if last else None
    colors = through(stages[:-1] if table else stages, _every_value(model, layout, swap)).colors[0, 0, 0, 0]
    replaced = REPLACED[table.base] if table else ""
    selected = np.stack(
        [
            nearest_entry(colors[:, place], table.width if table and channel in replaced else 256)
            for place, channel in enumerate("RGBA")
        ],
        axis=-1,
    ).astype(np.uint16)
    gray = one_element and (table is None or table.base == gl.LUMINANCE) and _is_gray(selected)
    return Lookup(
        Element.BYTE if size == 1 else Element.SHORT,
        bytes(_offsets(layout, swap)),
        (selected[:, 0] if gray else selected).tobytes(),
        gray,
        CONTEXT_TABLES.index(last) if last else 0,
        channels_replaced(table.base) if table else 0,
        needs_same_tables=table is None and any(map(model.enabled, targets.IMAGING_TABLES)),
    )


def only_table_if_last(model: EmulatingModel) -> int | None:
    """The target of the one table that pixels pass, if no stage follows it. Its entries may then change freely."""
    enabled = [target for target in targets.IMAGING_TABLES if model.enabled_table(target).width]
    if len(enabled) != 1:
        return None
    followed = enabled[0] != gl.POST_COLOR_MATRIX_COLOR_TABLE and model.has_matrix_stage
    return None if followed else enabled[0]


def _is_gray(selected: NDArray[np.uint16]) -> bool:
    return bool((selected[:, :3] == selected[:, :1]).all() and (selected[:, 3] == 255).all())


def _element_bytes(type: PixelType) -> int | None:
    """A packed pixel of up to 16 bits is one element. One of 32 bits must fall into bytes."""
    if type.size < 4 or not type.fields:
        return type.size
    return 1 if all(bits == 8 for _, bits in type.fields) else None


def _offsets(layout: Layout, swap: bool) -> list[int]:
    """Of the element that each of R, G, B and A comes from. Any will do for a constant."""
    type, components = layout.type, layout.components
    places = [max(components.find(channel), 0) for channel in ("LLLA" if "L" in components else "RGBA")]
    if not type.fields:
        return [place * type.size for place in places]
    if type.size < 4:
        return [0] * 4
    lowest_first = [type.fields[place][0] // 8 for place in places]
    return [3 - offset for offset in lowest_first] if swap else lowest_first


def _every_value(model: EmulatingModel, layout: Layout, swap: bool) -> Image:
    values = np.arange(256, dtype=np.uint8) if _element_bytes(layout.type) == 1 else np.arange(1 << 16, dtype=np.uint16)
    return _pixels_of(model, values, layout, swap)


def _pixels_of(model: EmulatingModel, values: NDArray[np.generic], layout: Layout, swap: bool) -> Image:
    """A row with a pixel for each value, all of whose elements have it."""
    memory = values.repeat(layout.pixel_bytes // values.itemsize).tobytes()
    placement = place(layout, [len(values)], PixelStore(swap_bytes=swap))
    return conversion.unpack(memory, placement, model.profile.signed_rules, judging=False)


@functools.cache
def _thresholds(type: PixelType, signed_rules: tuple[bool, ...]) -> NDArray[np.generic]:
    """For each byte, the least value from zero on that becomes it or a greater one. Found by bisection."""
    placement = place(Layout("R", type), [256], PixelStore())
    low, high = np.zeros(256, np.int64), np.full(256, _GREATEST_BITS[type.kind], np.int64)
    while (low < high).any():
        middle = (low + high) // 2
        image = conversion.unpack(middle.astype("<u4").tobytes(), placement, signed_rules, judging=False)
        reached = image.clamped().rgba8()[0, 0, :, 0] >= np.arange(256)
        low, high = np.where(reached, low, middle + 1), np.where(reached, middle, high)
    return high.astype("<u4").view(f"<{type.kind}4")
