"""Contexts through WGL, on the display's driver, Microsoft's software renderer or a given DLL. OpenGL 1.1 will do."""

import ctypes
import os
from types import SimpleNamespace
from typing import Any

from ....formats import gl
from ....formats.errors import LutraceError
from . import win32
from .backend import Backend, given_library, handle_from
from .win32 import PixelFormat

_GENERIC = "generic"
_NO_ADDRESS = (None, 1, 2, 3, ctypes.c_void_p(-1).value)  # the ways in which drivers say that they lack a function
_COLOR_BUFFER_BIT = 0x4000


class Wgl(Backend):
    """All contexts draw on one surface: a bitmap for Microsoft's renderer, and a window for any other."""

    def __init__(self, width: int, height: int, which: str = "") -> None:
        if os.name != "nt":
            raise LutraceError("only Windows has WGL")
        if which in ("", _GENERIC):
            library, gdi = win32.system_library("opengl32"), win32.system_library("gdi32")
            self._describe, self._set_format = gdi.DescribePixelFormat, gdi.SetPixelFormat
        else:  # GDI would ask the system's OpenGL about formats
            library = given_library(which, "wglDescribePixelFormat", "an OpenGL")
            self._describe, self._set_format = library.wglDescribePixelFormat, library.wglSetPixelFormat
        self._library: Any = library
        super().__init__(SimpleNamespace(GL=library, getExtensionProcedure=self._extension_address), width, height)
        self._device: ctypes.c_void_p
        if which != _GENERIC and self._open_window(software_too=bool(which)):
            return
        self._device = win32.bitmap_device(width, height)
        formats = self._formats(win32.DRAW_TO_BITMAP).items()
        if not self._choose({n: each for n, each in formats if each.is_software and _suits_the_bitmap(each)}):
            raise LutraceError(
                "no RGBA pixel format here is a generic one, so Microsoft's software renderer is absent; try wgl"
                if which == _GENERIC
                else "no pixel format here offers OpenGL in RGBA"
            )

    def _extension_address(self, name: bytes) -> int | None:
        address = handle_from(self._library.wglGetProcAddress, name).value
        return None if address in _NO_ADDRESS else address

    def _formats(self, surface: int) -> dict[int, PixelFormat]:
        """The device's RGBA formats for this kind of surface, by number."""
        needed, size = surface | win32.SUPPORT_OPENGL, ctypes.sizeof(PixelFormat)
        found = {}
        for number in range(1, self._describe(self._device, 1, size, ctypes.byref(PixelFormat())) + 1):
            self._describe(self._device, number, size, ctypes.byref(described := PixelFormat()))
            if described.flags & (needed | win32.STEREO) == needed and not described.indexed:
                found[number] = described
        return found

    def _choose(self, formats: dict[int, PixelFormat]) -> bool:
        """Sets the best of these, if there is any. ChoosePixelFormat cannot be told which renderer we want."""
        if not formats:
            return False
        number = min(formats, key=lambda number: _shortcomings(formats[number]))
        if not self._set_format(self._device, number, ctypes.byref(formats[number])):
            raise win32.failure(f"pixel format {number} cannot be set")
        return True

    def _open_window(self, software_too: bool) -> bool:
        window = win32.Window(self.width, self.height)
        self._device = window.device
        formats = self._formats(win32.DRAW_TO_WINDOW).items()
        if not self._choose({number: each for number, each in formats if software_too or not each.is_software}):
            return False
        self.make_current(context := self.create(None))
        # A hidden window need not own its pixels. Drivers too old for frame buffer objects may drop them.
        self.needs_framebuffer_object = b"GL_EXT_framebuffer_object" in self._extensions()
        if not self.needs_framebuffer_object and not self._keeps_pixels():
            window.show()
        self._library.wglMakeCurrent(None, None)
        self.destroy(context)
        return True

    def _extensions(self) -> list[bytes]:
        address = handle_from(self._library.glGetString, gl.EXTENSIONS)
        return ctypes.string_at(address).split() if address else []

    def _keeps_pixels(self) -> bool:
        self._library.glClearColor(*map(ctypes.c_float, (1, 0, 1, 1)))
        self._library.glClear(_COLOR_BUFFER_BIT)
        pixel = ctypes.create_string_buffer(64)
        self._library.glReadPixels(self.width - 1, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel)
        return [byte > 127 for byte in pixel.raw[:3]] == [True, False, True]

    def create(self, shares: Any) -> Any:
        if not (context := handle_from(self._library.wglCreateContext, self._device)):
            raise win32.failure("WGL cannot create a context")
        if shares and not self._library.wglShareLists(shares, context):
            self.destroy(context)
            raise LutraceError("WGL cannot let two contexts share their objects")
        return context

    def make_current(self, handle: Any) -> None:
        if not self._library.wglMakeCurrent(self._device, handle):
            raise win32.failure("WGL cannot make a context current")

    def destroy(self, handle: Any) -> None:
        self._library.wglDeleteContext(handle)


def _suits_the_bitmap(format: PixelFormat) -> bool:
    return bool(format.color_bits == win32.BITMAP_DEPTH and not format.flags & win32.DOUBLEBUFFER)


def _shortcomings(format: PixelFormat) -> tuple[int, bool, bool]:
    """The best is RGBA8, accelerated, and has a back buffer, which no other window can cover."""
    distance = sum(abs(bits - 8) for bits in format.bits[:3]) * 16 + abs(format.bits[3] - 8)
    return distance, bool(format.flags & win32.GENERIC_FORMAT), not format.flags & win32.DOUBLEBUFFER
