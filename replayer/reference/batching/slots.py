"""What each table holds while a stretch is followed: not its entries, but which calls would make them."""

from dataclasses import dataclass, field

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
    updates: dict[Effect, int] = field(default_factory=dict)  # of the texture's images: the last place of each
    _image_formats: dict[LevelKey, ImageFormat | None] = field(default_factory=dict)

    def image_format(self, level: LevelKey) -> ImageFormat | None:
        if level not in self._image_formats:
            assert self.texture
            self._image_formats[level] = image_format(self.texture, level)
        return self._image_formats[level]


class Slots(dict[Address | None, Slot]):
    """By address. A texture binding leads to the bound texture's palette."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._palettes: dict[Texture, Slot] = {}
        self.by_name: dict[tuple[object, ...], Slot] = {}  # those that `named` has found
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
        texture = self._model.texture(name) if name else self._model.default_textures[target]
        if texture is None or texture.target != target:
            return None
        slot = self.by_name[target, name] = self.of(texture)
        return slot

    def bind(self, effect: Effect) -> None:
        bound = self.by_name.get(effect.shape.args) or self.named(effect)
        assert bound
        self[effect.address] = bound

    def run(self, called: Effect, place: int) -> list[tuple[Slot, Effect]]:
        """Follows the steps of a list, and gives its loads."""
        loads = []
        for step in called.steps:
            if step.action is Action.BIND:
                self.bind(step)
            else:
                slot = self[step.address]
                slot.recipe, slot.places = (step,), (place,)
                loads.append((slot, step))
        return loads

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
