"""What the two recorders and the host agree on. The build turns this into C, so it imports no numpy.

Each message is a frame: five little-endian 32-bit words (kind, a, b, c, size), then `size` bytes.
"""

import enum
from dataclasses import dataclass

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.calls import ALL_FUNCTIONS
from ...formats.gl.pixels import INDEX_BITS
from ...formats.gl.signatures import Function, Role

TABLE = tuple(ALL_FUNCTIONS.values())  # a function's place here is its number on the wire
NUMBERS = {function.name: number for number, function in enumerate(TABLE)}


class Frame(enum.IntEnum):
    # From the program.
    HELLO = 1  # a: context, b: share group, c: whether the context was in use before we saw it
    ASK = 2  # a: context, b: function, c: permit slot; Question, then each argument in 64 bits
    POST = 3  # a: permit slot, b: pending error, c: error; the payload or the output
    POLL = 4  # the program's glGetError. a: context, b: pending error, c: what it returned
    GONE = 5  # a: context
    NOTE = 6  # a line for the user
    PATCH = 7  # a POST told as changes to the one just before. a: permit slot, b: block, c: error; the new bytes
    REPLY = 8  # to RUN or READ
    # From the host.
    RUN = 9  # a: how many steps. Each: function, then value, Pass and size per argument, then input bytes
    DO = 10  # as RUN, with no reply
    READ = 11  # address and size, in 64 bits each
    WRITE = 12  # an address in 64 bits, then the bytes
    AMBIENT = 13  # the names of the state whose values are part of a permit's key
    DONE = 14  # Answer, then a string to return


class Pass(enum.IntEnum):
    """How an argument of a step is passed."""

    VALUE = 0
    INPUT = 1
    ROOM = 2  # the value is how many spare bytes must follow it


class Action(enum.IntEnum):
    """What the recorder does with a call when the host is done, or has given it a permit."""

    NONE = 0
    FORWARD = 1  # and think no more of it
    FORWARD_AND_POST = 2
    POST = 3  # an emulated call that the host can catch up with later


class Watch(enum.IntFlag):
    """Kinds of calls that the host wants to hear of, for now."""

    ALWAYS = 1
    PIPELINE = 2  # an imaging stage is active
    TEXTURES = 4  # some texture has a palette, or texels that a table shaped
    DRAWS = 8  # some texture on the driver is out of date
    MATRIX = 16  # the color matrix is the current one
    COMPILING = 32
    LISTS = 64  # some display list bears on tables
    END = 128  # the trace has a glBegin


class Constant(enum.IntEnum):
    ORIGINAL = 0xFFFF  # as a step's function: the call that the program made
    PERMIT_SLOTS = 1024
    LARGEST_POST = 1 << 16
    PATCH_BYTES = 16
    MOST_AMBIENT = 48
    UP_RING = 8 << 20
    DOWN_RING = 2 << 20
    CONTROL = 4096  # bytes of shared memory before the rings


@dataclass(frozen=True)
class Rule:
    """A call goes to the host if any of these bits is watched, or if one argument has one of these values."""

    watch: Watch
    argument: int = 0
    values: tuple[int, ...] = ()
    changes_ambient: bool = False


_NEVER = Watch(0)
_CALLS = Watch.LISTS | Watch.COMPILING | Watch.DRAWS


def rule_for(function: Function) -> Rule | None:
    """None for a function that recorders leave alone."""
    compiling = Watch.COMPILING if function.compiled else _NEVER
    match function.role:
        case Role.TABLE | Role.IMAGING | Role.PIXEL_MAP | Role.LIST | Role.GET_ERROR:
            return Rule(Watch.ALWAYS)
        case Role.ATTRIB:
            return Rule(Watch.ALWAYS, changes_ambient=function.method == "pop_attrib")
        case Role.SWITCH:
            watch = Watch.MATRIX if function.method in ("matrix_mode", "get") else _NEVER
            return Rule(watch, 0, (*targets.SWITCH_EXTENSIONS, gl.NUM_EXTENSIONS))
        case Role.TRANSFER:
            return Rule(compiling, 0, tuple(targets.IMAGING_TRANSFER), changes_ambient=True)
        case Role.AMBIENT:
            return Rule(compiling, changes_ambient=True)
        case Role.IMAGE | Role.TEXTURE:
            return _image_rule(function, compiling)
        case Role.CALL_LIST | Role.CALL_LISTS:
            return Rule(_CALLS, changes_ambient=True)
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
    watch = (Watch.PIPELINE | compiling if function.role is Role.IMAGE else _NEVER) | (
        _NEVER if function.method.endswith("_pixels") else Watch.TEXTURES
    )
    if "internalformat" in function.names:
        return Rule(watch, function.names.index("internalformat"), (*INDEX_BITS, gl.COLOR_INDEX))
    if "pname" in function.names:
        return Rule(watch, function.names.index("pname"), (gl.TEXTURE_INDEX_SIZE_EXT,))
    return Rule(watch, changes_ambient=function.method == "delete_textures")
