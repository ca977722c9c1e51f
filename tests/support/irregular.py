"""Seeded programs that make a few shapes of call again and again, in no pattern and with changing payloads."""

import random
import struct

import pytest

from lutrace.formats import Offset, Room, fast_paths, gl
from lutrace.formats.gl.pixels import INTERNAL_FORMATS, LAYOUTS

from . import call
from .random_calls import COLOR_LAYOUTS, RandomCalls

TARGETS = ("TEXTURE_2D", "TEXTURE_2D", "COLOR_TABLE", "SHARED_TEXTURE_PALETTE_EXT", "TEXTURE_COLOR_TABLE_SGI")
BYTE = gl.UNSIGNED_BYTE
RGBA8 = gl.RGBA, gl.UNSIGNED_BYTE


def either_way(work):
    """What `work` gives with the fast paths, which must be what it gives without."""
    quick = work()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(fast_paths.VARIABLE, "0")
        assert quick == work()
    return quick


def table_shapes(dice, target):
    def layout():
        format, type = dice.choice([RGBA8, dice.choice(COLOR_LAYOUTS)])
        return format, type, LAYOUTS[format, type].pixel_bytes

    shapes = []
    for _ in range(2):
        internal = dice.choice([gl.RGBA8, dice.choice(list(INTERNAL_FORMATS))])
        format, type, size = layout()
        width = dice.choice([4, 4, 8, 8, 8, 3, 0])
        shapes += [call("glColorTable", target, internal, width, format, type, bytes(size * (width + 4)))] * 2
        format, type, size = layout()
        shapes.append(call("glColorSubTable", target, dice.randrange(4), 2, format, type, bytes(size * 4)))
        format, type, size = layout()
        shapes.append(call("glGetColorTable", target, format, type, Room(size * dice.choice([12, 12, 12, 8, 4]))))
    pname = dice.choice(["COLOR_TABLE_WIDTH", "COLOR_TABLE_RED_SIZE"])
    return [*shapes, call("glGetColorTableParameteriv", target, pname, Room(1))]


def mode_shapes(dice):
    def both(name, *args, values):
        return [call(name, *args, value) for value in values]

    cap = dice.choice(["COLOR_TABLE", "SHARED_TEXTURE_PALETTE_EXT", "TEXTURE_COLOR_TABLE_SGI"])
    choices = [
        [call("glEnable", cap), call("glDisable", cap), call("glIsEnabled", cap)],
        both("glActiveTexture", values=[gl.TEXTURE0, gl.TEXTURE0 + 1]),
        both(
            "glPixelStorei", dice.choice(["PACK_SKIP_PIXELS", "UNPACK_SKIP_PIXELS", "PACK_SWAP_BYTES"]), values=[0, 1]
        ),
        both("glPixelTransferf", dice.choice(["RED_SCALE", "GREEN_BIAS", "MAP_COLOR"]), values=[0.0, 0.5]),
        both("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_SCALE", values=[(1.0,) * 4, (0.5,) * 4]),
        [call("glGetError"), call("glGetError", pending="INVALID_ENUM"), call("glBindTexture", "TEXTURE_1D", 1)],
    ]
    return [shape for shapes in dice.sample(choices, dice.randint(0, 2)) for shape in shapes]


def rare_shapes(seed):
    maker = RandomCalls(seed, 0, lambda function: function.method not in ("begin", "new_list", "bind_buffer"))
    return [
        *(maker.call() for _ in range(4)),
        call("glDeleteTextures", 1, (1,)),
        call("glPushAttrib", gl.ALL_ATTRIB_BITS),
        call("glPopAttrib"),
        call("glGetIntegerv", "TEXTURE_BINDING_2D", Room(1)),
        call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 2, 1, 0, "COLOR_INDEX", "UNSIGNED_BYTE", bytes(2)),
        call("glGetTexImage", "TEXTURE_2D", 0, *RGBA8, Room(8)),
    ]


def irregular_calls(seed, length=500):
    dice = random.Random(seed)
    common = [shape for target in dice.sample(TARGETS, 2) for shape in table_shapes(dice, target)]
    common += [call("glBindTexture", "TEXTURE_2D", name) for name in range(3)] + mode_shapes(dice)
    rare = rare_shapes(seed)

    def filled(shape):
        if gl.FLOAT in shape.args and dice.random() < 0.98:
            return shape.with_bytes(lambda data: b"".join(struct.pack("<f", dice.random()) for _ in data[::4]))
        return shape.with_bytes(lambda data: dice.randbytes(len(data)))

    return [filled(dice.choice(rare if dice.random() < 0.015 else common)) for _ in range(length)]


def palette_calls(length, target="TEXTURE_2D"):
    """Binds, loads of two widths and read-backs, with nothing else between them."""
    dice = random.Random(0)
    shapes = [
        *(call("glBindTexture", "TEXTURE_2D", name) for name in (1, 2, 3)),
        *(call("glColorTable", target, "RGBA8", width, *RGBA8, bytes(4 * width)) for width in (2, 4)),
        call("glGetColorTable", target, *RGBA8, Room(16)),
    ]
    return [dice.choice(shapes).with_bytes(lambda data: dice.randbytes(len(data))) for _ in range(length)]


