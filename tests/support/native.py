"""Compiles the small C programs of the tests."""

import subprocess
from pathlib import Path

PROGRAMS = Path(__file__).resolve().parents[1] / "tracer" / "programs"
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g")
GLX = ("-lGL", "-lX11")


class Compiler:
    def __init__(self, folder, flags=()):
        self.folder, self._flags = Path(folder), flags
        self._built = {}

    def build(self, source, *flags, name=None):
        if (key := (source, flags, name)) not in self._built:
            output = self.folder / (name or f"{Path(source).stem}-{len(self._built)}")
            output.parent.mkdir(exist_ok=True)
            command = [
                "cc",
                "-O1",
                "-Wall",
                "-Wextra",
                "-Werror",
                *self._flags,
                PROGRAMS / source,
                "-o",
                output,
                *flags,
            ]
            done = subprocess.run(command, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            self._built[key] = output
        return self._built[key]
