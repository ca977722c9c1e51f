"""Finds the current context, whichever window system PyOpenGL believes that it is on.

With WAYLAND_DISPLAY set, PyOpenGL 3.1 asks EGL alone, although the program's toolkit may well use GLX.
It then sees no context, and so no extensions.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

_QUERIES = {
    "libGLX.so.0": "glXGetCurrentContext",
    "libGL.so.1": "glXGetCurrentContext",
    "libEGL.so.1": "eglGetCurrentContext",
}


class CurrentContext:
    def __init__(self, by_pyopengl: Callable[[], Any]) -> None:
        self._by_pyopengl = by_pyopengl
        self._others: dict[str, Callable[[], Any]] = {}

    def __call__(self) -> int:
        """Its address, or 0."""
        handle = self._by_pyopengl()
        address = handle if isinstance(handle, int) else ctypes.cast(handle, ctypes.c_void_p).value
        return address or self._by_others() or self._by_newly_loaded()

    def _by_others(self) -> int:
        return next(filter(None, (query() for query in self._others.values())), 0)

    def _by_newly_loaded(self) -> int:
        for library in _QUERIES.keys() - self._others.keys() if sys.platform == "linux" else ():
            with contextlib.suppress(OSError, AttributeError):
                loaded = ctypes.CDLL(library, os.RTLD_NOLOAD)
                self._others[library] = ctypes.CFUNCTYPE(ctypes.c_void_p)((_QUERIES[library], loaded))
        return self._by_others()


def look_everywhere(platform: Any) -> None:
    if type(platform).__name__ == "EGLPlatform" and not isinstance(platform.GetCurrentContext, CurrentContext):
        platform.GetCurrentContext = platform.CurrentContextIsValid = CurrentContext(platform.GetCurrentContext)


def look_everywhere_from_the_start(base_platform: ModuleType) -> None:
    """`install` copies a platform's functions to where the rest of PyOpenGL takes them from."""
    install = base_platform.BasePlatform.install

    def look_everywhere_and_install(platform: Any, *args: Any) -> Any:
        look_everywhere(platform)
        return install(platform, *args)

    base_platform.BasePlatform.install = look_everywhere_and_install
