"""Prints what a palette load costs a Windows program under Wine: natively, and through LD_PRELOAD.

PYTHONPATH=tests xvfb-run -a python -m windows.native.benchmark
"""

import statistics
import tempfile
from pathlib import Path

from windows.mingw import WGL, MinGW
from windows.native.recording import PROGRAMS, natively, preloaded
from windows.wine import Wine

ROUNDS = 5


def measure(wine, mingw, bits, folder):
    """Nanoseconds natively and through LD_PRELOAD, for each figure that the program prints."""
    program = mingw.build(PROGRAMS / "loads.c", *WGL, bits=bits)
    native, linux = (map(float, way(wine, folder, program).out.split()) for way in (natively, preloaded))
    return dict(zip(("median", "mean"), zip(native, linux, strict=True), strict=True))


def main():
    print("| A load | Native | `LD_PRELOAD` | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, Wine() as wine:
        mingw = MinGW(folder)
        for bits in (64, 32):
            turns = [measure(wine, mingw, bits, Path(folder)) for _ in range(ROUNDS)]
            for kind in turns[0]:
                native, linux = map(statistics.median, zip(*(turn[kind] for turn in turns), strict=True))
                print(f"| {bits}-bit, {kind} | {native:.0f} ns | {linux:.0f} ns | {native / linux:.2f} |", flush=True)


if __name__ == "__main__":
    main()
