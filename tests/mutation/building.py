"""Builds the mutation driver: an OSMesa library whose fault, if any, the environment variable FAULT names."""

import subprocess
from pathlib import Path

SOURCES = sorted((Path(__file__).parent / "driver").glob("*.c"))
# With -Bsymbolic, one entry point that calls another gets ours, whichever GL the process has loaded besides.
_FLAGS = ("-O1", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-fvisibility=hidden", "-Wl,-Bsymbolic")


def build(folder, *flags):
    """Returns the path of the library, for `--driver osmesa:PATH`."""
    library = Path(folder) / "libmutation.so"
    library.parent.mkdir(parents=True, exist_ok=True)
    done = subprocess.run(["cc", *_FLAGS, *flags, *SOURCES, "-o", library, "-lm"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return library
