"""Which calls a recorder puts to the host. The build turns this into C, so it imports no numpy."""

import enum
from dataclasses import dataclass

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import INDEX_BITS
from ...formats.gl.signatures import Function, Role


class Watch(enum.IntFlag):
    """Kinds of calls that the host wants to hear of, for now."""

    ALWAYS = 1
    PIPELINE = 2  # an imaging stage is active
    TEXTURES = 4  # some texture has a palette, or texels that a table shaped
    DRAWS = 8  # some texture on the driver is out of date
    MATRIX = 16  # the color matrix is the current one
    COMPILING = 32
    LISTS = 64  # some display list uses tables
    END = 128  # the trace has a glBegin


@dataclass(frozen=True)
class Rule:
    """A call goes to the host if any of these bits is watched, or if one argument has one of these values."""

    watch: Watch
    argument: int = 0
    values: tuple[int, ...] = ()
    changes_settings: bool = False


_NEVER = Watch(0)
_CALLS = Watch.LISTS | Watch.COMPILING | Watch.DRAWS


def rule_for(function: Function) -> Rule | None:
    """None for a function that recorders leave alone."""
    compiling = Watch.COMPILING if function.compiled else _NEVER
    match function.role:
        case Role.TABLE | Role.IMAGING | Role.PIXEL_MAP | Role.LIST | Role.GET_ERROR:
            return Rule(Watch.ALWAYS)
        case Role.ATTRIB:
            return Rule(Watch.ALWAYS, changes_settings=function.method == "pop_attrib")
        case Role.SWITCH:
            watch = Watch.MATRIX if function.method in ("matrix_mode", "get") else _NEVER
            return Rule(watch, 0, (*targets.SWITCH_EXTENSIONS, gl.NUM_EXTENSIONS))
        case Role.TRANSFER:
            return Rule(compiling, 0, tuple(targets.IMAGING_TRANSFER), changes_settings=True)
        case Role.SETTING:
            return Rule(compiling, changes_settings=True)
        case Role.IMAGE | Role.TEXTURE:
            return _image_rule(function, compiling)
        case Role.CALL_LIST | Role.CALL_LISTS:
            return Rule(_CALLS, changes_settings=True)
        case Role.MATRIX:
            return Rule(Watch.MATRIX)
        case Role.BEGIN | Role.DRAW:
            return Rule(Watch.DRAWS)
        case Role.END:
            return Rule(Watch.END)
        case Role.STRING:
            return Rule(_NEVER, 0, (gl.EXTENSIONS,))
    return None


def _image_rule(function: Function, compiling: Watch) -> Rule:
    watch = Watch.PIPELINE | compiling if function.role is Role.IMAGE else _NEVER
    if "target" in function.names or function.role is Role.TEXTURE:
        watch |= Watch.TEXTURES
    if "internalformat" in function.names:
        return Rule(watch, function.names.index("internalformat"), (*INDEX_BITS, gl.COLOR_INDEX))
    if "pname" in function.names:
        return Rule(watch, function.names.index("pname"), (gl.TEXTURE_INDEX_SIZE_EXT,))
    return Rule(watch, changes_settings=function.method == "delete_textures")
