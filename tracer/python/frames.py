"""Sees where frames end: in PyOpenGL's swaps and flushes, and in the swaps of toolkits that Python calls."""

from __future__ import annotations

import contextlib
import functools
import sys
from collections.abc import Callable
from typing import Any

_FLUSHES = ("glFlush", "glFinish")
_SWAPS = (
    *("glXSwapBuffers", "glXSwapBuffersMscOML", "wglSwapLayerBuffers", "SwapBuffers", "CGLFlushDrawable"),
    *("eglSwapBuffers", "eglSwapBuffersWithDamageEXT", "eglSwapBuffersWithDamageKHR"),
    *("glutSwapBuffers", "glfwSwapBuffers", "SDL_GL_SwapWindow"),
)
# Where toolkits keep the ctypes function that swaps. PySDL2 has moved it.
_IN_TOOLKITS: dict[str, Callable[[Any], Any]] = {
    "glfw": lambda glfw: glfw._glfw.glfwSwapBuffers,
    "sdl2.video": lambda video: getattr(video, "_ctypes", vars(video))["SDL_GL_SwapWindow"],
}
# Compiled toolkits: what has the function that a program swaps with, and its name. Qt swaps without Python.
_IN_EXTENSIONS: dict[str, tuple[Callable[[Any], Any], str]] = {
    "pygame.display": (lambda display: display, "flip"),
    "wx.glcanvas": (lambda glcanvas: glcanvas.GLCanvas, "SwapBuffers"),
}


def _preceded(function_class: Any, before: Callable[[], None]) -> type:
    """ctypes has no hook that runs before a call, and its functions are called through their class."""

    def call(function: Any, *args: Any) -> Any:
        before()
        return function_class.__call__(function, *args)

    members = {"__call__": call, "__slots__": (), "_flags_": function_class._flags_}
    return type(function_class.__name__, (function_class,), members)


class FrameEnds:
    """`end_frame` is told whether it was a flush."""

    def __init__(self, end_frame: Callable[[bool], None], before_swap: Callable[[], None] | None = None) -> None:
        self._end_frame, self._before_swap = end_frame, before_swap
        self._followed: dict[int, tuple[Any, Any, type]] = {}  # ctypes functions, with their own `errcheck` and class
        self._wrapped: dict[str, tuple[Any, str, Any]] = {}  # by module: what we have replaced, and where

    def follow(self, function: Any) -> None:
        """Takes any ctypes function. Unlike a callback, an `errcheck` lets Ctrl-C through, which often meets a swap."""
        name = getattr(function, "__name__", "")
        if (name not in _SWAPS and name not in _FLUSHES) or id(function) in self._followed:
            return
        earlier = function.errcheck

        def errcheck(result: Any, called: Any, args: Any) -> Any:
            if result or not name.startswith("egl"):
                self._end_frame(name in _FLUSHES)
            return earlier(result, called, args) if earlier else args

        self._followed[id(function)] = function, earlier, type(function)
        function.errcheck = errcheck
        if self._before_swap and name in _SWAPS:
            function.__class__ = _preceded(type(function), self._before_swap)

    def follow_toolkits(self) -> None:
        """Those that the program has imported by now."""
        for name, swap_in in _IN_TOOLKITS.items():
            with contextlib.suppress(AttributeError, KeyError):
                self.follow(swap_in(sys.modules[name]))
        for name, (owner_in, attribute) in _IN_EXTENSIONS.items():
            if name not in self._wrapped:
                with contextlib.suppress(AttributeError, KeyError):
                    self._wrap(name, owner_in(sys.modules[name]), attribute)

    def _wrap(self, name: str, owner: Any, attribute: str) -> None:
        own = getattr(owner, attribute)

        @functools.wraps(own)
        def swap(*args: Any) -> Any:
            if self._before_swap:
                self._before_swap()
            result = own(*args)
            self._end_frame(False)
            return result

        self._wrapped[name] = owner, attribute, vars(owner)[attribute]
        setattr(owner, attribute, swap)

    def remove(self) -> None:
        for function, earlier, own_class in self._followed.values():
            function.__class__ = own_class
            if earlier:
                function.errcheck = earlier
            else:
                del function.errcheck
        for owner, attribute, own in self._wrapped.values():
            setattr(owner, attribute, own)
