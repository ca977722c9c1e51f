"""What every back end offers."""

import ctypes
import importlib
import os
import sys
from abc import ABC, abstractmethod
from typing import Any

from ....formats.errors import LutraceError

_BAD_EXE_FORMAT = 193


class Backend(ABC):
    """A context's handle is whatever its window system needs to name it again."""

    needs_framebuffer_object = False
    is_indirect = False
    endangered_display: str | None = None  # the user's, if its X server runs our calls and so dies of a crash in them

    def __init__(self, platform: Any, width: int, height: int) -> None:
        self.platform, self.width, self.height = platform, width, height

    def address_of(self, name: str) -> int | None:
        """PyOpenGL's wrappers reset state and call glGetError, so we take the entry points under them."""
        for symbol in (name, "m" + name):  # Mesa can be built with its names mangled
            if entry := getattr(self.platform.GL, symbol, None):
                return ctypes.cast(entry, ctypes.c_void_p).value
        lookup = getattr(self.platform, "getExtensionProcedure", None)  # PyOpenGL 3.1 has none for macOS
        address: int | None = lookup(name.encode()) if lookup else None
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


def given_library(path: str, hallmark: str, kind: str) -> Any:
    """The library at a path that the user gave. It is of the right kind if it has the function `hallmark`."""
    if not os.path.isfile(path):
        raise LutraceError(f"there is no file {path}")
    try:
        library = getattr(ctypes, "WinDLL", ctypes.CDLL)(os.path.abspath(path), use_last_error=True)
    except FileNotFoundError:  # only Windows raises it
        raise LutraceError(f"{path} needs a DLL that is neither beside it nor the system's") from None
    except OSError as error:
        if getattr(error, "winerror", None) == _BAD_EXE_FORMAT:
            bits = 8 * ctypes.sizeof(ctypes.c_void_p)
            raise LutraceError(f"{path} is not a {bits}-bit DLL, which this Python needs") from None
        raise
    if not hasattr(library, hallmark):
        raise LutraceError(f"{path} is not {kind} library")
    return library


def on_debian(packages: str) -> str:
    """The tail of a message that names what to install, where that may help."""
    return f" (Debian: {packages})" if sys.platform == "linux" else ""


def handle_from(function: Any, *args: Any) -> ctypes.c_void_p:
    function.restype = ctypes.c_void_p
    return ctypes.c_void_p(function(*args))
