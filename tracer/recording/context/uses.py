"""Decides which draws the trace hears of: after each recorded change, the first with each texture that has a table."""

from collections.abc import Callable, Container

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS
from ....formats.gl.signatures import Function
from ....formats.trace import USE, Call
from ...wire.protocol import Used

_TARGETS = (*targets.TEXTURES_BY_PRIORITY, 0)


def targets_brought_in(call: Call) -> int:
    """Those whose uses may matter after this call, as `Done.notes_uses` has them."""
    args = call.named
    target = targets.texture_target(args.get("target", 0))
    if target == gl.TEXTURE_COLOR_TABLE_SGI:
        return (1 << len(targets.TEXTURES_BY_PRIORITY)) - 1
    indexed = args.get("internalformat") in INDEX_BITS and target in targets.TEXTURES_BY_PRIORITY
    return 1 << _TARGETS.index(target) if indexed else 0


def is_change(function: Function) -> bool:
    return not function.outputs and function.returns == "void"


def as_call(used: Used) -> Call:
    return Call("lutraceUse", (used.unit, _TARGETS[used.target], used.texture, used.by_list), added=USE)


class Uses(set[Used]):
    """Those of one process that have been written since its last change."""

    def admit(self, used: Used, units_with_tables: Container[int], is_indexed: Callable[[int, int], bool]) -> bool:
        """Whether it is to be written. A list's use of a texture says all that a bare call of lists would."""
        target = _TARGETS[used.target]
        if used in self or (target and used.unit not in units_with_tables and not is_indexed(target, used.texture)):
            return False
        self.add(used)
        if used.by_list:
            self.add(Used(used.context, 0, _TARGETS.index(0), 0, used.by_list))
        return True
