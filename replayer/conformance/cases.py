"""What the topics build their cases from."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...formats import gl
from ...formats.gl import enums, targets
from ...formats.gl.pixels import COLOR_FORMATS, KNOWN_FORMATS, LAYOUTS, PixelStore, place
from ...formats.trace import Argument, Call, Context, Offset, Room

TABLE, RGBA8 = gl.COLOR_TABLE, (gl.RGBA, gl.UNSIGNED_BYTE)
TEXTURE_TABLE, SHARED_PALETTE = gl.TEXTURE_COLOR_TABLE_SGI, gl.SHARED_TEXTURE_PALETTE_EXT
RGBA16, FLOATS = (gl.RGBA, gl.UNSIGNED_SHORT), (gl.RGBA, gl.FLOAT)
COLOR_LAYOUTS = [pair for pair in LAYOUTS if pair[0] in COLOR_FORMATS and pair[0] != gl.ABGR_EXT]
BASES = (gl.ALPHA, gl.LUMINANCE, gl.LUMINANCE_ALPHA, gl.INTENSITY, gl.RGB, gl.RGBA)
GRAY_BASES = (gl.LUMINANCE, gl.LUMINANCE_ALPHA, gl.INTENSITY)
PROXY_OF = {target: proxy for proxy, target in targets.PROXIES.items() if target in targets.TABLE_TARGETS}
del PROXY_OF[gl.TEXTURE_CUBE_MAP]  # Mesa crashes on it, so it has one case to itself
SCALE_AND_BIAS = (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS)
WIDTH = 8
_SLACK = 8  # bytes past the end of each output buffer, where stray writes show
_SOURCE_X, _SOURCE_Y = 5, 2

Step = Call | Context  # a case begins in its context 1, and numbers any others from 2
Cases = Iterator[tuple[str, Sequence[Step]]]  # each with its label


def call(name: str, *args: Any, source: bytes | None = None) -> Call:
    return Call(name, args, source=source)


def named(*values: int) -> str:
    return " ".join(map(enums.name, values))


def renamed(original: Call, suffix: str) -> Call:
    return replace(original, name=original.function.core_name + suffix)


def altered(original: Call, **args: Argument) -> Call:
    return replace(original, args=tuple((original.named | args).values()))


def with_byte_flipped(load: Call, place: int) -> Call:
    data = bytearray(load.named["data"])
    data[place] ^= 0x80
    return altered(load, data=bytes(data))


def room(layout: tuple[int, int], size: list[int], store: PixelStore = PixelStore()) -> Room:  # noqa: B008
    return Room((place(LAYOUTS[layout], size, store).end if layout in LAYOUTS else 16 * size[0]) + _SLACK)


def read_back(
    layout: tuple[int, int] = RGBA8,
    target: int = TABLE,
    store: PixelStore = PixelStore(),  # noqa: B008
    width: int = WIDTH,
) -> Call:
    return call("glGetColorTable" + targets.name_suffix(target), target, *layout, room(layout, [width], store))


def contents(target: int = TABLE, width: int = WIDTH, internal: int = gl.RGBA) -> list[Call]:
    """Reads all that a table holds. Mesa spreads luminance over the channels, which would hide another fault."""
    base = KNOWN_FORMATS[internal].base
    formats = [gl.RED] if base in GRAY_BASES else [gl.RGBA]
    if base == gl.LUMINANCE_ALPHA:
        formats.append(gl.ALPHA)
    return [read_back((format, gl.UNSIGNED_BYTE), target, width=width) for format in formats]


def query(pname: int, target: int = TABLE, form: str = "iv") -> Call:
    count = 4 if pname in SCALE_AND_BIAS else 1
    return call(f"glGetColorTableParameter{form}{targets.name_suffix(target)}", target, pname, Room(count))


def shape(target: int = TABLE) -> list[Call]:
    return [query(gl.COLOR_TABLE_WIDTH, target), query(gl.COLOR_TABLE_FORMAT, target)]


def parameters(target: int = TABLE) -> list[Call]:
    return [query(pname, target, "fv") for pname in SCALE_AND_BIAS]


def uniformly_scaled(scale: float, bias: float) -> list[Call]:
    pairs = zip(SCALE_AND_BIAS, (scale, bias), strict=True)
    return [call("glColorTableParameterfv", TABLE, pname, (value,) * 4) for pname, value in pairs]


def enabled(load: Call) -> list[Call]:
    """The load, and the glEnable that puts its table to use."""
    return [load, call("glEnable", load.named["target"])]


def compiled(*calls: Call, name: int = 1, mode: int = gl.COMPILE) -> list[Call]:
    return [call("glNewList", name, mode), *calls, call("glEndList")]


def unit(number: int) -> Call:
    return call("glActiveTexture", gl.TEXTURE0 + number)


def bind(name: int, target: int = gl.TEXTURE_2D) -> Call:
    return call("glBindTexture", target, name)


def filled_buffer(target: int, data: bytes) -> list[Call]:
    return [call("glBindBuffer", target, 1), call("glBufferData", target, len(data), data, gl.STATIC_DRAW)]


def from_buffer(change: Call, before: bytes) -> list[Call]:
    """A load or a sub-table whose pixels stand in a buffer, after other bytes."""
    unpack = gl.PIXEL_UNPACK_BUFFER
    moved = altered(change, data=Offset(len(before)))
    return [*filled_buffer(unpack, before + change.named["data"]), moved, call("glBindBuffer", unpack, 0)]


class Maker:
    """Makes the calls that carry data. They draw on one seeded generator, so their order matters."""

    def __init__(self, seed: int | str) -> None:
        self.random = random.Random(seed)

    def pixels(self, layout: tuple[int, int] = RGBA8, count: int = WIDTH, store: PixelStore = PixelStore()) -> bytes:  # noqa: B008
        size = place(LAYOUTS[layout], [count], store).end if layout in LAYOUTS and count > 0 else 16 * WIDTH
        if layout[1] != gl.FLOAT:
            return self.random.randbytes(size)
        values = [self.random.uniform(-0.25, 1.25) for _ in range(size // 4)]
        return np.array(values, ">f4" if store.swap_bytes else "<f4").tobytes()

    def load(
        self, layout: tuple[int, int] = RGBA8, internal: int = gl.RGBA, target: int = TABLE, width: int = WIDTH
    ) -> Call:
        data = None if target in targets.PROXIES else self.pixels(layout, width)
        return call("glColorTable" + targets.name_suffix(target), target, internal, width, *layout, data)

    def sub_table(self, start: int, count: int, layout: tuple[int, int] = RGBA8, target: int = TABLE) -> Call:
        data = self.pixels(layout, count)
        return call("glColorSubTable" + targets.name_suffix(target), target, start, count, *layout, data)

    def copy(self, internal: int = gl.RGBA, width: int = WIDTH, target: int = TABLE) -> Call:
        source = self.pixels(count=width) if width > 0 else None
        return call("glCopyColorTable", target, internal, 3, 2, width, source=source)

    def scaled(self, target: int = TABLE) -> list[Call]:
        ranges = {gl.COLOR_TABLE_SCALE: (-48, 80), gl.COLOR_TABLE_BIAS: (4, 32)}
        return [
            call("glColorTableParameterfv", target, pname, tuple(self.random.randint(*span) / 64 for _ in range(4)))
            for pname, span in ranges.items()
        ]

    def plain(self, target: int = TABLE, width: int = WIDTH, layout: tuple[int, int] = RGBA8) -> Call:
        """An RGBA load. Before OpenGL 1.2 a palette may take sized formats only."""
        palette = targets.PROXIES.get(target, target) in targets.PALETTE_TARGETS
        return self.load(layout, gl.RGBA8 if palette else gl.RGBA, target, width)

    def scale(self, target: int = TABLE) -> Call:
        """This and `bias` differ in each channel, and together clamp nothing."""
        return self._parameter(target, gl.COLOR_TABLE_SCALE, range(20, 49, 4))

    def bias(self, target: int = TABLE) -> Call:
        return self._parameter(target, gl.COLOR_TABLE_BIAS, range(3, 16, 2))

    def _parameter(self, target: int, pname: int, sixty_fourths: range) -> Call:
        values = tuple(each / 64 for each in self.random.sample(sixty_fourths, 4))
        return call("glColorTableParameterfv", target, pname, values)

    def painted_copy(self, target: int = TABLE, width: int = WIDTH, internal: int = gl.RGBA) -> list[Call]:
        painting, row = self._painted(width)
        return [painting, call("glCopyColorTable", target, internal, _SOURCE_X, _SOURCE_Y, width, source=row)]

    def painted_sub_copy(self, start: int, count: int, target: int = TABLE) -> list[Call]:
        painting, row = self._painted(count)
        return [painting, call("glCopyColorSubTable", target, start, _SOURCE_X, _SOURCE_Y, count, source=row)]

    def _painted(self, count: int) -> tuple[Call, bytes]:
        """A call whose source puts known pixels all around a row, so that a copy from elsewhere can be traced."""
        width, rows = count + 2 * _SOURCE_X, 16 if count <= WIDTH else 8  # all, for a y that counts from the top
        pixels = self.pixels(count=width * rows)
        painting = call("glReadPixels", 0, 0, width, rows, *RGBA8, Room(len(pixels)), source=pixels)
        return painting, pixels[4 * (_SOURCE_Y * width + _SOURCE_X) :][: 4 * count]