def streaming_calls(seed, length=700):
    """Updates of texels and palettes, some from pixel buffers, draws and list calls. What they rely on may change."""
    dice = random.Random(seed)
    unpack, shared = "PIXEL_UNPACK_BUFFER", "SHARED_TEXTURE_PALETTE_EXT"

    def bind():
        return [call("glBindTexture", "TEXTURE_2D", dice.randrange(3))]

    def buffer(name):
        return call("glBindBuffer", unpack, name)

    def from_anywhere(name, *args, size):
        if dice.random() < 0.5:
            return [buffer(0), call(name, *args, dice.randbytes(size))]
        offset, short = dice.choice([0, 0, 16]), dice.random() < 0.01
        write = call("glBufferSubData", unpack, offset, size - short, dice.randbytes(size - short))
        return [buffer(dice.choice([1, 1, 2])), *[write] * (dice.random() < 0.98), call(name, *args, Offset(offset))]

    def image():
        internal, format = dice.choice([("COLOR_INDEX8_EXT", "COLOR_INDEX")] * 3 + [("LUMINANCE8", "LUMINANCE")])
        data = dice.choice([None, bytes(16), bytes(16)])
        return [
            buffer(0),
            call("glTexImage2D", "TEXTURE_2D", 0, internal, dice.choice([4, 8]), 2, 0, format, BYTE, data),
        ]

    def update():
        box = dice.choice([(0, 0, 4, 1), (2, 1, 2, 1), (4, 0, 4, 1), (0, 0, 4, 2), (dice.randrange(-1, 8), 0, 2, 1)])
        format = dice.choice(["COLOR_INDEX"] * 4 + ["LUMINANCE"])
        calls = from_anywhere("glTexSubImage2D", "TEXTURE_2D", 0, *box, format, BYTE, size=4 * box[3])
        few = dice.random() < 0.97  # so that an index past the end of the palette comes late
        return [each.with_bytes(lambda data: bytes(value % 4 for value in data)) if few else each for each in calls]

    def palette():
        width = dice.choice([4, 8])
        target = dice.choice(["TEXTURE_2D", "TEXTURE_2D", shared, "COLOR_TABLE", TARGETS[-1]])
        return from_anywhere("glColorTable", target, "RGBA8", width, *RGBA8, size=4 * width)

    def switch():
        return [call(dice.choice(["glEnable", "glDisable", "glDisable"]), dice.choice([shared, "COLOR_TABLE"]))]

    def new_list():
        body = [each for _ in range(dice.randrange(4)) for each in dice.choice([bind, palette, palette, switch])()]
        return [call("glNewList", dice.randint(1, 3), "COMPILE"), *body, call("glEndList")]

    def store():
        return [
            buffer(dice.randint(1, 2)),
            call("glBufferData", unpack, dice.choice([64, 64, 20]), None, "STREAM_DRAW"),
        ]

    def mapped():
        return [call("glMapBuffer", unpack, "WRITE_ONLY"), *update(), buffer(1), call("glUnmapBuffer", unpack)]

    def fixed(name, *args):
        return lambda: [call(name, *args)]

    def use():
        return [call("lutraceUse", 0, "TEXTURE_2D", dice.randint(1, 2), 0, added="use")]

    def pushed():
        push, pop = dice.choice([("glPushAttrib", "glPopAttrib")] * 3 + [("glPushClientAttrib", "glPopClientAttrib")])
        mask = dice.choice([gl.TEXTURE_BIT, gl.ENABLE_BIT]) if push == "glPushAttrib" else gl.CLIENT_PIXEL_STORE_BIT
        body = [each for _ in range(dice.randrange(4)) for each in dice.choice(common)()]
        return [call(push, mask), *body, *[call(pop)] * dice.choice([1] * 50 + [0, 2])]

    common = [
        *[pushed] * (seed % 3),
        bind,
        update,
        update,
        update,
        palette,
        use,
        lambda: [call("glCallList", dice.randint(1, 3))],
    ]
    common += [fixed("glGetColorTable", "TEXTURE_2D", *RGBA8, Room(32)), *[switch] * (seed % 2)]
    common += [lambda: from_anywhere("glColorSubTable", "TEXTURE_2D", 1, 2, *RGBA8, size=8)]
    common += [lambda: from_anywhere("glDrawPixels", 4, 1, "LUMINANCE", BYTE, size=4)] * (seed // 2 % 2)
    rare = [image, new_list, store, mapped, fixed("glDeleteTextures", 1, (1,)), fixed("glDeleteBuffers", 1, (2,))]
    rare += [fixed("glGetTexImage", "TEXTURE_2D", 0, *RGBA8, Room(64))] * 6 + [fixed("glDeleteLists", 1, 1)]
    rare += [fixed("glGetBufferSubData", unpack, 0, 20, Room(20)), fixed("glPixelTransferi", "INDEX_OFFSET", 1)]
    rare += [fixed(name, "MINMAX") for name in ("glEnable", "glDisable", "glDisable")]
    rare += [fixed("glGetMinmax", "MINMAX", 1, *RGBA8, Room(8)), fixed("glPixelZoom", 1.0, 1 - seed % 8 // 7 * 2.0)]
    rare += [
        fixed("glGetColorTable", TARGETS[-1], *RGBA8, Room(32)),
        fixed("glGetIntegerv", "TEXTURE_BINDING_2D", Room(1)),
    ]
    calls = [each for make in [store, store, store, *[bind, image, palette, new_list] * 5] for each in make()]
    return calls + [each for _ in range(length) for each in dice.choice(rare if dice.random() < 0.04 else common)()]
