"""Follows calls whose effects are known, and has the model convert the tables that are looked at."""

from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ....formats import limits
from ....formats.trace import Batch
from ..commands.core import Store
from ..commands.texture_objects import Texture
from ..model import Model
from ..outcome import Outcome
from ..table import EMPTY, Table
from .effects import Action, Effect, Effects, form_of
from .modes import Modes

_MOST_PATCHES = 16
_OUTPUT_BYTES = 4 * limits.MIB  # of a stretch
_STACK_BYTES = limits.MIB // 2  # so that a stack's arrays stay small, even as floats


@dataclass(eq=False, slots=True)
class _Held:
    """A table as the model holds it."""

    table: Table
    form: tuple[int, int] | None


Recipe = tuple[Any, ...]  # a _Held or the Effect of a load, then the Effects of patches


@dataclass(eq=False, slots=True)
class _Slot:
    """Where a table is kept, and how to make what it now holds. `places` has the call for each part of `recipe`."""

    store: Store
    key: Hashable
    texture: Texture | None
    recipe: Recipe
    places: tuple[int, ...] = (-1,)


@dataclass(frozen=True)
class Stack:
    """Read-backs of one effect. `outcome` has a layer for each of the calls at `places`."""

    effect: Effect
    places: Sequence[int]
    outcome: Outcome


