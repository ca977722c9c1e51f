"""Texture objects and their bindings (§3.8.12)."""

from collections.abc import Callable
from dataclasses import dataclass

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS, Shape
from ....formats.trace import Numbers
from ..pixels import doubts
from ..pixels.doubts import Doubts
from ..pixels.image import Image, Indices, Lazy
from ..profile import Profile
from ..store import INITIAL_MODES, Store, Variable, VariableArray, VariableGrid
from ..table import NEW_PALETTE, Table
from .rectangles import Rectangles

MOST_UNITS = 32
_LEAST_UNITS = 2

LevelKey = tuple[int, int]  # the image's target, which tells cube faces apart, and its level


@dataclass(frozen=True, slots=True)
class Level:
    """One image of a texture. It has `indices` or `texels`, or neither where we know only its size."""

    internalformat: int
    shape: Shape  # with the border
    border: int
    texels: Lazy[Image] | None = None
    indices: Lazy[Indices] | None = None
    origin: int | None = None
    doubts: Doubts = ()  # why it has no texels, or why some indices are undefined

    @property
    def indexed(self) -> bool:
        return self.internalformat in INDEX_BITS


PALETTE = Variable(NEW_PALETTE, is_mode=False)
_LEVEL_KEYS = Variable[tuple[LevelKey, ...]]((), is_mode=False)
LEVEL = VariableGrid[Level | None](None)  # by target and level; a proxy's is the context's own


@dataclass(eq=False)
class Texture:
    name: int
    target: int
    state: Store

    @property
    def palette(self) -> Table:
        return self.state[PALETTE]

    @property
    def faces(self) -> tuple[int, ...]:
        """The targets of its images."""
        return targets.CUBE_FACES if self.target == gl.TEXTURE_CUBE_MAP else (self.target,)

    @property
    def levels(self) -> dict[LevelKey, Level]:
        return {key: level for key in self.state[_LEVEL_KEYS] if (level := self.level(key))}

    @property
    def indexed(self) -> bool:
        return any(level.indexed for level in self.levels.values())

    def level(self, key: LevelKey) -> Level | None:
        return self.state[LEVEL, *key]

    def set_level(self, key: LevelKey, level: Level) -> None:
        if key not in (keys := self.state[_LEVEL_KEYS]):
            self.state[_LEVEL_KEYS] = (*keys, key)
        self.state[LEVEL, *key] = level


TEXTURE = VariableArray[Texture | None](None, is_mode=False)  # by name, among the shared objects
BINDING = VariableGrid[Texture | None](None)  # by unit and target; None for the default texture
UNITS_USED = Variable(1)
INITIAL_MODES[gl.ACTIVE_TEXTURE] = gl.TEXTURE0


class TextureObjects(Rectangles):
    def __init__(self, profile: Profile, objects: Store | None = None, new_store: Callable[[], Store] = Store) -> None:
        super().__init__(profile, objects, new_store)
        self.default_textures = {target: Texture(0, target, new_store()) for target in targets.TEXTURE_BINDINGS}

    @property
    def unit(self) -> int:
        return int(self.state[gl.ACTIVE_TEXTURE]) - gl.TEXTURE0

    def bound(self, target: int, unit: int | None = None) -> Texture:
        target = targets.texture_target(target)
        return self.state[BINDING, self.unit if unit is None else unit, target] or self.default_textures[target]

    def all_textures(self) -> list[Texture]:
        return [
            *self.default_textures.values(),
            *(found for found in self.objects.values() if isinstance(found, Texture)),
        ]

    def active_texture(self, texture: int) -> None:
        unit = texture - gl.TEXTURE0
        self.error_if(not 0 <= unit < 256, gl.INVALID_ENUM)
        self.may_fail(unit >= _LEAST_UNITS, gl.INVALID_ENUM, by_default=unit >= MOST_UNITS)
        self.settle()
        self.state[gl.ACTIVE_TEXTURE] = texture
        if unit >= self.state[UNITS_USED]:
            self.state[UNITS_USED] = unit + 1

    def bind_texture(self, target: int, texture: int) -> None:
        if target not in targets.TEXTURE_BINDINGS:
            self.cannot_judge(doubts.OTHER_TARGET)
        known = self.objects[TEXTURE, texture]
        self.error_if(known and known.target != target, gl.INVALID_OPERATION)
        self.check_texture_target(target)
        self.settle()
        if texture and not known:
            known = self.objects[TEXTURE, texture] = Texture(texture, target, self.new_store())
        self.state[BINDING, self.unit, target] = known

    def delete_textures(self, n: int, textures: Numbers | None) -> None:
        self.error_if(n < 0, gl.INVALID_VALUE)
        self.settle()
        for name in self.numbers(textures):
            if deleted := self.objects.remove((TEXTURE, int(name))):
                for unit in range(self.state[UNITS_USED]):
                    if self.bound(deleted.target, unit) is deleted:
                        self.state[BINDING, unit, deleted.target] = None
