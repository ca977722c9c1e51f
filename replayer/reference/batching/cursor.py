"""A context's bindings and table formats after each call of a stretch, for those who need no entries."""

from ....formats import gl
from ....formats.gl import targets
from ..commands.texture_objects import Texture
from ..model import Model
from .effects import Action, Binding, Effect, TableFormat
from .slots import NO_CALL, Slot, Slots


class Cursor:
    """It starts at the model's state. `model` has the objects, and `modes` all else but bindings and tables."""

    def __init__(self, model: Model) -> None:
        self.model = self.modes = model
        self._slots = Slots(model)

    def follow(self, effect: Effect) -> None:
        self.modes = effect.after.model
        if effect.action is not Action.NOTHING or effect.steps:
            self._slots.follow(effect, NO_CALL)

    def bindings(self) -> dict[Binding, int]:
        """The names at those that the stretch has used so far."""
        slots = self._slots.items()
        return {at: slot.texture.name for at, slot in slots if isinstance(at, Binding) and slot.texture}

    def bound(self, target: int, unit: int) -> Texture:
        texture = self._slots[Binding(unit, targets.texture_target(target))].texture
        assert texture
        return texture

    def palette_for(self, texture: Texture) -> TableFormat | None:
        """This and `enabled_table` give None for one that has no entries, or may not have."""
        shared = gl.SHARED_TEXTURE_PALETTE_EXT
        return self.enabled_table(shared) if self.modes.enabled(shared) else _format_in(self._slots.of(texture))

    def enabled_table(self, target: int, unit: int = 0) -> TableFormat | None:
        if not self.modes.enabled(target, unit):
            return None
        return _format_in(self._slots[self.model.table_key(target, unit)])


def _format_in(slot: Slot) -> TableFormat | None:
    table_format = slot.recipe[0].table_format
    return table_format if table_format and table_format[1] else None
