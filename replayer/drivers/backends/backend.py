"""What every back end offers."""

import ctypes
import importlib
import os
from abc import ABC, abstractmethod
from typing import Any


class Backend(ABC):
    """A context's handle is whatever its window system needs to name it again."""

    needs_framebuffer_object = False

    def __init__(self, platform: Any, width: int, height: int) -> None:
        self.platform, self.width, self.height = platform, width, height

    def address_of(self, name: str) -> int | None:
        """PyOpenGL's wrappers reset state and call glGetError, so we take the entry points under them."""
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


def pyopengl_platform(platform: str | None) -> Any:
    os.environ.pop("PYOPENGL_PLATFORM", None)
    if platform:
        os.environ["PYOPENGL_PLATFORM"] = platform
    return importlib.import_module("OpenGL.platform").PLATFORM


def handle_from(function: Any, *args: Any) -> ctypes.c_void_p:
    function.restype = ctypes.c_void_p
    return ctypes.c_void_p(function(*args))
