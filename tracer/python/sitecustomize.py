"""Starts the recorder when a program that `lutrace record` runs imports PyOpenGL.

This folder is first on that program's PYTHONPATH. It leaves `sys.path` again at once.
"""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_HERE = os.path.dirname(os.path.abspath(__file__))


def _start(base_platform: ModuleType) -> None:
    import ctypes

    package = ModuleType("_lutrace_recorder")
    package.__path__ = [_HERE]
    sys.modules[package.__name__] = package
    importlib.import_module("_lutrace_recorder.window_systems").look_everywhere_from_the_start(base_platform)
    if os.name == "posix" and hasattr(ctypes.CDLL(None), "lutrace_interposer"):
        return  # which sees the same calls, and those of C libraries too
    importlib.import_module("_lutrace_recorder.hooks").start(base_platform, os.environ["LUTRACE_HOST"])


class _Finder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name != "OpenGL.platform.baseplatform":
            return None
        sys.meta_path.remove(self)
        spec = importlib.util.find_spec(name)
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_start(module: ModuleType) -> None:
                execute(module)
                _start(module)

            setattr(spec.loader, "exec_module", execute_and_start)  # noqa: B010 (a method, to mypy)
        return spec


def _install() -> None:
    sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) != _HERE]
    if "LUTRACE_HOST" in os.environ:
        sys.meta_path.insert(0, _Finder())
    ours = sys.modules.pop("sitecustomize")
    try:
        importlib.import_module("sitecustomize")  # the one that this file has hidden
    except ModuleNotFoundError as error:
        if error.name != "sitecustomize":
            raise
    finally:
        sys.modules.setdefault("sitecustomize", ours)


if __name__ == "sitecustomize":
    _install()
