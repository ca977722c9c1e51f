"""Contexts in client memory, through the system's OSMesa or a library given by its path."""

import ctypes
import sys
from types import SimpleNamespace
from typing import Any

from ....formats import gl
from ....formats.errors import LutraceError
from .backend import Backend, given_library, handle_from, on_debian, pyopengl_platform


class OsMesa(Backend):
    def __init__(self, width: int, height: int, path: str = "") -> None:
        if sys.platform == "win32" and not path:
            path = _dll_on_path()
        try:
            super().__init__(_given_osmesa(path) if path else pyopengl_platform("osmesa"), width, height)
            self._library = self.platform.GL
        except (ImportError, AttributeError):
            self._library = None
        if not self._library:
            raise LutraceError("no OSMesa library was found" + on_debian("libosmesa6"))

    def create(self, shares: Any) -> Any:
        if not (context := handle_from(self._library.OSMesaCreateContext, gl.RGBA, shares and shares[0])):
            raise LutraceError("OSMesa cannot create a context")
        return context, ctypes.create_string_buffer(4 * self.width * self.height)

    def make_current(self, handle: Any) -> None:
        if not self._library.OSMesaMakeCurrent(*handle, gl.UNSIGNED_BYTE, self.width, self.height) & 0xFF:
            raise LutraceError(f"OSMesa cannot draw on {self.width}x{self.height} pixels")

    def destroy(self, handle: Any) -> None:
        self._library.OSMesaDestroyContext(handle[0])


def _dll_on_path() -> str:
    from ctypes.util import find_library

    if not (path := find_library("osmesa")):
        raise LutraceError("no osmesa.dll was found on PATH; name one with osmesa:PATH")
    return path


def _given_osmesa(path: str) -> Any:
    """Stands in for PyOpenGL's platform, which would load the system's OSMesa too and mix their symbols."""
    library = given_library(path, "OSMesaGetProcAddress", "an OSMesa")
    library.OSMesaGetProcAddress.restype = ctypes.c_void_p
    return SimpleNamespace(GL=library, getExtensionProcedure=library.OSMesaGetProcAddress)
