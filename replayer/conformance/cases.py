"""What the topics build their cases from."""

import random
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...formats import gl
from ...formats.gl import enums, targets
from ...formats.gl.pixels import COLOR_FORMATS, LAYOUTS, PixelStore, place
from ...formats.trace import Call, Room

TABLE, RGBA8 = gl.COLOR_TABLE, (gl.RGBA, gl.UNSIGNED_BYTE)
COLOR_LAYOUTS = [pair for pair in LAYOUTS if pair[0] in COLOR_FORMATS and pair[0] != gl.ABGR_EXT]
BASES = (gl.ALPHA, gl.LUMINANCE, gl.LUMINANCE_ALPHA, gl.INTENSITY, gl.RGB, gl.RGBA)
WIDTH = 8
_SLACK = 8  # bytes past the end of each output buffer, where stray writes show

Cases = Iterator[tuple[str, list[Call]]]  # each with its label


def call(name: str, *args: Any, source: bytes | None = None) -> Call:
    return Call(name, args, source=source)


def named(*values: int) -> str:
    return " ".join(map(enums.name, values))


def read_back(layout: tuple[int, int] = RGBA8, target: int = TABLE, store: PixelStore = PixelStore()) -> Call:  # noqa: B008
    size = place(LAYOUTS[layout], [WIDTH], store).end if layout in LAYOUTS else 16 * WIDTH
    return call("glGetColorTable" + targets.name_suffix(target), target, *layout, Room(size + _SLACK))


def query(pname: int, target: int = TABLE) -> Call:
    return call("glGetColorTableParameteriv" + targets.name_suffix(target), target, pname, Room(1))


class Maker:
    """Makes the calls that carry data. All topics draw on one seeded generator, so their order matters."""

    def __init__(self, seed: int) -> None:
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
        name = "glColorTable" + targets.name_suffix(target)
        return call(
            name, target, internal, width, *layout, None if target in targets.PROXIES else self.pixels(layout, width)
        )

    def sub_table(self, start: int, count: int, layout: tuple[int, int] = RGBA8, target: int = TABLE) -> Call:
        return call("glColorSubTable", target, start, count, *layout, self.pixels(layout, count))

    def copy(self, internal: int = gl.RGBA, width: int = WIDTH, target: int = TABLE) -> Call:
        return call(
            "glCopyColorTable", target, internal, 3, 2, width, source=self.pixels(count=width) if width > 0 else None
        )

    def scaled(self, target: int = TABLE) -> list[Call]:
        ranges = {gl.COLOR_TABLE_SCALE: (-48, 80), gl.COLOR_TABLE_BIAS: (4, 32)}
        return [
            call("glColorTableParameterfv", target, pname, tuple(self.random.randint(*span) / 64 for _ in range(4)))
            for pname, span in ranges.items()
        ]
