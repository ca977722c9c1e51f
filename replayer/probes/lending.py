"""The bindings that draws have changed. They are put back only when the trace needs its own.

A program that draws with a texture has bound it. Putting the trace's back at once would take binds that the program
never made, and a bind may refresh a driver's stale palette.
"""

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.signatures import Role
from ...formats.trace import Call
from ..drivers.own_calls import OwnCall, on_unit
from ..drivers.pushed import Pushed
from ..reference import Cursor

Binding = tuple[int, int]  # a unit and a target

_TARGETS = {
    **{target: targets.texture_target(target) for target in (*targets.TEXTURE_BINDINGS, *targets.CUBE_FACES)},
    **{query: target for target, query in targets.TEXTURE_BINDINGS.items()},
}


class Bindings:
    """One context's."""

    def __init__(self) -> None:
        self.lent: dict[Binding, int] = {}  # the names that the driver has in place of the trace's
        self._pushed = Pushed[dict[Binding, int]]()

    def on_driver(self, unit: int, target: int, at: Cursor) -> int:
        return self.lent.get((unit, target), at.bound(target, unit).name)

    def bind(self, unit: int, target: int, name: int, at: Cursor) -> list[OwnCall]:
        own = at.bound(target, unit).name
        if self.lent.get((unit, target), own) == name:
            return []
        if name == own:
            del self.lent[unit, target]
        else:
            self.lent[unit, target] = name
        return on_unit(unit, at.modes.unit, [("glBindTexture", target, name)])

    def given_back_for(self, call: Call, at: Cursor) -> list[OwnCall]:
        function = call.function
        if function.role in (Role.LIST, Role.CALL_LIST, Role.BEGIN) or function.deletes_textures:
            return self.given_back(at)
        if not function.is_gl or function.sets_mode or function.binds_texture or not call.args:
            return []
        first = call.args[0]
        binding = at.modes.unit, _TARGETS.get(first, 0) if isinstance(first, int) else 0
        return self._give_back(*binding, at) if binding in self.lent else []

    def given_back(self, at: Cursor) -> list[OwnCall]:
        """All of them."""
        return [each for binding in list(self.lent) for each in self._give_back(*binding, at)]

    def _give_back(self, unit: int, target: int, at: Cursor) -> list[OwnCall]:
        return self.bind(unit, target, at.bound(target, unit).name, at)

    def follow_bind(self, call: Call, at: Cursor) -> bool:
        """Whether the driver had that texture bound already, through a draw."""
        unit, (target, name) = at.modes.unit, call.named.values()
        return (
            (unit, target) in self.lent
            and at.bound(target, unit).name == name
            and self.lent.pop((unit, target)) == name
        )

    def follow_stack(self, at: Cursor) -> None:
        for mask, lent in self._pushed.follow(at.model, dict(self.lent)):
            if mask & gl.TEXTURE_BIT:
                self.lent = dict(lent)
