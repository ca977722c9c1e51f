"""Compiles the interposer. As a setuptools command it runs before lutrace or numpy is installed."""

import importlib
import os
import platform
import shlex
import subprocess
import sys
import tempfile
import types
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools.command.build_ext import build_ext

HERE = Path(__file__).resolve().parent
VARIANTS: dict[str, list[str]] = {"interposer.so": []}
if platform.machine() == "x86_64":
    VARIANTS["interposer32.so"] = ["-m32"]
_FLAGS = ["-std=gnu11", "-O2", "-Wall", "-Wextra", "-fPIC", "-shared", "-fvisibility=hidden", "-pthread"]


def _generator() -> types.ModuleType:
    """Imports the generator without running the packages' `__init__`, which need the dependencies."""
    for package in ("", "formats", "tracer", "tracer.native"):
        module = types.ModuleType(f"_lutrace_source.{package}".rstrip("."))
        module.__path__ = [str(HERE.parents[1].joinpath(*package.split(".")))]
        sys.modules.setdefault(module.__name__, module)
    return importlib.import_module("_lutrace_source.tracer.native.generate")


def _compiler() -> list[str]:
    return shlex.split(f"{os.environ.get('CC', 'cc')} {os.environ.get('CFLAGS', '')}")


def compile_interposer(output: Path, extra_flags: Sequence[str] = ()) -> str | None:
    """Gives what the compiler said if it failed. CC and CFLAGS are honored."""
    with tempfile.TemporaryDirectory() as scratch:
        sources = [*sorted(HERE.glob("*.c")), _generator().generate(Path(scratch))]
        command = [*_compiler(), *_FLAGS, *extra_flags, f"-I{HERE}", f"-I{scratch}", *sources, "-o", output, "-ldl"]
        try:
            done = subprocess.run(command, capture_output=True, text=True, check=False)
        except OSError as error:
            return str(error)
    return done.stderr or "the compiler failed" if done.returncode else None


def _compile_variants(folder: Path, variants: dict[str, list[str]]) -> dict[str, str | None]:
    _generator()  # which threads must not import at once
    with ThreadPoolExecutor() as pool:
        failures = pool.map(lambda name: compile_interposer(folder / name, variants[name]), variants)
    return dict(zip(variants, failures, strict=True))


class BuildInterposer(build_ext):
    """A failure is a warning: everything but native recording works without the interposer."""

    def run(self) -> None:
        self._built: list[Path] = []
        if sys.platform != "linux":
            return
        folder = HERE if self.inplace or self.editable_mode else Path(self.build_lib, "lutrace", "tracer", "native")
        folder.mkdir(parents=True, exist_ok=True)
        for name in VARIANTS:
            (folder / name).unlink(missing_ok=True)
        for name, failure in _compile_variants(folder, VARIANTS).items():
            if failure:
                self.warn(f"{name} was not built: {failure}")
            else:
                self._built.append(folder / name)

    def get_outputs(self) -> list[str]:
        return [str(path) for path in getattr(self, "_built", [])]

    def get_output_mapping(self) -> dict[str, str]:
        return {}


def has_multilib() -> bool:
    command = [*_compiler(), "-m32", "-shared", "-x", "c", "-", "-o", os.devnull]
    return not subprocess.run(command, input=b"#include <errno.h>\n", capture_output=True, check=False).returncode


if __name__ == "__main__":  # in a checkout: rebuilds in place, with warnings as errors
    _strict = {name: ["-Werror", *flags] for name, flags in VARIANTS.items() if not flags or has_multilib()}
    sys.exit(next(filter(None, _compile_variants(HERE, _strict).values()), None))
