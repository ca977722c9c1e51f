"""The ways to open a GL context, one module a back end. A process can use only one of them.

Others use the names below. A new back end is a subclass of `Backend` and a row in `_BY_NAME`.
"""

import sys
from collections.abc import Callable

from .backend import Backend
from .egl import Egl
from .glfw import Glfw
from .osmesa import OsMesa
from .wgl import Wgl

__all__ = ["BACKENDS", "LOCAL_DRIVERS", "Backend", "is_driver", "open_backend"]

_BY_NAME: dict[str, Callable[..., Backend]] = {"glfw": Glfw, "egl": Egl, "osmesa": OsMesa, "wgl": Wgl}
_WITH_ARGUMENT = ("osmesa", "wgl")
BACKENDS = tuple(_BY_NAME)  # of all systems, since a baseline goes from one to another
# Those that are worth trying on this system, best first.
LOCAL_DRIVERS = ("wgl", "wgl:generic", "glfw", "osmesa") if sys.platform == "win32" else ("glfw", "egl", "osmesa")


def is_driver(name: str) -> bool:
    kind, _, argument = name.partition(":")
    return name in BACKENDS or (kind in _WITH_ARGUMENT and bool(argument))


def open_backend(name: str, width: int, height: int) -> Backend:
    kind, *argument = name.split(":", 1)
    return _BY_NAME[kind](width, height, *argument)
