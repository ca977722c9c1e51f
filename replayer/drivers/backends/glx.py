"""Contexts on an X display, direct or indirect, through GLX 1.2 alone: old workstations have no more."""

import ctypes
import os
from enum import IntEnum
from types import SimpleNamespace
from typing import Any, NoReturn

from ....formats.errors import LutraceError
from ....formats.gl.targets import TABLE_EXTENSIONS
from .. import own_calls, system
from ..crashes import GAVE_UP, LOST_DISPLAY
from ..entry_points import NativeGl
from .backend import Backend, handle_from, on_debian

_RGBA, _RED_SIZE, _GREEN_SIZE, _BLUE_SIZE, _ALPHA_SIZE, _DOUBLEBUFFER = 4, 8, 9, 10, 11, 5
_RGB8 = (_RGBA, _RED_SIZE, 8, _GREEN_SIZE, 8, _BLUE_SIZE, 8)
_COLORS = ((*_RGB8, _ALPHA_SIZE, 8), _RGB8, (_RGBA,))  # best first
_VISUALS = [(*colors, *buffers) for colors in _COLORS for buffers in ((), (_DOUBLEBUFFER,))]

_ErrorHandler = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
_IoErrorHandler = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)


class _Rendering(IntEnum):
    ABSENT = 0
    WITHOUT_TABLES = 1
    WITH_TABLES = 2


class _VisualInfo(ctypes.Structure):
    """The beginning of an XVisualInfo."""

    _fields_ = (("visual", ctypes.c_void_p), ("id", ctypes.c_ulong), ("screen", ctypes.c_int), ("depth", ctypes.c_int))


class _ErrorEvent(ctypes.Structure):
    """The beginning of an XErrorEvent."""

    _fields_ = (
        ("type", ctypes.c_int),
        ("display", ctypes.c_void_p),
        ("resource", ctypes.c_ulong),
        ("serial", ctypes.c_ulong),
        ("code", ctypes.c_ubyte),
    )


def _die_of(reason: str) -> NoReturn:
    """Xlib's handlers cannot return to the call that failed."""
    os.write(2, f"\n{reason}\n".encode())
    system.end_now(GAVE_UP)


class Glx(Backend):
    """It draws on pixmaps, which own all their pixels and do not show on the user's screen."""

    def __init__(self, width: int, height: int, display: str = "") -> None:
        try:
            self._x, library = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libGL.so.1", ctypes.RTLD_GLOBAL)
        except OSError:
            raise LutraceError("no GLX library was found" + on_debian("libgl1")) from None
        library.glXGetProcAddressARB.restype = ctypes.c_void_p
        super().__init__(SimpleNamespace(GL=library, getExtensionProcedure=library.glXGetProcAddressARB), width, height)
        self._glx = library
        self._handlers = _ErrorHandler(self._on_error), _IoErrorHandler(lambda _display: _die_of(LOST_DISPLAY))
        self._x.XSetErrorHandler(self._handlers[0])
        self._x.XSetIOErrorHandler(self._handlers[1])
        self._trying = False  # what the server may refuse
        if not (name := display or os.environ.get("DISPLAY")):
            raise LutraceError("DISPLAY is not set; name a display with glx:DISPLAY")
        name = name if ":" in name else f":{name}"  # glx:1 for glx::1
        self._display = self._open_display(name)
        self._visual = self._best_visual()
        self.is_indirect = not self._prefers_direct()
        self.endangered_display = name if self.is_indirect else None

    def _open_display(self, name: str) -> ctypes.c_void_p:
        if not (display := handle_from(self._x.XOpenDisplay, os.fsencode(name))):
            raise LutraceError(f"cannot connect to display {name}")
        if not self._glx.glXQueryExtension(display, None, None):
            raise LutraceError(f"display {name} has no GLX")
        return display

    def _best_visual(self) -> ctypes.c_void_p:
        screen = self._x.XDefaultScreen(self._display)
        for wanted in _VISUALS:
            attributes = (ctypes.c_int * (len(wanted) + 1))(*wanted)
            if visual := handle_from(self._glx.glXChooseVisual, self._display, screen, attributes):
                return visual
        raise LutraceError("the display has no RGBA visual")

    def _prefers_direct(self) -> bool:
        """Where only the server's driver has tables, that is the one to judge.

        Today's libGL renders in software, on our side, for a server that has no direct rendering.
        """
        ours = self._try(direct=True)
        servers = _Rendering.ABSENT if ours is _Rendering.WITH_TABLES else self._try(direct=False)
        if max(ours, servers) is _Rendering.ABSENT:
            raise LutraceError("GLX cannot create a context that works")
        return ours >= servers

    def _try(self, direct: bool) -> _Rendering:
        self.is_indirect, self._trying = not direct, True
        try:
            handle = self.create(None)
            self.make_current(handle)
            driver, _ = own_calls.identify(NativeGl(self.address_of))
            works = driver.version and bool(self._glx.glXIsDirect(self._display, handle[0]) & 0xFF) == direct
            self._glx.glXMakeCurrent(self._display, None, None)
            self.destroy(handle)
        except LutraceError:
            return _Rendering.ABSENT
        finally:
            self._x.XSync(self._display, False)
            self._trying = False
        if not works:
            return _Rendering.ABSENT
        has_tables = any(name in TABLE_EXTENSIONS for name in driver.extensions or ())
        return _Rendering.WITH_TABLES if has_tables else _Rendering.WITHOUT_TABLES

    def _on_error(self, _display: int, event: int) -> None:
        """Xlib ends a program at an X error, so to a replay it is a crash."""
        if self._trying:
            return
        text = ctypes.create_string_buffer(200)
        self._x.XGetErrorText(self._display, _ErrorEvent.from_address(event).code, text, len(text))
        _die_of("X error " + text.value.decode(errors="replace").partition(" (")[0])

    def create(self, shares: Any) -> Any:
        display, visual, direct = self._display, self._visual, not self.is_indirect
        if not (context := handle_from(self._glx.glXCreateContext, display, visual, shares and shares[0], direct)):
            raise LutraceError("GLX cannot create a context")
        depth = ctypes.cast(visual, ctypes.POINTER(_VisualInfo)).contents.depth
        root = handle_from(self._x.XDefaultRootWindow, display)
        pixmap = handle_from(self._x.XCreatePixmap, display, root, self.width, self.height, depth)
        return context, handle_from(self._glx.glXCreateGLXPixmap, display, visual, pixmap), pixmap

    def make_current(self, handle: Any) -> None:
        if not self._glx.glXMakeCurrent(self._display, handle[1], handle[0]):
            raise LutraceError("GLX cannot make a context current")

    def destroy(self, handle: Any) -> None:
        self._glx.glXDestroyContext(self._display, handle[0])
        self._glx.glXDestroyGLXPixmap(self._display, handle[1])
        self._x.XFreePixmap(self._display, handle[2])


class PrivateGlx(Glx):
    """On a server that the parent process has started for us."""

    def __init__(self, width: int, height: int) -> None:
        super().__init__(width, height)
        self.endangered_display = None