class _Slots(dict[Hashable, _Slot]):
    """By address. A texture binding leads to the bound texture's palette."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.palettes: dict[Texture, _Slot] = {}
        self.by_name: dict[tuple[object, ...], _Slot] = {}

    def __missing__(self, address: Any) -> _Slot:
        if address[0] == "binding":
            self[address] = self._palette(self._model.bound(address[2], address[1]))
        else:
            table = self._model.table(address[1]) if len(address) == 2 else self._model.state.get(address) or EMPTY
            self[address] = _Slot(self._model.state, address, None, (_Held(table, form_of(table)),))
        return self[address]

    def named(self, target: int, name: int) -> _Slot | None:
        """None unless there is such a texture already."""
        texture = self._model.texture(name) if name else self._model.default_textures[target]
        if texture is None or texture.target != target:
            return None
        slot = self.by_name[target, name] = self._palette(texture)
        return slot

    def loaded(self) -> list[_Slot]:
        """Those that calls of the stretch have changed."""
        return [slot for slot in {*self.values(), *self.palettes.values()} if slot.places != (-1,)]

    def _palette(self, texture: Texture) -> _Slot:
        if texture not in self.palettes:
            held = _Held(texture.palette, form_of(texture.palette))
            self.palettes[texture] = _Slot(texture.state, "palette", texture, (held,))
        return self.palettes[texture]


class Stretch:
    """The calls of a batch from `start` for as long as their effects are known, but not past `stop`.

    The model stays as it was before the first until `finish`. `effects` has one for each call.
    """

    def __init__(
        self, known: Effects, batch: Batch, payloads: Sequence[bytes], kinds: Sequence[int], start: int, stop: int
    ) -> None:
        self.batch = batch
        self.start = start
        self.effects: list[Effect] = []
        self._payloads = payloads
        self._model = known.model
        self._slots = _Slots(known.model)
        self._reads: dict[tuple[Effect, Recipe], list[int]] = defaultdict(list)  # a read's place, then its slot's
        self._covered: dict[int, int] = {}  # by a patch's place, that of the earlier one that it took from its recipe
        self._first_modes = self._modes = known.modes()
        if self._modes:
            self._modes = self._follow(known, self._modes, kinds, stop)
        self.stop = start + len(self.effects)

    def __len__(self) -> int:
        return len(self.effects)

    @cached_property
    def counts(self) -> Counter[Effect]:
        return Counter(self.effects)

    @cached_property
    def payloads(self) -> Sequence[bytes]:
        """One for each call."""
        return self._payloads[self.start : self.stop]

    def places_of(self, effects: Container[Effect]) -> list[int]:
        if not effects:
            return []
        return [place for place, effect in enumerate(self.effects, self.start) if effect in effects]

    def _follow(self, known: Effects, modes: Modes, kinds: Sequence[int], stop: int) -> Modes:
        """The loop that every call goes through, which is why it is one function."""
        load, bind, read, patch = Action.LOAD, Action.BIND, Action.READ, Action.PATCH
        slots, by_name, reads, note = self._slots, self._slots.by_name, self._reads, self.effects.append
        effects, output_left = known.by_modes[modes], _OUTPUT_BYTES
        for place in range(self.start, stop):
            effect: Any = effects.get(kinds[place])
            if effect is None:
                break
            action = effect.action
            if action is load:
                slot = slots[effect.address]
                slot.recipe = (effect,)
                slot.places = (place,)
            elif action is bind:
                bound = by_name.get(effect.shape.args) or slots.named(*effect.shape.args)
                if bound is None:
                    break
                slots[effect.address] = bound
            elif action is None:
                slot = slots[effect.address]
                effect = effect.effects.get(slot.recipe[0].form)
                if effect is None:
                    break
                if effect.action is read:
                    output_left -= effect.output_size
                    if output_left < 0:
                        break
                    reads[effect, slot.recipe] += (place, *slot.places)
                elif effect.action is patch and not self._patch(slot, effect, place):
                    break
            note(effect)
            if effect.after is not modes:
                modes = effect.after
                effects = known.by_modes[modes]
        return modes

    def _patch(self, slot: _Slot, effect: Effect, place: int) -> bool:
        """Whether the slot could take one more. An earlier patch of the same entries is dropped."""
        recipe, places = slot.recipe, slot.places
        if effect in recipe:
            at = recipe.index(effect)
            self._covered[place] = places[at]
            recipe, places = recipe[:at] + recipe[at + 1 :], places[:at] + places[at + 1 :]
        elif len(recipe) > _MOST_PATCHES:
            return False
        slot.recipe, slot.places = (*recipe, effect), (*places, place)
        return True

    def stacks(self, only: Container[int] | None = None) -> Iterator[Stack]:
        """The read-backs, or `only` those at some places."""
        for (effect, recipe), flat in self._reads.items():
            columns = [flat[column :: len(recipe) + 1] for column in range(len(recipe) + 1)]
            if only is not None:
                rows = [row for row, place in enumerate(columns[0]) if place in only]
                columns = [[column[row] for row in rows] for column in columns]
            height = max(_STACK_BYTES // _bytes_per_layer(effect, recipe), 1)
            for first in range(0, len(columns[0]), height):
                places, *loads = (column[first : first + height] for column in columns)
                model = _holding(effect, self._table(recipe, loads))
                yield Stack(effect, places, model.execute(effect.shape, 0, len(places)))

    def lasting_places(self) -> list[int]:
        """The calls whose writes outlast the stretch, with the binds and modes that they were made under.

        Run by themselves they leave the same state, unless an effect both `needs_table` and `changes_modes`.
        """
        anchors = set(self.places_of({effect for effect in self.counts if effect.changes_modes}))
        for slot in self._slots.loaded():
            for place in slot.places:
                while place >= 0:
                    anchors.add(place)
                    place = self._covered.get(place, -1)
        setters = {effect for effect in self.counts if effect.action is not Action.LOAD and not effect.needs_table}
        places, first = [], self.start
        for anchor in (*sorted(anchors), self.stop):
            between = self.effects[first - self.start : anchor - self.start]
            last_places = dict(zip(between, range(first, anchor), strict=True))
            places += [*sorted(place for effect, place in last_places.items() if effect in setters), anchor]
            first = anchor + 1
        return places[:-1]

    def joined(self, places: Sequence[int]) -> bytes:
        """The payloads of the calls at these places, end to end."""
        return b"".join(map(self._payloads.__getitem__, places))

    def _table(self, recipe: Recipe, places: Sequence[Sequence[int]], index_of_batch: int = 0) -> Table:
        """Runs the loads and patches of a recipe, each with a layer for each of its places."""
        table = EMPTY
        for part, layers in zip(recipe, places, strict=True):
            if isinstance(part, _Held):
                table = part.table
                continue
            call = part.shape if part.payload_size is None else part.shape.with_payload(self.joined(layers))
            model = _holding(part, table)
            model.execute(call, index_of_batch + layers[0], len(layers))
            table = model.table(part.target)
        return table

    def finish(self, index_of_batch: int) -> None:
        """Leaves the model as running the calls would have."""
        state = self._model.state
        if self._modes and self._modes is not self._first_modes:
            self._modes.put_into(self._model)
        for address, slot in self._slots.items():
            if slot.texture:
                state[address] = slot.texture if slot.texture.name else None
        for slot in self._slots.loaded():
            slot.store[slot.key] = self._table(slot.recipe, [[place] for place in slot.places], index_of_batch)


def _holding(effect: Effect, table: Table) -> Model:
    """A spare model in which a call of this effect finds that table."""
    model = effect.before.model
    store, key = model.slot(effect.target)
    store[key] = table
    return model


def _bytes_per_layer(read: Effect, recipe: Recipe) -> int:
    payloads = sum(part.payload_size or 0 for part in recipe if isinstance(part, Effect))
    entries: int = 4 * recipe[0].form[1]
    return max(payloads, entries, read.output_size, 1)
