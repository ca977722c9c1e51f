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
from ..table import NEW_PALETTE, Table
from .core import Store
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


@dataclass(eq=False)
class Texture:
    name: int
    target: int
    state: Store  # "palette", "levels" with the keys of its images, and a Level under each of those

    @property
    def palette(self) -> Table:
        palette: Table = self.state.get("palette", NEW_PALETTE)
        return palette

    @property
    def levels(self) -> dict[LevelKey, Level]:
        return {key: self.state[key] for key in self.state.get("levels", ())}

    @property
    def indexed(self) -> bool:
        return any(level.indexed for level in self.levels.values())

    def level(self, key: LevelKey) -> Level | None:
        level: Level | None = self.state.get(key)
        return level

    def set_level(self, key: LevelKey, level: Level) -> None:
        if key not in (keys := self.state.get("levels", ())):
            self.state["levels"] = (*keys, key)
        self.state[key] = level


class TextureObjects(Rectangles):
    def __init__(self, profile: Profile, objects: Store | None = None, new_store: Callable[[], Store] = dict) -> None:
        super().__init__(profile, objects, new_store)
        self.default_textures = {target: Texture(0, target, new_store()) for target in targets.TEXTURE_BINDINGS}

    @classmethod
    def initial_state(cls) -> Store:
        return super().initial_state() | {gl.ACTIVE_TEXTURE: gl.TEXTURE0, "units_used": 1}

    @property
    def unit(self) -> int:
        return int(self.state[gl.ACTIVE_TEXTURE]) - gl.TEXTURE0

    def bound(self, target: int, unit: int | None = None) -> Texture:
        target = targets.texture_target(target)
        texture: Texture | None = self.state.get(("binding", self.unit if unit is None else unit, target))
        return texture or self.default_textures[target]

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
        if unit >= self.state["units_used"]:
            self.state["units_used"] = unit + 1

    def bind_texture(self, target: int, texture: int) -> None:
        if target not in targets.TEXTURE_BINDINGS:
            self.cannot_judge(doubts.OTHER_TARGET)
        known: Texture | None = self.objects.get(("texture", texture))
        self.error_if(known and known.target != target, gl.INVALID_OPERATION)
        self.check_texture_target(target)
        self.settle()
        if texture and not known:
            known = self.objects["texture", texture] = Texture(texture, target, self.new_store())
        self.state["binding", self.unit, target] = known

    def delete_textures(self, n: int, textures: Numbers | None) -> None:
        self.error_if(n < 0, gl.INVALID_VALUE)
        self.settle()
        for name in self.numbers(textures):
            if deleted := self.objects.pop(("texture", name), None):
                for unit in range(self.state["units_used"]):
                    if self.bound(deleted.target, unit) is deleted:
                        self.state["binding", unit, deleted.target] = None
