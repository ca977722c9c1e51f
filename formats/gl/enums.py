"""Names for enum values, and values for names."""

import functools
import importlib

from ..errors import quoted, suggestion
from . import constants as gl

VALUES: dict[str, int] = {f"GL_{name}": value for name, value in vars(gl).items() if name.isupper()}
VALUES |= {f"GL_TEXTURE{unit}": gl.TEXTURE0 + unit for unit in range(32)}

# Small values mean something else in each group, so only a parameter's kind can name them.
_MASKS = [name for name in VALUES if name.endswith(("_BIT", "_ATTRIB_BITS"))]
_PLAIN = {value: name for name, value in VALUES.items() if name not in _MASKS}
_GROUPS = {
    "enum": {value: name for value, name in _PLAIN.items() if value > gl.POLYGON},
    "primitive": {value: name for value, name in _PLAIN.items() if value <= gl.POLYGON},
    "mask": {VALUES[name]: name for name in _MASKS if "CLIENT" not in name},
    "client_mask": {VALUES[name]: name for name in _MASKS if "CLIENT" in name},
}
_GROUPS["error"] = _GROUPS["enum"] | {gl.NO_ERROR: "GL_NO_ERROR"}
_VENDOR_SUFFIXES = ("_EXT", "_SGI", "_ARB")


def spell(value: int, group: str = "enum") -> str | int:
    """The name of a value, or the value where it has none."""
    return _GROUPS[group].get(value, value)


def name(value: int, group: str = "enum") -> str:
    """A value as people read it: its name, or else its number."""
    return _GROUPS[group].get(value) or (f"0x{value:04X}" if value > 0xFF else str(value))


def parse(text: str) -> int:
    """The value of a name in any case, of a number in a string, or of several joined by `|`."""
    if text in VALUES:
        return VALUES[text]
    value = 0
    for word in text.split("|"):
        value |= _parse_word(word.strip())
    return value


def _parse_word(word: str) -> int:
    try:
        return int(word, 0)
    except ValueError:
        pass
    full = "GL_" + word.upper().removeprefix("GL_")
    stem = full[:-4] if full.endswith(_VENDOR_SUFFIXES) else full
    for spelling in (full, stem, *(stem + suffix for suffix in _VENDOR_SUFFIXES)):
        if spelling in VALUES:
            return VALUES[spelling]
    if full in _pyopengl_values():
        return _pyopengl_values()[full]
    raise ValueError(f"unknown enum {quoted(word)}{suggestion(full, VALUES)}")


@functools.cache
def _pyopengl_values() -> dict[str, int]:
    """The rest of OpenGL's names, which traces use to provoke GL_INVALID_ENUM."""
    try:
        names = vars(importlib.import_module("OpenGL.GL"))
    except (ImportError, AttributeError, OSError):  # PyOpenGL 3 cannot load without a GL library
        return {}
    return {key: int(value) for key, value in names.items() if key[:3] == "GL_" and isinstance(value, int)}
