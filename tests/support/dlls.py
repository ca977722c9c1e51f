"""Builds, with MinGW, the drivers that the tests load on Windows. Usage: python tests/support/dlls.py FOLDER"""

import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
_HOST = TESTS / "windows" / "host"
_COMPILERS = {32: "i686-w64-mingw32-gcc", 64: "x86_64-w64-mingw32-gcc"}
_DLL = ("-O1", "-shared", "-static", "-Wl,--kill-at")


def mingw(bits, output, *arguments):
    command = [_COMPILERS[bits], "-Wall", "-Wextra", "-Werror", *arguments, "-o", output]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return output


def faulty_gl(folder, bits):
    return mingw(bits, folder / f"faulty_gl{bits}.dll", *_DLL, _HOST / "faulty_gl.c")


def build(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for bits in _COMPILERS:
        faulty_gl(folder, bits)
    for source in ("tracer/programs/faulty_driver.c", "replayer/drivers/hanging_driver.c"):
        mingw(64, folder / f"{Path(source).stem}.dll", *_DLL, "-include", _HOST / "posix.h", TESTS / source)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
