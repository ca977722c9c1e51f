"""Between bytes in memory and RGBA: unpacking (§3.6.4) and packing (§4.3.2)."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....formats import fast_paths
from ....formats.gl.pixels import BITS, Layout, PixelStore, PixelType, Placement, place
from . import colors as arithmetic
from . import small_floats
from .image import Image, IndexedImage, Indices, Octets, check_size

Components = NDArray[Any]  # (depth, height, width, components in memory order), as numbers of the type
Floats = NDArray[np.float64]

_OCTET = PixelType("u", 1)
_ALL_OCTETS = np.arange(256, dtype=np.uint8).reshape(1, 1, 256, 1)
_INDEXED_FROM = 1 << 14  # pixels


def rows(memory: bytes | bytearray | memoryview, placement: Placement) -> Octets:
    """A view of the bytes that the pixels occupy."""
    depth, height, width = placement.shape
    strides = placement.image_stride, placement.row_stride, 1
    shape = depth, height, width * placement.layout.pixel_bytes
    if not placement.count:
        return np.zeros(shape, np.uint8)
    return np.ndarray(shape, np.uint8, memory, placement.first, strides)


def _element(placement: Placement) -> np.dtype[Any]:
    type = placement.layout.type
    return np.dtype(f"{'>' if placement.swap else '<'}{'u' if type.fields else type.kind}{type.size}")


def elements_in(memory: bytes, placement: Placement) -> Components:
    return np.ascontiguousarray(rows(memory, placement)).view(_element(placement))


def extract(memory: bytes, placement: Placement) -> Components:
    check_size(placement.shape)
    layout = placement.layout
    if layout is BITS:
        return _bits(memory, placement)[..., np.newaxis]
    elements = elements_in(memory, placement)
    if not layout.type.fields:
        return elements.reshape(*placement.shape, len(layout.components))
    fields = np.stack([elements >> shift & (1 << bits) - 1 for shift, bits in layout.type.fields], axis=-1)
    return small_floats.decode(fields, elements, layout.type) if layout.type.kind == "f" else fields


def _bits(memory: bytes, placement: Placement) -> Octets:
    depth, height, width = placement.shape
    stop = placement.first_bit + width
    packed = rows(memory, replace(placement, shape=(depth, height, (stop + 7) // 8)))
    return np.unpackbits(packed, axis=-1, bitorder="little" if placement.swap else "big")[
        ..., placement.first_bit : stop
    ]


def assemble(components: Components, placement: Placement) -> Octets:
    """The rows of bytes that hold these components."""
    type = placement.layout.type
    if type.fields:
        fields, others = small_floats.encode(components, type) if type.kind == "f" else (components, 0)
        shifts = np.array([shift for shift, _ in type.fields], np.uint32)
        components = (fields.astype(np.uint32) << shifts).sum(axis=-1) + others
    depth, height, width = placement.shape
    if len(components) != depth:  # a table that is the same in all layers
        components = components.repeat(depth, axis=0)
    elements = np.ascontiguousarray(components, _element(placement))
    return elements.view(np.uint8).reshape(depth, height, width * placement.layout.pixel_bytes)


def full_scale(type: PixelType) -> Floats:
    """2^b - 1 for each component, or 1 for floats."""
    return np.array([1.0 if type.kind == "f" else 2.0**bits - 1 for _, bits in type.fields or [(0, 8 * type.size)]])


def type_range(type: PixelType) -> tuple[Floats, Floats]:
    scale = full_scale(type)
    if type.kind == "f":
        largest = float(np.finfo(f"f{type.size}").max)
        return scale * -largest, scale * largest
    return (-(scale + 1) / 2, (scale - 1) / 2) if type.kind == "i" else (0 * scale, scale)


def to_float(components: Components, type: PixelType, modern: bool) -> Floats:
    """Table 2.9. From GL 4.2 (`modern`), a signed zero is exactly zero."""
    if type.kind == "f":
        with np.errstate(invalid="ignore"):  # the division makes a signaling NaN quiet
            return components.astype(np.float64) / full_scale(type)
    values, scale = components.astype(np.float64), full_scale(type)
    if type.kind != "i":
        return values / scale
    return np.maximum(values / ((scale - 1) / 2), -1.0) if modern else (2 * values + 1) / scale


def from_float(values: Floats, type: PixelType, modern: bool) -> Floats:
    """Table 4.7, before rounding."""
    scale = full_scale(type)
    if type.kind != "i":
        return values * scale
    return values * ((scale - 1) / 2) if modern else (values * scale - 1) / 2


def rounded(values: Floats, type: PixelType) -> Floats:
    """To the nearest number of the type. A half goes up, also when float64 left it a hair short."""
    values = arithmetic.finite(values)
    return np.clip(values if type.kind == "f" else np.floor(values + (0.5 + 1e-9)), *type_range(type))


def unpack(memory: bytes, placement: Placement, signed_rules: tuple[bool, ...], judging: bool) -> Image:
    """§3.6.4, up to and including the final expansion to RGBA."""
    layout, components = placement.layout, extract(memory, placement)
    if layout.type == _OCTET and layout.pixel_bytes == 1 and placement.count >= _INDEXED_FROM:
        return Image(None, _expanded(_ALL_OCTETS, layout, 255)).selected(components[..., 0], judging=False, bits=8)
    if layout.type == _OCTET:
        return Image(None, _expanded(components, layout, 255))
    if _has_few_values(placement) and fast_paths.enabled():
        distinct, indices = _distinct(components[..., 0])
        return IndexedImage(_converted(distinct.reshape(1, 1, -1, 1), layout, signed_rules, judging), indices=indices)
    return Image(_converted(components, layout, signed_rules, judging))


def has_ramps(type: PixelType) -> bool:
    """Whether its components are integers of at most 16 bits."""
    return type.kind != "f" and (bool(type.fields) or type.size <= 2)


@functools.lru_cache(4)
def ramps(layout: Layout, modern: bool) -> Floats:
    """For each component, the value that each of its bit patterns stands for."""
    type = layout.type
    patterns = np.arange(int(max(full_scale(type._replace(kind="u")))) + 1, dtype=f"u{type.size}")
    numbers = patterns.view(f"{type.kind}{type.size}")[:, np.newaxis].repeat(len(layout.components), axis=1)
    return to_float(numbers, type, modern).T.copy()


def can_count(layout: Layout, mixed: bool) -> bool:
    """Whether each channel comes from one element with few possible values, also if channels are `mixed`."""
    return layout is not BITS and layout.type.size <= 2 and (not mixed or layout.pixel_bytes == layout.type.size)


@functools.lru_cache(2)  # a viewer shows one picture again and again, and `diff` meets it in both traces
def counted(memory: bytes, placement: Placement) -> tuple[bytes, Placement, Floats]:
    """A row with the values that occur in each element, and how many pixels each of its RGBA components stands for."""
    layout = placement.layout
    patterns = elements_in(memory, placement).view(f"u{layout.type.size}").reshape(placement.count, -1)
    counts = [np.bincount(column) for column in patterns.T]
    width = int(max(map(np.count_nonzero, counts)))
    row, times = np.empty((width, len(counts)), patterns.dtype), np.zeros((width, len(counts)))
    for element, each in enumerate(counts):
        present = np.flatnonzero(each)
        row[:, element], times[: len(present), element] = np.resize(present, width), each[present]
    elements = [0 if layout.type.fields else max(layout.components.find(channel), 0) for channel in "RGBA"]
    return row.tobytes(), place(layout, [width, 1], PixelStore(swap_bytes=placement.swap)), times[:, elements]


def _has_few_values(placement: Placement) -> bool:
    layout = placement.layout
    return layout.pixel_bytes == 2 and len(layout.components) == 1 and placement.count >= _INDEXED_FROM


def _distinct(values: Components) -> tuple[Components, Indices]:
    """The 16-bit values that occur, and the place of each given one among them."""
    patterns = values.view(np.uint16).astype(np.intp)
    present = np.zeros(1 << 16, bool)
    present[patterns] = True
    distinct = np.flatnonzero(present).astype(np.uint16).view(values.dtype)
    return distinct, (present.cumsum() - 1).take(patterns, mode="wrap")


def _converted(
    components: Components, layout: Layout, signed_rules: tuple[bool, ...], judging: bool
) -> arithmetic.Colors:
    rules = signed_rules if judging and layout.type.kind == "i" else signed_rules[:1]
    readings = [_expanded(to_float(components, layout.type, modern), layout, 1) for modern in rules]
    colors = arithmetic.hull(np.stack(readings)[:, np.newaxis])
    if judging and layout.type.kind == "i" and not components.all():
        # Zero is within one unit of what table 2.9 gives for it, and drivers do keep it exact.
        zeroed = _expanded(np.where(components, to_float(components, layout.type, rules[0]), 0.0), layout, 1)
        colors = arithmetic.hull(arithmetic.any_of([colors, arithmetic.exact(zeroed)]))
    if layout.type.kind == "f" and not (finite := np.isfinite(colors)).all():
        colors = np.nan_to_num(colors, posinf=3e38, neginf=-3e38)
        colors = arithmetic.undefined_where(colors, ~finite) if judging else colors  # §2.1.1
    return colors


def _expanded(components: Components, layout: Layout, one: int) -> Components:
    """Luminance goes to R, G and B. Absent colors become 0, and an absent alpha 1."""
    if layout.components == "RGBA":
        return components
    rgba = np.zeros((*components.shape[:-1], 4), components.dtype)
    rgba[..., 3] = one
    for at, component in enumerate(layout.components):
        rgba[..., slice(0, 3) if component == "L" else slice_of(component)] = components[..., at, np.newaxis]
    return rgba


def slice_of(channel: str) -> slice:
    return slice("RGBA".index(channel), "RGBA".index(channel) + 1)


def channels_of(layout: Layout) -> list[int]:
    """The RGBA channel that each component is packed from. Luminance and indices travel in R."""
    return [max("RGBA".find(component), 0) for component in layout.components]


def pack(image: Image, layout: Layout, modern: bool, whole_numbers: bool) -> Components:
    """§4.3.2's final conversion. Counts and indices (`whole_numbers`) are not scaled."""
    if layout.type == _OCTET and not whole_numbers:
        octets = image.rgba8()
        return octets if layout.components == "RGBA" else octets[..., channels_of(layout)]
    values = image.colors[0, 0][..., channels_of(layout)]
    return rounded(values if whole_numbers else from_float(values, layout.type, modern), layout.type)
