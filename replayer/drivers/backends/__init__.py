"""The ways to open a GL context, one module a back end. A process can use only one of them.

Others use the names below. A new back end is a subclass of `Backend` and a row in `_BY_NAME`.
"""

from collections.abc import Callable

from .backend import Backend
from .egl import Egl
from .glfw import Glfw
from .osmesa import OsMesa

__all__ = ["BACKENDS", "Backend", "open_backend"]

_BY_NAME: dict[str, Callable[[int, int], Backend]] = {"glfw": Glfw, "egl": Egl, "osmesa": OsMesa}
BACKENDS = tuple(_BY_NAME)


def open_backend(name: str, width: int, height: int) -> Backend:
    kind, _, path = name.partition(":")
    if path:
        return OsMesa(width, height, path)
    return _BY_NAME[kind](width, height)
