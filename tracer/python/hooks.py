"""Gets under PyOpenGL, by changing the address inside each of its ctypes functions.

That is below the Python wrappers, which reset state and convert arguments, and it holds however
and whenever the program has imported a function.
"""

from __future__ import annotations

import ctypes
import functools
import gc
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any, Protocol

from .client import Client
from .connection import connect
from .frames import FrameEnds
from .window_systems import look_everywhere

_FUNCTION = ctypes.CFUNCTYPE(None).__mro__[1]  # the base of all ctypes functions


def _address_cell(function: Any) -> ctypes.c_void_p:
    return ctypes.c_void_p.from_address(ctypes.addressof(function))


def _exported(library: Any, name: bytes) -> int | None:
    try:
        function = library[name.decode()]  # afresh, since the attribute may be diverted
    except AttributeError:
        return None
    return _address_cell(function).value


class Recorder(Protocol):
    """The Python recorder, or the interposer."""

    @property
    def takes_screenshots(self) -> bool: ...

    def attach(self, library: Any, lookup: Any, current_context: Any, on_context: Callable[[], None]) -> None: ...

    def wrapper(self, name: str, address: int) -> int | None: ...

    def stand_in(self, name: str) -> int | None: ...

    def before_swap(self) -> None: ...

    def end_frame(self, flush: bool) -> None: ...


class Hooks:
    def __init__(self, base_platform: ModuleType, client: Recorder) -> None:
        self._platform_class: Any = base_platform.BasePlatform
        self._error_checking = self._platform_class.errorChecking
        self._client = client
        self._frame_ends = FrameEnds(client.end_frame, client.before_swap if client.takes_screenshots else None)
        self._diverted: dict[int, tuple[Any, int]] = {}
        self._platform: Any = None
        self._own_attributes: dict[str, Any] = {}  # the platform's, before we changed any

    def install(self) -> None:
        def error_checking(platform: Any, function: Any, *args: Any, **named: Any) -> Any:
            self._divert_platform(platform)
            self.divert(function)
            checked = self._error_checking(platform, function, *args, **named)
            self._frame_ends.follow(function)  # now that it has its own `errcheck`
            self._frame_ends.follow_toolkits()
            return checked

        # Every function passes through here once it has a name, in PyOpenGL 3 and 4 alike.
        self._platform_class.errorChecking = error_checking

    def divert_existing(self) -> None:
        """For a program that has been using PyOpenGL already."""
        self._divert_platform(sys.modules["OpenGL.platform"].PLATFORM)
        for each in gc.get_objects():
            if issubclass(type(each), _FUNCTION):
                self.divert(each)
                self._frame_ends.follow(each)
        self._frame_ends.follow_toolkits()
        _forget_extensions()

    def divert(self, function: Any) -> None:
        name, cell = getattr(function, "__name__", ""), _address_cell(function)
        if id(function) not in self._diverted and cell.value and (wrapper := self._client.wrapper(name, cell.value)):
            self._diverted[id(function)] = function, cell.value
            cell.value = wrapper

    def _divert_platform(self, platform: Any) -> None:
        if self._platform:
            return
        look_everywhere(platform)
        # PyOpenGL 3.1 has none for macOS, whose framework exports all of its functions.
        lookup = getattr(platform, "getExtensionProcedure", None) or functools.partial(_exported, platform.GL)
        self._platform, self._own_attributes = platform, dict(vars(platform))
        self._client.attach(platform.GL, lookup, platform.GetCurrentContext, self._frame_ends.follow_toolkits)
        self.divert(platform.GL.glGetError)  # the error checker has this one straight from the library
        platform.getExtensionProcedure = lambda name: lookup(name) or self._client.stand_in(name.decode())
        platform.EXTENSIONS_USE_BASE_FUNCTIONS = False  # or on macOS it would not ask for those that we emulate

    def remove(self) -> None:
        self._platform_class.errorChecking = self._error_checking
        for name in ("getExtensionProcedure", "EXTENSIONS_USE_BASE_FUNCTIONS") if self._platform else ():
            delattr(self._platform, name)
            if name in self._own_attributes:
                setattr(self._platform, name, self._own_attributes[name])
        for function, address in self._diverted.values():
            _address_cell(function).value = address
        self._frame_ends.remove()
        _forget_extensions()


def _forget_extensions() -> None:
    """PyOpenGL caches the extension string, which emulation changes."""
    if extensions := sys.modules.get("OpenGL.extensions"):
        extensions.GLQuerier.extensions = None
    if contextdata := sys.modules.get("OpenGL.contextdata"):
        for stored in contextdata.storedPointers.values():
            for key in ("extensions", ("OpenGL.extensions", "extensions", b"GL_")):
                stored.pop(key, None)


def start(base_platform: ModuleType, host: str) -> None:
    Hooks(base_platform, Client(lambda: connect(host), inherited=False)).install()
