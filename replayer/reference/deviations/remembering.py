"""A model that remembers every palette, image and texture color table, as a driver's cache might."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ....formats import gl
from ....formats.gl import targets
from ..commands.texture_objects import Level, Texture
from ..model import Model
from ..store import Variable
from ..table import Table

_SHARED, _TEXTURE_TABLE = gl.SHARED_TEXTURE_PALETTE_EXT, gl.TEXTURE_COLOR_TABLE_SGI


class _Held(NamedTuple):
    """What some object has held at some time."""

    context: Model
    owner: object  # a texture, _SHARED or a unit
    value: Table | Level


_HISTORY = Variable[tuple[_Held, ...]]((), is_mode=False)  # among the shared objects


class Remembering(Model):
    def set_table(self, target: int, table: Table) -> None:
        super().set_table(target, table)
        if target in targets.PALETTED_TEXTURES:
            self._remember(self.bound(target), table)
        elif target in (_SHARED, _TEXTURE_TABLE):
            self._remember(_SHARED if target == _SHARED else self.unit, table)

    def set_level(self, target: int, level: int, image: Level) -> None:
        super().set_level(target, level, image)
        if target in targets.DIMENSIONS:
            self._remember((self.bound(target), target, level), image)

    def _remember(self, owner: object, value: Table | Level) -> None:
        self.objects[_HISTORY] += (_Held(self, owner, value),)

    def held_by(self, accepts: Callable[[Any], object], in_this_context: bool | None = None) -> list[Any]:
        """The latest first."""
        history = reversed(self.objects[_HISTORY])
        return [
            each.value for each in history if accepts(each.owner) and in_this_context in (None, each.context is self)
        ]

    @property
    def drawn(self) -> Texture:
        return self.bound(self.command.args["target"], self.command.args["unit"])

    def palettes_of(self, accepts: Callable[[Texture], object]) -> list[Table]:
        """Of other textures."""
        return self.held_by(lambda owner: isinstance(owner, Texture) and owner is not self.drawn and accepts(owner))

    def is_on_another_unit(self, texture: Texture) -> bool:
        others = set(range(self.units_used)) - {self.command.args["unit"]}
        return any(self.bound(texture.target, unit) is texture for unit in others)
