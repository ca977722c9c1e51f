"""Compiles the interposer. As a setuptools command it runs before lutrace or numpy is installed."""

import argparse
import importlib
import os
import platform
import shlex
import subprocess
import sys
import tempfile
import types
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from setuptools.command.build_ext import build_ext

HERE = Path(__file__).resolve().parent
# Each includes only those after it. linux/ or windows/ stands before them all, and gives what base/platform.h declares.
FOLDERS = ("entry", "routing", "lists", "textures", "pixels", "host", "context", "base")
# The loops over pixels need the compiler's vectors, and must give the same results on every processor.
_FLAGS = ["-std=gnu11", "-O2", "-ftree-vectorize", "-fno-trapping-math", "-ffp-contract=off", "-Wall", "-Wextra"]
_LINUX_FLAGS = ["-fPIC", "-shared", "-fvisibility=hidden", "-pthread"]
# Windows aligns the stack less than GCC assumes: to 4 bytes in 32-bit code, and never to the 32 of AVX.
_WINDOWS_FLAGS = ["-static", "-s", "-mstackrealign", "-Wa,-muse-unaligned-vector-move", "-Wl,--no-insert-timestamp"]
_MINGW = {"": "x86_64-w64-mingw32-gcc", "32": "i686-w64-mingw32-gcc"}  # by the ending of the files' names

Job = Callable[[Path], str | None]  # makes this file, or gives what the compiler said


def _source(name: str) -> types.ModuleType:
    """Imports a module of `codegen` without running the packages' `__init__`, which need the dependencies."""
    for package in ("", "formats", "tracer", "tracer.native", "tracer.native.codegen"):
        module = types.ModuleType(f"_lutrace_source.{package}".rstrip("."))
        module.__path__ = [str(HERE.parents[1].joinpath(*package.split(".")))]
        sys.modules.setdefault(module.__name__, module)
    return importlib.import_module(f"_lutrace_source.tracer.native.codegen.{name}")


def _words(command: str) -> list[str]:
    return shlex.split(command, posix=os.name == "posix")


def _linux_compiler(command: str | None = None) -> list[str]:
    return _words(f"{command or os.environ.get('CC', 'cc')} {os.environ.get('CFLAGS', '')}")


def _run(command: Sequence[str | Path], text: str = "") -> str | None:
    try:
        done = subprocess.run(command, input=text, capture_output=True, text=True, errors="replace", check=False)
    except OSError as error:
        return f"cannot run {command[0]}: {error.strerror}"
    return done.stderr or "the compiler failed" if done.returncode else None


def _sources(system: str, scratch: Path) -> list[str | Path]:
    """With the flags that find their headers."""
    wrappers = _source("generate").generate(scratch, windows=system == "windows")
    files = [file for folder in (system, *FOLDERS) for file in sorted((HERE / folder).glob("*.c"))]
    return [*(f"-iquote{folder}" for folder in (HERE, HERE / system, scratch)), *files, wrappers]


def compile_interposer(output: Path, extra_flags: Sequence[str] = (), compiler: str | None = None) -> str | None:
    """For Linux. Gives what the compiler said if it failed. CC and CFLAGS are honored."""
    with tempfile.TemporaryDirectory() as scratch:
        flags = [*_FLAGS, *_LINUX_FLAGS, *extra_flags]
        return _run([*_linux_compiler(compiler), *flags, *_sources("linux", Path(scratch)), "-o", output, "-ldl"])


def _compile_dll(command: list[str], output: Path) -> str | None:
    with tempfile.TemporaryDirectory() as scratch:
        gl_h = Path(scratch, "gl.i")
        if failure := _run([*command, "-E", "-x", "c", "-", "-o", gl_h], "#include <GL/gl.h>\n"):
            return failure
        exports = _source("opengl32").generate(Path(scratch), gl_h.read_text(errors="replace"))
        return _run([*command, "-shared", *_sources("windows", Path(scratch)), exports, "-o", output])


def _compile_injector(command: list[str], output: Path) -> str | None:
    return _run([*command, HERE / "windows" / "injector" / "injector.c", "-o", output])


def _linux_jobs(flags: list[str], cc: str | None = None, cc32: str | None = None) -> dict[str, Job]:
    jobs: dict[str, Job] = {"interposer.so": partial(compile_interposer, extra_flags=flags, compiler=cc)}
    if cc32:
        jobs["interposer32.so"] = partial(compile_interposer, extra_flags=flags, compiler=cc32)
    elif platform.machine() == "x86_64" and has_multilib(cc):
        jobs["interposer32.so"] = partial(compile_interposer, extra_flags=[*flags, "-m32"], compiler=cc)
    return jobs


def _windows_jobs(flags: list[str], cc: str | None = None, cc32: str | None = None) -> dict[str, Job]:
    jobs: dict[str, Job] = {}
    for ending, compiler in (("", cc), ("32", cc32)):
        command = [*_words(compiler or _MINGW[ending]), *_FLAGS, *_WINDOWS_FLAGS, *flags]
        jobs[f"interposer{ending}.dll"] = partial(_compile_dll, command)
        jobs[f"injector{ending}.exe"] = partial(_compile_injector, command)
    return jobs


def _run_jobs(folder: Path, jobs: dict[str, Job]) -> dict[str, str | None]:
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("generate", "opengl32"):
        _source(name)  # which threads must not import at once
    with ThreadPoolExecutor() as pool:
        failures = pool.map(lambda name: jobs[name](folder / name), jobs)
    return dict(zip(jobs, failures, strict=True))


class BuildInterposer(build_ext):
    """A failure is a warning: everything but native recording works without the interposer."""

    def run(self) -> None:
        self._built: list[Path] = []
        if sys.platform not in ("linux", "win32"):
            return
        folder = HERE if self.inplace or self.editable_mode else Path(self.build_lib, "lutrace", "tracer", "native")
        jobs = _windows_jobs([]) if sys.platform == "win32" else _linux_jobs([])
        for name in {*jobs, "interposer32.so"}:
            (folder / name).unlink(missing_ok=True)
        for name, failure in _run_jobs(folder, jobs).items():
            if failure:
                self.warn(f"{name} was not built, and only native recording needs it: {failure}")
            else:
                self._built.append(folder / name)

    def get_outputs(self) -> list[str]:
        return [str(path) for path in getattr(self, "_built", [])]

    def get_output_mapping(self) -> dict[str, str]:
        return {}


def has_multilib(compiler: str | None = None) -> bool:
    command = [*_linux_compiler(compiler), "-m32", "-shared", "-x", "c", "-", "-o", os.devnull]
    return _run(command, "#include <errno.h>\n") is None


def main() -> str | None:
    parser = argparse.ArgumentParser(description="Builds the native recorder, with warnings as errors.")
    parser.add_argument("--windows", action="store_true", default=os.name == "nt", help="for Windows, with MinGW")
    parser.add_argument("--output", type=Path, default=HERE, metavar="FOLDER", help="where to put it (in place)")
    parser.add_argument("--cc", metavar="COMMAND", help=f"the compiler ($CC or cc; {_MINGW['']})")
    parser.add_argument("--cc32", metavar="COMMAND", help=f"that for 32 bits (the same with -m32; {_MINGW['32']})")
    options = parser.parse_args()
    jobs = (_windows_jobs if options.windows else _linux_jobs)(["-Werror"], options.cc, options.cc32)
    return next(filter(None, _run_jobs(options.output, jobs).values()), None)


if __name__ == "__main__":
    sys.exit(main())
