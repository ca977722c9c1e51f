"""Where pixels lie in memory: formats, types, internal formats and the pixel storage modes."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from . import constants as gl

# Components in memory order. L is luminance and X a color index.
COLOR_FORMATS = {
    gl.RED: "R",
    gl.GREEN: "G",
    gl.BLUE: "B",
    gl.ALPHA: "A",
    gl.RGB: "RGB",
    gl.BGR: "BGR",
    gl.RGBA: "RGBA",
    gl.BGRA: "BGRA",
    gl.LUMINANCE: "L",
    gl.LUMINANCE_ALPHA: "LA",
    gl.ABGR_EXT: "ABGR",
}
FORMATS = COLOR_FORMATS | {gl.COLOR_INDEX: "X"}
COMPONENT_NAMES = {"R": "red", "G": "green", "B": "blue", "A": "alpha", "L": "luminance", "X": "index"}


class PixelType(NamedTuple):
    kind: str  # "u", "i" or "f", as numpy has them; or "b", for a bit to a pixel
    size: int  # of one element, in bytes
    fields: tuple[tuple[int, int], ...] = ()  # shift and bits of each component of a packed type
    shared_exponent: bool = False  # in the bits above the fields


def _packed(name: str) -> PixelType:
    """Tables 3.9 to 3.11: the first component is in the top bits, or for _REV in the bottom ones."""
    bits = [int(number) for number in re.findall(r"\d+", name)]
    fields = [(sum(bits[place + 1 :]), width) for place, width in enumerate(bits)]
    return PixelType("u", sum(bits) // 8, tuple(reversed(fields) if name.endswith("_REV") else fields))


TYPES = {
    gl.UNSIGNED_BYTE: PixelType("u", 1),
    gl.BYTE: PixelType("i", 1),
    gl.UNSIGNED_SHORT: PixelType("u", 2),
    gl.SHORT: PixelType("i", 2),
    gl.UNSIGNED_INT: PixelType("u", 4),
    gl.INT: PixelType("i", 4),
    gl.FLOAT: PixelType("f", 4),
} | {value: _packed(name) for name, value in vars(gl).items() if re.match(r"UNSIGNED_[A-Z]+_\d", name)}


class Layout(NamedTuple):
    """A format and a type that go together."""

    components: str
    type: PixelType

    @property
    def pixel_bytes(self) -> int:
        return self.type.size * (1 if self.type.fields else len(self.components))


# Table 3.8: a packed type goes with these formats only.
_PACKED_FORMATS = {3: ("RGB",), 4: ("RGBA", "BGRA", "ABGR")}
LAYOUTS = {
    (format, code): Layout(components, type)
    for format, components in FORMATS.items()
    for code, type in TYPES.items()
    if not type.fields or components in _PACKED_FORMATS[len(type.fields)]
}

# OpenGL 3.0's, which images may come in. The packed types are UNSIGNED_INT_10F_11F_11F_REV and _5_9_9_9_REV.
_HALF = PixelType("f", 2)
NEWER_LAYOUTS = {
    **{(gl.RG, code): Layout("RG", type) for code, type in TYPES.items() if not type.fields},
    **{(format, gl.HALF_FLOAT): Layout(each, _HALF) for format, each in (COLOR_FORMATS | {gl.RG: "RG"}).items()},
    (gl.RGB, 0x8C3B): Layout("RGB", PixelType("f", 4, ((0, 11), (11, 11), (22, 10)))),
    (gl.RGB, 0x8C3E): Layout("RGB", PixelType("f", 4, ((0, 9), (9, 9), (18, 9)), shared_exponent=True)),
}
BITS = Layout("X", PixelType("b", 1))
IMAGE_LAYOUTS = LAYOUTS | NEWER_LAYOUTS | {(gl.COLOR_INDEX, gl.BITMAP): BITS}


class InternalFormat(NamedTuple):
    base: int
    bits: dict[str, int]  # asked for, by component; 0 where GL is left to choose


BASE_COMPONENTS = {
    gl.ALPHA: "A",
    gl.LUMINANCE: "L",
    gl.LUMINANCE_ALPHA: "LA",
    gl.INTENSITY: "I",
    gl.RGB: "RGB",
    gl.RGBA: "RGBA",
}


def _sized(base: int, formats: dict[int, tuple[int, ...]]) -> dict[int, InternalFormat]:
    components = BASE_COMPONENTS[base]
    return {
        code: InternalFormat(base, dict(zip(components, bits * len(components), strict=False)))
        for code, bits in ({base: (0,)} | formats).items()
    }


# Table 3.16. A single number stands for every component.
INTERNAL_FORMATS = (
    _sized(gl.ALPHA, {gl.ALPHA4: (4,), gl.ALPHA8: (8,), gl.ALPHA12: (12,), gl.ALPHA16: (16,)})
    | _sized(gl.LUMINANCE, {gl.LUMINANCE4: (4,), gl.LUMINANCE8: (8,)})
    | _sized(gl.LUMINANCE, {gl.LUMINANCE12: (12,), gl.LUMINANCE16: (16,)})
    | _sized(gl.LUMINANCE_ALPHA, {gl.LUMINANCE4_ALPHA4: (4,), gl.LUMINANCE6_ALPHA2: (6, 2)})
    | _sized(gl.LUMINANCE_ALPHA, {gl.LUMINANCE8_ALPHA8: (8,), gl.LUMINANCE12_ALPHA4: (12, 4)})
    | _sized(gl.LUMINANCE_ALPHA, {gl.LUMINANCE12_ALPHA12: (12,), gl.LUMINANCE16_ALPHA16: (16,)})
    | _sized(gl.INTENSITY, {gl.INTENSITY4: (4,), gl.INTENSITY8: (8,)})
    | _sized(gl.INTENSITY, {gl.INTENSITY12: (12,), gl.INTENSITY16: (16,)})
    | _sized(gl.RGB, {gl.R3_G3_B2: (3, 3, 2), gl.RGB4: (4,), gl.RGB5: (5,), gl.RGB8: (8,)})
    | _sized(gl.RGB, {gl.RGB10: (10,), gl.RGB12: (12,), gl.RGB16: (16,)})
    | _sized(gl.RGBA, {gl.RGBA2: (2,), gl.RGBA4: (4,), gl.RGB5_A1: (5, 5, 5, 1), gl.RGBA8: (8,)})
    | _sized(gl.RGBA, {gl.RGB10_A2: (10, 10, 10, 2), gl.RGBA12: (12,), gl.RGBA16: (16,)})
)
# OpenGL 1.0's component counts, which textures and palettes still take.
COUNTED_FORMATS = {
    count: INTERNAL_FORMATS[base] for count, base in enumerate((gl.LUMINANCE, gl.LUMINANCE_ALPHA, gl.RGB, gl.RGBA), 1)
}
SRGB_FORMATS = {
    gl.SRGB8: INTERNAL_FORMATS[gl.RGB8],
    gl.SRGB8_ALPHA8: INTERNAL_FORMATS[gl.RGBA8],
    gl.SLUMINANCE8: INTERNAL_FORMATS[gl.LUMINANCE8],
    gl.SLUMINANCE8_ALPHA8: INTERNAL_FORMATS[gl.LUMINANCE8_ALPHA8],
}
KNOWN_FORMATS = INTERNAL_FORMATS | COUNTED_FORMATS | SRGB_FORMATS
# Compressed in blocks, of which GL replaces only whole ones: S3TC, FXT1, sRGB S3TC, LATC, RGTC and BPTC.
BLOCK_FORMATS = frozenset(
    code for first in (0x83F0, 0x8C4C, 0x8C70, 0x8DBB, 0x8E8C) for code in range(first, first + 4)
) | {0x86B0, 0x86B1}
INDEX_BITS = dict(zip(range(gl.COLOR_INDEX1_EXT, gl.COLOR_INDEX16_EXT + 1), (1, 2, 4, 8, 12, 16), strict=True))
INDEX_BITS[gl.COLOR_INDEX] = 8  # the driver's choice
# Those that pixel transfer passes by: of depth and stencil, and of integers.
COLORLESS_FORMATS = frozenset(
    (
        gl.DEPTH_COMPONENT,
        gl.STENCIL_INDEX,
        *range(0x81A5, 0x81A8),
        0x84F9,
        0x88F0,
        0x8CAC,
        0x8CAD,
        0x8D48,
        0x8DAB,
        0x8DAC,
    )
) | {*range(0x8231, 0x823D), *range(0x8D70, 0x8D90), 0x906F}


class PixelStore(NamedTuple):
    """The pack or the unpack modes, with their initial values (table 3.1)."""

    swap_bytes: int = 0
    lsb_first: int = 0
    row_length: int = 0
    skip_rows: int = 0
    skip_pixels: int = 0
    alignment: int = 4
    skip_images: int = 0
    image_height: int = 0


UNPACK_MODES: tuple[int, ...] = tuple(getattr(gl, f"UNPACK_{mode.upper()}") for mode in PixelStore._fields)
PACK_MODES: tuple[int, ...] = tuple(getattr(gl, f"PACK_{mode.upper()}") for mode in PixelStore._fields)
STORE_DEFAULTS = dict(zip(UNPACK_MODES + PACK_MODES, PixelStore() * 2, strict=True))

Shape = tuple[int, int, int]  # depth, height, width

_LARGE_IMAGE, _SLAB = 1 << 22, 1 << 19  # pixels


def is_large(shape: Shape) -> bool:
    return math.prod(shape) > _LARGE_IMAGE


def slabs_of(shape: Shape) -> Iterator[tuple[Shape, Shape]]:
    """The corner and the shape of each part that an image is converted in. Only a large one has several."""
    depth, height, width = shape
    if not is_large(shape):
        yield (0, 0, 0), shape
        return
    layers, rows = max(_SLAB // (height * width), 1), min(max(_SLAB // width, 1), height)
    for z in range(0, depth, layers):
        for y in range(0, height, rows):
            yield (z, y, 0), (min(layers, depth - z), min(rows, height - y), width)


@dataclass(frozen=True, slots=True)
class Placement:
    """The bytes that an image occupies, counted from its pointer."""

    layout: Layout
    shape: Shape
    first: int
    row_stride: int
    image_stride: int
    swap: bool
    end: int  # past the last byte; 0 for an empty image
    first_bit: int = 0  # of each row of a bitmap, whose `swap` says that the lowest bit comes first

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def dense(self) -> bool:
        return self.end == self.count * self.layout.pixel_bytes

    def slabs(self) -> Iterator[tuple[Shape, "Placement"]]:
        """Each with its corner."""
        for (z, y, x), shape in slabs_of(self.shape):
            first = self.first + z * self.image_stride + y * self.row_stride
            yield (z, y, x), replace(self, shape=shape, first=first)

    def layered(self, layers: int, stride: int) -> "Placement":
        """So many of this row, one after the other. A row longer than the stride runs past the last."""
        end = (layers - 1) * stride + self.end
        return replace(self, shape=(layers, *self.shape[1:]), image_stride=stride, end=end if self.end else 0)


def place(layout: Layout, size: list[int], store: PixelStore) -> Placement:
    """§3.6.4 and §3.8.1, for a width and perhaps a height and a depth, none of them negative."""
    width, height, depth = (*size, 1, 1)[:3]
    bits = 1 if layout is BITS else 8 * layout.pixel_bytes
    row_bytes = -(-bits * (store.row_length or width) // 8)
    row_stride = (row_bytes + store.alignment - 1) // store.alignment * store.alignment
    skipped, first_bit = divmod(store.skip_pixels * bits, 8)
    first = store.skip_rows * row_stride + skipped
    image_stride = row_stride * height
    if len(size) == 3:
        image_stride = row_stride * (store.image_height or height)
        first += store.skip_images * image_stride
    end = first + (depth - 1) * image_stride + (height - 1) * row_stride + (first_bit + width * bits + 7) // 8
    if not (width and height and depth):
        first = end = 0
    swap = bool(store.lsb_first if layout is BITS else store.swap_bytes)
    return Placement(layout, (depth, height, width), first, row_stride, image_stride, swap, end, first_bit)
