"""Builds the wheels that need no compiler to install: one for Linux and one for Windows, each for any Python 3.

The native recorder does not link to Python. So both are the same wheel of Python files, with a system's binaries added.
"""

import argparse
import glob
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GLIBC = "2.17"
SOURCES = ["pyproject.toml", "README.md", "py.typed", "__init__.py", "__main__.py"]
PACKAGES = ["cli", "formats", "replayer", "tracer"]


def zig(processor: str) -> str:
    """A compiler that links to an old glibc, whichever this machine has. Its linker spells `__etext` otherwise."""
    target = f"{processor}-linux-gnu.{GLIBC}"
    return shlex.join([sys.executable, "-m", "ziglang", "cc", "-target", target, "-s", "-D__etext=_etext"])


# Each system's platform tag, and the options with which tracer/native/build.py compiles for it.
SYSTEMS = {
    "linux": (f"manylinux_{GLIBC.replace('.', '_')}_x86_64", ["--cc", zig("x86_64"), "--cc32", zig("x86")]),
    "windows": ("win_amd64", ["--windows"]),
}


# Where systems keep the notices of MinGW-w64's runtime, which is linked into the binaries for Windows.
MINGW_NOTICES = ["/usr/share/doc/mingw-w64-common/copyright", "/usr/share/licenses/mingw*crt/COPYING*"]


def mingw_notices(given: str | None) -> str:
    paths = [path for pattern in ([given] if given else MINGW_NOTICES) for path in sorted(glob.glob(pattern))]
    if not paths:
        sys.exit("the wheel for Windows must carry the notices of MinGW-w64's runtime; name them with --mingw-notices")
    opening = "The DLLs and programs in this wheel contain parts of MinGW-w64's runtime, to which these notices apply."
    return "\n\n".join([opening, *(Path(path).read_text("utf-8") for path in paths)])


def python(*args: str | Path, **variables: str) -> None:
    if subprocess.run([sys.executable, *args], env=os.environ | variables, check=False).returncode:
        sys.exit(f"the wheels were not built, since this failed: {shlex.join(['python', *map(str, args)])}")


def python_files(scratch: Path) -> Path:
    """An unpacked wheel without binaries. It is made from a copy, so that nothing left in build/ gets into it."""
    source = scratch / "source"
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in SOURCES:
        shutil.copy(ROOT / name, source)
    python("-m", "pip", "wheel", "-q", "--no-deps", "--no-build-isolation", "-w", scratch, source, CC="false")
    python("-m", "zipfile", "--extract", next(scratch.glob("*.whl")), scratch / "files")
    return scratch / "files"


def build(system: str, files: Path, output: Path, notices: str | None) -> None:
    platform, options = SYSTEMS[system]
    tree = shutil.copytree(files, files.with_name(system))
    native = Path("tracer", "native")
    python("-P", ROOT / native / "build.py", "--output", tree / "lutrace" / native, *options, CFLAGS="")
    description = next(tree.glob("*.dist-info/WHEEL"))
    description.write_text(re.sub(r"(?m)^Tag: .*", f"Tag: py3-none-{platform}", description.read_text()))
    if system == "windows":
        (licenses := description.with_name("licenses")).mkdir(exist_ok=True)
        (licenses / "MinGW-w64-NOTICES.txt").write_text(mingw_notices(notices), "utf-8")
    for earlier in output.glob(f"lutrace-*-{platform}.whl"):
        earlier.unlink()
    python("-m", "wheel", "pack", tree, "--dest-dir", output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", metavar="FOLDER", help="where to put them (dist)")
    parser.add_argument("--only", choices=SYSTEMS, help="build this system's alone")
    parser.add_argument("--mingw-notices", metavar="FILE", help="those of MinGW-w64's runtime (the system's)")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        files = python_files(Path(scratch))
        for system in [options.only] if options.only else SYSTEMS:
            build(system, files, options.output, options.mingw_notices)


if __name__ == "__main__":
    main()
