"""Contexts on pbuffers, through EGL, which needs no window system."""

import ctypes
from typing import Any

from ....formats.errors import LutraceError
from .backend import Backend, handle_from, on_debian, pyopengl_platform

_SURFACELESS, _DEVICE = 0x31DD, 0x313F  # EGL platforms
_SURFACE_TYPE, _PBUFFER_BIT, _RENDERABLE_TYPE, _OPENGL_BIT = 0x3033, 1, 0x3040, 8
_RED_SIZE, _GREEN_SIZE, _BLUE_SIZE, _ALPHA_SIZE = 0x3024, 0x3023, 0x3022, 0x3021
_OPENGL_API, _WIDTH, _HEIGHT, _NONE = 0x30A2, 0x3057, 0x3056, 0x3038


class Egl(Backend):
    def __init__(self, width: int, height: int) -> None:
        try:
            super().__init__(pyopengl_platform("egl"), width, height)
            library = self.platform.EGL
        except (ImportError, AttributeError):
            library = None
        if not library:
            raise LutraceError("no EGL library was found" + on_debian("libegl1 and libegl-mesa0"))
        self._library = library
        wanted = [_SURFACE_TYPE, _PBUFFER_BIT, _RENDERABLE_TYPE, _OPENGL_BIT]
        wanted += [_RED_SIZE, 8, _GREEN_SIZE, 8, _BLUE_SIZE, 8, _ALPHA_SIZE, 8]
        self._config, count = ctypes.c_void_p(), ctypes.c_int()
        for display in self._displays():
            self._display = display
            if self._display and library.eglInitialize(self._display, None, None):
                library.eglChooseConfig(
                    self._display, _attributes(wanted), ctypes.byref(self._config), 1, ctypes.byref(count)
                )
                if count.value and library.eglBindAPI(_OPENGL_API):
                    return
        raise LutraceError("EGL has no display that offers desktop OpenGL in an RGBA8 pbuffer")

    def _displays(self) -> list[ctypes.c_void_p]:
        """Those that need no window system come first: a GPU, if there is one, then Mesa's software."""
        displays = []
        pointer = ctypes.c_void_p
        if address := self.platform.getExtensionProcedure(b"eglGetPlatformDisplayEXT"):
            get_display = ctypes.CFUNCTYPE(pointer, ctypes.c_uint, pointer, pointer)(address)
            if address := self.platform.getExtensionProcedure(b"eglQueryDevicesEXT"):
                devices, count = (pointer * 8)(), ctypes.c_int()
                query_devices = ctypes.CFUNCTYPE(ctypes.c_uint, ctypes.c_int, pointer, pointer)(address)
                query_devices(len(devices), devices, ctypes.byref(count))
                displays += [pointer(get_display(_DEVICE, device, None)) for device in devices[: count.value]]
            displays.append(pointer(get_display(_SURFACELESS, None, None)))
        return [*displays, handle_from(self._library.eglGetDisplay, None)]

    def create(self, shares: Any) -> Any:
        size = _attributes([_WIDTH, self.width, _HEIGHT, self.height])
        surface = handle_from(self._library.eglCreatePbufferSurface, self._display, self._config, size)
        context = handle_from(self._library.eglCreateContext, self._display, self._config, shares and shares[0], None)
        if not surface or not context:
            raise LutraceError(f"EGL cannot create a context (error 0x{self._library.eglGetError():X})")
        return context, surface

    def make_current(self, handle: Any) -> None:
        if not self._library.eglMakeCurrent(self._display, handle[1], handle[1], handle[0]):
            raise LutraceError("EGL cannot make a context current")

    def destroy(self, handle: Any) -> None:
        self._library.eglDestroyContext(self._display, handle[0])
        self._library.eglDestroySurface(self._display, handle[1])


def _attributes(values: list[int]) -> "ctypes.Array[ctypes.c_int]":
    return (ctypes.c_int * (len(values) + 1))(*values, _NONE)
