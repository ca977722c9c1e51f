"""One large image through the reference, in this process."""

import statistics
import sys
import time

import numpy as np
from benchmarks.measuring import row, table

import lutrace
from lutrace.formats import Call, Header, Trace, gl

WIDTH, HEIGHT = 1920, 1080


def report(settings):
    height = settings.scaled(HEIGHT)
    generator = np.random.default_rng(0)
    pixels = generator.integers(0, 256, (height, WIDTH, 4), np.uint8)
    entries = generator.integers(0, 256, (256, 4), np.uint8)
    rgba8 = gl.RGBA, gl.UNSIGNED_BYTE
    calls = [
        Call("glColorTable", (gl.COLOR_TABLE, gl.RGBA, 256, *rgba8, entries.tobytes())),
        Call("glEnable", (gl.COLOR_TABLE,)),
        Call("glDrawPixels", (WIDTH, height, *rgba8, pixels.tobytes())),
    ]
    trace = Trace(Header(), calls)

    def by_lutrace():
        return list(lutrace.replay(trace).calls())[-1].out

    def by_take():
        out = np.empty_like(pixels)
        for channel in range(4):
            out[..., channel] = np.take(entries[:, channel], pixels[..., channel])
        return out

    if by_lutrace() != by_take().tobytes():
        sys.exit("the two lookups disagree")
    turns = [(milliseconds(by_lutrace), milliseconds(by_take)) for _ in range(4 * settings.rounds)]
    ours, peer = map(statistics.median, zip(*turns, strict=True))
    table("An image")
    row(f"{WIDTH}x{height} RGBA8 through one table", ours, peer, "ms", "numpy `take`")


def milliseconds(work):
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)
