"""How a call bears on tables: the extension that it needs, and which ones a driver lacks."""

from collections.abc import Mapping
from typing import Any

from . import gl
from .gl import targets
from .gl.pixels import INDEX_BITS
from .gl.signatures import Function, Role
from .trace import Call, Driver

_TARGET_EXTENSIONS = targets.SWITCH_EXTENSIONS | dict.fromkeys(targets.PALETTED_TEXTURES, targets.PALETTES)
_PREPARING_ROLES = (Role.SETTING, Role.UNWATCHED, Role.ATTRIB, Role.LIST, Role.CALL_LIST, Role.BEGIN, Role.END)
_NEEDED_BY_SOME_CALL = frozenset({*targets.TABLE_EXTENSIONS, targets.PIXEL_BUFFERS} - {targets.COLOR_SUBTABLE})


def extension_of(call: Call) -> str | None:
    """The extension that a call needs. It follows the target, never the suffix of the name."""
    function, first = call.function, call.args[0] if call.args else None
    if not isinstance(first, int):
        return None
    if function.role is Role.TABLE:
        return _TARGET_EXTENSIONS.get(targets.PROXIES.get(first, first), targets.IMAGING)
    if function.role is Role.IMAGING:
        return targets.IMAGING
    if function.role in (Role.SWITCH, Role.TRANSFER):
        return targets.SWITCH_EXTENSIONS.get(first)
    if function.role in (Role.IMAGE, Role.TEXTURE):
        named = call.named
        indexed = named.get("internalformat") in INDEX_BITS or named.get("pname") == gl.TEXTURE_INDEX_SIZE_EXT
        return targets.PALETTES if indexed else None
    return targets.PIXEL_BUFFERS if first in targets.BUFFER_BINDINGS and function.acts_on_buffer else None


def lacking(driver: Driver | None) -> frozenset[str]:
    """The extensions that a driver is known to be without."""
    if driver is None or driver.extensions is None:
        return frozenset()
    present = {*driver.extensions, *driver.emulated}
    if "GL_EXT_pixel_buffer_object" in present or (driver.gl_version or (0, 0)) >= (2, 1):
        present.add(targets.PIXEL_BUFFERS)
    return _NEEDED_BY_SOME_CALL - present


def is_table_call(call: Call) -> bool:
    """Whether a call works on a table, on another imaging stage, or on pixels that pass through them."""
    role = call.function.role
    return role in (Role.TABLE, Role.IMAGING, Role.IMAGE) or (role is Role.SWITCH and extension_of(call) is not None)


def only_prepares(function: Function, args: Mapping[str, Any]) -> bool:
    """Whether a call matters only to later ones. A recorder writes such a call where it is needed, or not at all."""
    if function.role is Role.TRANSFER:
        return args["pname"] not in targets.IMAGING_TRANSFER
    return function.role in _PREPARING_ROLES or function.deletes_textures
