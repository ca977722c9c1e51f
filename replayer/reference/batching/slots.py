"""What each table holds while a stretch is followed: not its entries, but which calls would make them."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from ....formats.gl.pixels import Shape
from ..commands.tables import TEXTURE_TABLE
from ..commands.texture_images import ImageFormat, image_format
from ..commands.texture_objects import PALETTE, LevelKey, Texture
from ..model import Model
from ..store import Key, Store
from ..table import Table
from .effects import Action, Address, Binding, Effect, TableFormat, format_of

NO_CALL = -1
_MOST_PATCHES = 16


@dataclass(eq=False, slots=True)
class StoredTable:
    """A table as the model holds it."""

    table: Table
    table_format: TableFormat | None


Recipe = tuple[StoredTable | Effect, ...]  # a StoredTable or the Effect of a load, then the Effects of patches


@dataclass(eq=False, slots=True)
class Slot:
    """Where a table is kept, and how to make what it now holds. `places` has the call for each part of `recipe`."""

    store: Store
    key: Key[Table]
    texture: Texture | None
    recipe: Recipe
    places: tuple[int, ...] = (NO_CALL,)
    updates: dict[tuple[Effect, Shape], int] = field(default_factory=dict)  # the last place of each, by its corner
    _image_formats: dict[LevelKey, ImageFormat | None] = field(default_factory=dict)

    def image_format(self, level: LevelKey) -> ImageFormat | None:
        if level not in self._image_formats:
            assert self.texture
            self._image_formats[level] = image_format(self.texture, level)
        return self._image_formats[level]


class _Push(NamedTuple):
    effect: Effect
    place: int
    bindings: dict[Binding, Slot]
    texture_tables: list[tuple[int, ...]]  # the calls that made each


class Slots(dict[Address | None, Slot]):
    """By address. A texture binding leads to the bound texture's palette."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._palettes: dict[Texture, Slot] = {}
        self.by_name: dict[tuple[object, ...], Slot] = {}  # those that `named` has found
        self.pushes: list[_Push] = []
        self.covered: dict[int, int] = {}  # by the place of a patch, that of the one which it dropped

    def __missing__(self, address: Address) -> Slot:
        if isinstance(address, Binding):
            self[address] = self.of(self._model.bound(address.target, address.unit))
        else:
            table = self._model.state[address]
            self[address] = Slot(self._model.state, address, None, (StoredTable(table, format_of(table)),))
        return self[address]

    def named(self, bind: Effect) -> Slot | None:
        """That of the texture which this effect binds. None unless there is such a texture already."""
        target, name = bind.target, bind.shape.named["texture"]
        texture = self._model.texture_at(target, name)
        if texture is None or texture.target != target:
            return None
        slot = self.by_name[target, name] = self.of(texture)
        return slot

    def bind(self, effect: Effect) -> None:
        bound = self.by_name.get(effect.shape.args) or self.named(effect)
        assert bound
        self[effect.address] = bound

    def push(self, effect: Effect, place: int) -> None:
        bindings = {address: slot for address, slot in self.items() if type(address) is Binding}
        self.pushes.append(_Push(effect, place, bindings, self._texture_tables()))

    def saved(self) -> Hashable:
        """What the last push has saved. None if there is none, or if popping it would leave a table in doubt."""
        if not self.pushes:
            return None
        push = self.pushes[-1]
        in_doubt = push.effect.saves_bindings and push.texture_tables != self._texture_tables()
        return None if in_doubt else push.effect.saved

    def pop_attributes(self) -> None:
        push = self.pushes.pop()
        for address in self if push.effect.saves_bindings else ():
            if type(address) is Binding:
                self[address] = push.bindings.get(address) or self.__missing__(address)

    def _texture_tables(self) -> list[tuple[int, ...]]:
        tables = (slot for slot in self.values() if not slot.texture and slot.places != (NO_CALL,))
        return [slot.places for slot in tables if isinstance(slot.key, tuple) and slot.key[0] is TEXTURE_TABLE]

    def follow(self, effect: Effect, place: int) -> list[tuple[Slot, Effect]]:
        """Of a call that is known to be in a stretch. Gives the tables that it changes, each with the call or step."""
        match effect.action:
            case Action.BIND:
                self.bind(effect)
            case Action.LOAD:
                slot = self[effect.address]
                slot.recipe, slot.places = (effect,), (place,)
                return [(slot, effect)]
            case Action.PATCH:
                self.patch(self[effect.address], effect, place)
                return [(self[effect.address], effect)]
            case Action.PUSH:
                self.push(effect, place)
            case Action.POP:
                self.pop_attributes()
            case _ if effect.steps:
                return [load for step in effect.steps for load in self.follow(step, place)]
        return []

    def of(self, texture: Texture) -> Slot:
        if texture not in self._palettes:
            held = StoredTable(texture.palette, format_of(texture.palette))
            self._palettes[texture] = Slot(texture.state, PALETTE, texture, (held,))
        return self._palettes[texture]

    def patch(self, slot: Slot, effect: Effect, place: int) -> bool:
        """Whether the slot could take one more. An earlier patch of the same entries is dropped."""
        recipe, places = slot.recipe, slot.places
        if effect in recipe:
            at = recipe.index(effect)
            self.covered[place] = places[at]
            recipe, places = recipe[:at] + recipe[at + 1 :], places[:at] + places[at + 1 :]
        elif len(recipe) > _MOST_PATCHES:
            return False
        slot.recipe, slot.places = (*recipe, effect), (*places, place)
        return True

    def loaded(self) -> list[Slot]:
        """Those that calls have changed."""
        return [slot for slot in {*self.values(), *self._palettes.values()} if slot.places != (NO_CALL,)]

    def updated(self) -> list[Slot]:
        return [slot for slot in self._palettes.values() if slot.updates]
