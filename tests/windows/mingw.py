"""Compiles the small Windows programs of the tests."""

import subprocess
from pathlib import Path

COMPILERS = {64: "x86_64-w64-mingw32-gcc", 32: "i686-w64-mingw32-gcc"}
WGL = ("-lopengl32", "-lgdi32")


class MinGW:
    def __init__(self, folder):
        self._folder = Path(folder)
        self._built = {}

    def build(self, source, *flags, bits=64, name=None):
        """Compiles once a session. The programs and libraries of one width share a folder."""
        if (key := (source, flags, bits, name)) not in self._built:
            output = self._folder / str(bits) / (name or f"{source.stem}-{len(self._built)}.exe")
            output.parent.mkdir(parents=True, exist_ok=True)
            command = [COMPILERS[bits], "-O1", "-Wall", "-Wextra", "-Werror", source, "-o", output, *flags]
            done = subprocess.run(command, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            self._built[key] = output
        return self._built[key]
