"""Opens GL contexts through glfw, EGL or OSMesa. A process can use only one of them."""

import ctypes
import importlib
import os
import re
from abc import ABC, abstractmethod
from types import SimpleNamespace
from typing import Any

from ...formats import gl
from ...formats.errors import LutraceError

_SURFACELESS, _DEVICE = 0x31DD, 0x313F  # EGL platforms


def _pyopengl(platform: str | None) -> Any:
    os.environ.pop("PYOPENGL_PLATFORM", None)
    os.environ.update({"PYOPENGL_PLATFORM": platform} if platform else {})
    return importlib.import_module("OpenGL.platform").PLATFORM


def _given_osmesa(path: str) -> Any:
    """Stands in for PyOpenGL's platform, which would load the system's OSMesa too and mix their symbols."""
    library = ctypes.CDLL(os.path.abspath(path))
    if not hasattr(library, "OSMesaGetProcAddress"):
        raise LutraceError(f"{path} is not an OSMesa library")
    library.OSMesaGetProcAddress.restype = ctypes.c_void_p
    return SimpleNamespace(GL=library, getExtensionProcedure=library.OSMesaGetProcAddress)


class Backend(ABC):
    """A context's handle is whatever its window system needs to name it again."""

    needs_framebuffer_object = False

    def __init__(self, platform: Any, width: int, height: int) -> None:
        self.platform, self.width, self.height = platform, width, height

    def address_of(self, name: str) -> int | None:
        """PyOpenGL's wrappers reset state and poll errors, so we take the entry points under them."""
        for symbol in (name, "m" + name):  # Mesa can be built with its names mangled
            if entry := getattr(self.platform.GL, symbol, None):
                return ctypes.cast(entry, ctypes.c_void_p).value
        address: int | None = self.platform.getExtensionProcedure(name.encode())
        return address

    @abstractmethod
    def create(self, shares: Any) -> Any: ...

    @abstractmethod
    def make_current(self, handle: Any) -> None: ...

    @abstractmethod
    def destroy(self, handle: Any) -> None: ...


class Glfw(Backend):
    needs_framebuffer_object = True  # a hidden window owns none of its pixels

    def __init__(self, width: int, height: int) -> None:
        super().__init__(_pyopengl(None), width, height)
        self._glfw: Any = importlib.import_module("glfw")
        vars(self._glfw)["ERROR_REPORTING"] = "raise"
        try:
            self._glfw.init()
        except self._glfw.GLFWError as error:
            raise LutraceError(re.sub(r"^\(\d+\) b?['\"](.*)['\"]$", r"\1", str(error))) from None
        self._glfw.window_hint(self._glfw.VISIBLE, False)
        self._glfw.window_hint(self._glfw.ALPHA_BITS, 8)

    def create(self, shares: Any) -> Any:
        return self._glfw.create_window(self.width, self.height, "lutrace", None, shares)

    def make_current(self, handle: Any) -> None:
        self._glfw.make_context_current(handle)

    def destroy(self, handle: Any) -> None:
        self._glfw.destroy_window(handle)


class Egl(Backend):
    def __init__(self, width: int, height: int) -> None:
        super().__init__(_pyopengl("egl"), width, height)
        library = self.platform.EGL
        if not library:
            raise LutraceError("no EGL library was found (Debian: libegl1 and libegl-mesa0)")
        self._library = library
        wanted = [0x3033, 1, 0x3040, 8, 0x3024, 8, 0x3023, 8, 0x3022, 8, 0x3021, 8]  # pbuffer, OpenGL, RGBA8
        self._config, count = ctypes.c_void_p(), ctypes.c_int()
        for display in self._displays():
            self._display = display
            if self._display and library.eglInitialize(self._display, None, None):
                library.eglChooseConfig(
                    self._display, _attributes(wanted), ctypes.byref(self._config), 1, ctypes.byref(count)
                )
                if count.value and library.eglBindAPI(0x30A2):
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
                ctypes.CFUNCTYPE(ctypes.c_uint, ctypes.c_int, pointer, pointer)(address)(
                    8, devices, ctypes.byref(count)
                )
                displays += [pointer(get_display(_DEVICE, device, None)) for device in devices[: count.value]]
            displays.append(pointer(get_display(_SURFACELESS, None, None)))
        return [*displays, _handle(self._library.eglGetDisplay, None)]

    def create(self, shares: Any) -> Any:
        size = _attributes([0x3057, self.width, 0x3056, self.height])
        surface = _handle(self._library.eglCreatePbufferSurface, self._display, self._config, size)
        context = _handle(self._library.eglCreateContext, self._display, self._config, shares and shares[0], None)
        if not surface or not context:
            raise LutraceError(f"EGL cannot create a context (error 0x{self._library.eglGetError():X})")
        return context, surface

    def make_current(self, handle: Any) -> None:
        if not self._library.eglMakeCurrent(self._display, handle[1], handle[1], handle[0]):
            raise LutraceError("EGL cannot make a context current")

    def destroy(self, handle: Any) -> None:
        self._library.eglDestroyContext(self._display, handle[0])
        self._library.eglDestroySurface(self._display, handle[1])


class OsMesa(Backend):
    def __init__(self, path: str, width: int, height: int) -> None:
        try:
            super().__init__(_given_osmesa(path) if path else _pyopengl("osmesa"), width, height)
            self._library = self.platform.GL
        except (ImportError, AttributeError):
            self._library = None
        if not self._library:
            raise LutraceError("no OSMesa library was found (Debian: libosmesa6)")

    def create(self, shares: Any) -> Any:
        if not (context := _handle(self._library.OSMesaCreateContext, gl.RGBA, shares and shares[0])):
            raise LutraceError("OSMesa cannot create a context")
        return context, ctypes.create_string_buffer(4 * self.width * self.height)

    def make_current(self, handle: Any) -> None:
        if not self._library.OSMesaMakeCurrent(*handle, gl.UNSIGNED_BYTE, self.width, self.height) & 0xFF:
            raise LutraceError(f"OSMesa cannot draw on {self.width}x{self.height} pixels")

    def destroy(self, handle: Any) -> None:
        self._library.OSMesaDestroyContext(handle[0])


def _handle(function: Any, *args: Any) -> ctypes.c_void_p:
    function.restype = ctypes.c_void_p
    return ctypes.c_void_p(function(*args))


def _attributes(values: list[int]) -> "ctypes.Array[ctypes.c_int]":
    return (ctypes.c_int * (len(values) + 1))(*values, 0x3038)  # EGL_NONE ends the list


def open_backend(name: str, width: int, height: int) -> Backend:
    kind, _, path = name.partition(":")
    return OsMesa(path, width, height) if kind == "osmesa" else {"glfw": Glfw, "egl": Egl}[kind](width, height)
