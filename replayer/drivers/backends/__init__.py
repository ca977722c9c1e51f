"""The ways to open a GL context, one module a back end. A process can use only one of them.

Others use the names below. A new back end is a subclass of `Backend` and a row in `_BY_NAME`.
"""

import sys
from collections.abc import Callable

from ..nxagent import NXAGENT
from ..packages import PACKAGES, Package
from .backend import Backend
from .egl import Egl
from .glfw import Glfw
from .glx import Glx, PrivateGlx
from .osmesa import OsMesa
from .wgl import Wgl

__all__ = ["BACKENDS", "LOCAL_DRIVERS", "Backend", "is_driver", "open_backend"]


def _from(package: Package) -> Callable[[int, int], Backend]:
    return lambda width, height: OsMesa(width, height, package.installed_library())


_BY_NAME: dict[str, Callable[..., Backend]] = {
    "glfw": Glfw,
    "egl": Egl,
    "osmesa": OsMesa,
    "glx": Glx,
    "wgl": Wgl,
    **{name: _from(package) for name, package in PACKAGES.items()},
    NXAGENT: PrivateGlx,
}
_WITH_ARGUMENT = ("osmesa", "glx", "wgl")
BACKENDS = tuple(_BY_NAME)  # of all systems, since a baseline goes from one to another
# Those that are worth trying on this system, best first.
LOCAL_DRIVERS: tuple[str, ...] = {
    "win32": ("wgl", "wgl:generic", "glfw", "osmesa"),
    "linux": ("glfw", "egl", "osmesa", "glx", *PACKAGES, NXAGENT),
}.get(sys.platform, ("glfw", "egl", "osmesa"))


def is_driver(name: str) -> bool:
    kind, _, argument = name.partition(":")
    return name in BACKENDS or (kind in _WITH_ARGUMENT and bool(argument))


def open_backend(name: str, width: int, height: int) -> Backend:
    kind, *argument = name.split(":", 1)
    return _BY_NAME[kind](width, height, *argument)
