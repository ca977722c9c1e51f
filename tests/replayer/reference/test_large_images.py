"""Large images take short cuts, which give what the plain path gives."""

import random

import numpy as np
import pytest

from lutrace.formats import Room
from lutrace.replayer.compare.pixels import Leeway
from lutrace.replayer.compare.trace_against_reference import judge
from lutrace.replayer.reference.commands import texture_images
from support import call, load, replayed, trace_of
from support.irregular import either_way

RGBA8 = "RGBA", "UNSIGNED_BYTE"
INDICES = "COLOR_INDEX", "UNSIGNED_BYTE"


def updates(dice, side, count, layout, pixel_bytes):
    for _ in range(count):
        width, height = dice.randint(1, 4), dice.randint(1, 4)
        x, y = dice.randrange(side - 4), dice.randrange(side - 4)
        data = dice.randbytes(width * height * pixel_bytes)
        yield call("glTexSubImage2D", "TEXTURE_2D", 0, x, y, width, height, *layout, data)


@pytest.mark.parametrize(("internal", "layout", "pixel_bytes"), [("COLOR_INDEX8_EXT", INDICES, 1), ("RGBA8", RGBA8, 4)])
def test_updates_land_in_order(internal, layout, pixel_bytes):
    dice, side = random.Random(1), 128
    image = np.zeros((side, side, pixel_bytes), np.uint8)
    calls = [
        call("glPixelStorei", "UNPACK_ALIGNMENT", 1),
        call("glTexImage2D", "TEXTURE_2D", 0, internal, side, side, 0, *layout, image.tobytes()),
    ]
    expected = []
    for count in (1, 5, 200):
        for update in updates(dice, side, count, layout, pixel_bytes):
            x, y, width, height = update.args[2:6]
            image[y : y + height, x : x + width] = np.frombuffer(update.args[-1], np.uint8).reshape(height, width, -1)
            calls.append(update)
        calls.append(call("glGetTexImage", "TEXTURE_2D", 0, *layout, Room(image.size)))
        expected.append(image.tobytes())
    assert either_way(lambda: [each.out for each in replayed(*calls) if each.out]) == expected


def test_small_updates_copy_the_image_once_when_it_is_read(monkeypatch):
    copies, pasted = [], texture_images.pasted
    monkeypatch.setattr(texture_images, "pasted", lambda *args: copies.append(len(args[1])) or pasted(*args))
    replayed(
        call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 512, 512, 0, *INDICES, bytes(512 * 512)),
        *updates(random.Random(0), 512, 300, INDICES, 4),
        call("glGetTexImage", "TEXTURE_2D", 0, *INDICES, Room(512 * 512)),
    )
    assert copies == [300]


@pytest.mark.parametrize(
    ("format", "type", "swap"),
    [("LUMINANCE", "UNSIGNED_SHORT", 0), ("ALPHA", "SHORT", 0), ("GREEN", "UNSIGNED_SHORT", 1)],
)
def test_an_image_of_one_16_bit_component(format, type, swap):
    dice, side = random.Random(2), 128
    pixels = dice.randbytes(2 * side * side)
    calls = [
        call("glPixelStorei", "UNPACK_SWAP_BYTES", swap),
        call("glPixelTransferf", "GREEN_SCALE", 0.75),
        load(dice.randbytes(4 * 64)),
        call("glEnable", "COLOR_TABLE"),
        call("glDrawPixels", side, side, format, type, pixels),
        call("glTexImage2D", "TEXTURE_2D", 0, "LUMINANCE_ALPHA", side, side, 0, format, type, pixels),
        call("glGetTexImage", "TEXTURE_2D", 0, "RGBA", "FLOAT", Room(16 * side * side)),
    ]
    results = either_way(lambda: replayed(*calls))
    results[4].out = bytes([results[4].out[0] ^ 0x80]) + results[4].out[1:]
    (message,) = either_way(lambda: [each.message for each in judge(trace_of(*results), Leeway())[0].differences])
    assert "pixel (0, 0) red" in message
