"""Which calls a recorder puts to the host. The build turns this into C, so it imports no numpy."""

import enum
from dataclasses import dataclass

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.calls import VARIANTS
from ...formats.gl.pixels import INDEX_BITS
from ...formats.gl.signatures import Function, Role
from .tracked import Stale


class Watch(enum.IntFlag):
    """Kinds of calls that the host wants to hear of, for now."""

    ALWAYS = 1
    PIPELINE = 2  # an imaging stage is active
    TEXTURES = 4  # some texture has a palette, or texels that a table shaped
    DRAWS = 8  # some texture on the driver is out of date
    MATRIX = 16  # the color matrix is the current one
    COMPILING = 32
    LISTS = 64  # some display list could involve a table
    END = 128  # the trace has a glBegin
    BINDS = 256  # as DRAWS, for a recorder that does not see all draws
    # These two are for the interposer, which then looks at more calls by itself.
    FAST = 512  # its fast paths are on
    OBJECTS = 1024  # and some texture matters


_NEVER = Watch(0)


@dataclass(frozen=True)
class Rule:
    """A call goes to the host if any of these bits is watched, or if one argument has one of these values."""

    watch: Watch
    argument: int = 0
    values: tuple[int, ...] = ()
    local: Watch = _NEVER  # while one of these is on, the interposer looks at it even if the host does not


_CALLS = Watch.LISTS | Watch.COMPILING | Watch.DRAWS | Watch.MATRIX


def rule_for(function: Function) -> Rule | None:
    """None for a function that recorders leave alone."""
    compiling = Watch.COMPILING if function.compiled else _NEVER
    match function.role:
        case Role.TABLE | Role.IMAGING | Role.PIXEL_MAP | Role.GET_ERROR:
            return Rule(Watch.ALWAYS)
        case Role.LIST | Role.LIST_NAME | Role.ATTRIB:
            return Rule(Watch.ALWAYS)
        case Role.SWITCH:
            return _switch_rule(function)
        case Role.TRANSFER:
            return Rule(compiling, 0, tuple(targets.IMAGING_TRANSFER))
        case Role.SETTING if function.binds_texture:
            return Rule(compiling | Watch.BINDS, local=Watch.OBJECTS | Watch.TEXTURES)
        case Role.SETTING:
            return Rule(compiling, local=Watch.FAST if function.selects_texture else _NEVER)
        case Role.IMAGE | Role.TEXTURE:
            return _image_rule(function, compiling)
        case Role.OPAQUE_IMAGE | Role.MIPMAP | Role.TEXTURE_USE:
            return Rule(Watch.ALWAYS if function.attaches else Watch.TEXTURES | compiling)
        case Role.VARIANT:
            return _variant_rule(function)
        case Role.CALL_LIST:
            return Rule(_CALLS, local=Watch.FAST | Watch.OBJECTS | Watch.TEXTURES)
        case Role.MATRIX:
            return Rule(Watch.MATRIX)
        case Role.BEGIN | Role.DRAW:
            return Rule(Watch.DRAWS, local=Watch.OBJECTS | Watch.TEXTURES | compiling)
        case Role.END:
            return Rule(Watch.END)
        case Role.STRING:
            return Rule(_NEVER, 0, (gl.EXTENSIONS, targets.EMULATED_EXTENSIONS))
        case Role.TEXTURE_PARAMETER | Role.TEXTURE_CHANGE | Role.TEXTURE_QUERY:
            return Rule(_NEVER, local=Watch.FAST if function.binds_texture else Watch.OBJECTS | compiling)
    return None


def stales(function: Function) -> Stale:
    """Which settings a call may change."""
    if function.role is Role.CALL_LIST or (function.role is Role.ATTRIB and function.pops):
        return Stale.TRANSFER | Stale.BINDINGS
    if function.selects_texture or function.deletes_textures:
        return Stale.BINDINGS
    if function.role is Role.SETTING and not function.sets_list_base:
        return Stale.UNPACK | Stale.PACK | Stale.DESTINATION
    return Stale.TRANSFER if function.role is Role.TRANSFER else Stale(0)


def _switch_rule(function: Function) -> Rule:
    values = (*targets.SWITCH_EXTENSIONS, gl.NUM_EXTENSIONS)
    if function.outputs:
        return Rule(Watch.MATRIX, 0, (*values, gl.LIST_INDEX), local=Watch.OBJECTS)
    return Rule(Watch.MATRIX if function.selects_matrix else _NEVER, 0, values)


def _image_rule(function: Function, compiling: Watch) -> Rule:
    watch = Watch.PIPELINE | compiling if function.role is Role.IMAGE else _NEVER
    if function.draws_pixels:  # whose fragments are textured too
        return Rule(watch | Watch.DRAWS, local=Watch.OBJECTS)
    if function.deletes_textures:  # which another context may have bound, and may yet give a palette
        return Rule(Watch.TEXTURES, local=Watch.ALWAYS)
    if "target" in function.names or function.role is Role.TEXTURE:
        watch |= Watch.TEXTURES
    if "internalformat" in function.names:
        return Rule(watch, function.names.index("internalformat"), tuple(INDEX_BITS))
    if "pname" in function.names:
        return Rule(watch, function.names.index("pname"), (gl.TEXTURE_INDEX_SIZE_EXT,))
    return Rule(watch)


def _variant_rule(function: Function) -> Rule:
    plain = VARIANTS[function]
    if plain.role is Role.MATRIX:
        return Rule(_NEVER, 0, (gl.COLOR,))
    rule = rule_for(plain)
    assert rule
    argument = function.names.index(plain.names[rule.argument]) if rule.values else 0
    return Rule(rule.watch & ~Watch.COMPILING, argument, rule.values, local=Watch.OBJECTS)
