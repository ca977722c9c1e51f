"""Follows calls whose effects are known, without running them on the model."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....formats import batches, limits
from ....formats.gl.pixels import Shape
from ....formats.trace import NO_PAYLOAD, Batch, Call
from ..commands.texture_images import corner_of, fits
from ..commands.texture_objects import BINDING, LevelKey, Texture
from ..outcome import Memory, Outcome
from .converting import Converter, Update, holding
from .effects import Action, Binding, Effect, Offsets
from .learning import DEEPEST_PUSHES, Effects
from .slots import NO_CALL, Recipe, Slot, Slots

_OUTPUT_BYTES = 4 * limits.MIB  # of a stretch


@dataclass(frozen=True)
class LayeredReads:
    """Read-backs of one effect. `outcome` has a layer for each of the calls at `places`."""

    effect: Effect
    places: Sequence[int]
    outcome: Outcome


class Columns(NamedTuple):
    """For each call of a batch."""

    kinds: Sequence[int]
    payloads: Sequence[bytes]
    offsets: Sequence[Offsets]


class Stretch:
    """The calls of a batch from `start` for as long as their effects are known, but not past `stop`.

    The model stays as it was before the first until `finish`. `effects` has one for each call. It ends before a push
    whose pop it does not have.
    """

    def __init__(self, known: Effects, batch: Batch, columns: Columns, start: int, stop: int) -> None:
        self.batch = batch
        self.start = start
        self.converter = Converter(columns.payloads)
        self._columns = columns
        self.model = known.model
        self._first_modes = known.modes()
        self._follow(known, stop)
        if self._slots.pushes:
            self._follow(known, self._slots.pushes[0].place)
        self.stop = start + len(self.effects)

    def __len__(self) -> int:
        return len(self.effects)

    @cached_property
    def counts(self) -> Counter[Effect]:
        return Counter(self.effects)

    @cached_property
    def payloads(self) -> Sequence[bytes]:
        """One for each call."""
        return self._columns.payloads[self.start : self.stop]

    @cached_property
    def offsets(self) -> Sequence[Offsets]:
        """One for each call. The shape of an update's effect has none of its own."""
        return self._columns.offsets[self.start : self.stop]

    def shape_at(self, place: int) -> Call:
        shape: Call = self.batch.shapes[self.batch.shape_numbers.item(place)]
        return shape

    def variants(self) -> tuple[list[tuple[Effect, Call]], list[int]]:
        """Each effect with each shape that has it, and the number among those for each call."""
        if not any(effect.box for effect in self.counts):
            numbers = {effect: number for number, effect in enumerate(self.counts)}
            return [(effect, effect.shape) for effect in numbers], list(map(numbers.__getitem__, self.effects))
        pairs: dict[tuple[Effect, int], int] = {}
        calls = zip(self.effects, self.batch.shape_numbers[self.start : self.stop].tolist(), strict=True)
        column = [pairs.setdefault(pair, len(pairs)) for pair in calls]
        return [(effect, self.batch.shapes[number]) for effect, number in pairs], column

    def places_of(self, effects: Container[Effect]) -> list[int]:
        if not effects:
            return []
        return [place for place, effect in enumerate(self.effects, self.start) if effect in effects]

    def _follow(self, known: Effects, stop: int) -> None:
        """The loop that every call goes through, which is why it is one function."""
        self.effects: list[Effect] = []
        self._slots = Slots(known.model)
        self._reads: dict[tuple[Effect, Recipe], list[int]] = defaultdict(list)  # a read's place, then its slot's
        self._writes: dict[Effect, int] = {}  # the last place of each
        self._modes = modes = self._first_modes
        if not modes:
            return
        kinds, offsets = self._columns.kinds, self._columns.offsets
        load, bind, read, patch, update = Action.LOAD, Action.BIND, Action.READ, Action.PATCH, Action.UPDATE
        checked: set[Effect] = set()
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
                bound = by_name.get(effect.shape.args) or slots.named(effect)
                if bound is None:
                    break
                slots[effect.address] = bound
            elif action is None and effect.address is None:
                if (effect := effect.effects.get(slots.saved())) is None:
                    break
                slots.pop_attributes()
            elif action is None:
                slot = slots[effect.address]
                format = slot.image_format(effect.level) if effect.level else slot.recipe[0].table_format
                if (effect := effect.effects.get(format)) is None:
                    break
                if effect.action is update:
                    corner = corner_of(offsets[place], effect.box.image.border)
                    if not fits(corner, effect.box.shape, effect.box.image.shape):
                        break
                    slot.updates[effect, corner] = place
                elif effect.action is read:
                    output_left -= effect.output_size
                    if output_left < 0:
                        break
                    reads[effect, slot.recipe] += (place, *slot.places)
                elif effect.action is patch and not slots.patch(slot, effect, place):
                    break
            elif effect.holds:
                if effect not in checked and not self._still_holds(effect):
                    break
                checked.add(effect)
                if action is Action.WRITE:
                    self._writes[effect] = place
                elif action is Action.PUSH and len(slots.pushes) == DEEPEST_PUSHES:
                    break
                else:
                    slots.follow(effect, place)
            note(effect)
            if effect.after is not modes:
                modes = effect.after
                effects = known.by_modes[modes]
        self._modes = modes

    def _still_holds(self, effect: Effect) -> bool:
        binds = (step for step in effect.steps if step.action is Action.BIND)
        return bool(effect.holds and effect.holds()) and all(map(self._slots.named, binds))

    def layered_reads(self, only: Container[int] | None = None) -> Iterator[LayeredReads]:
        """The read-backs, or `only` those at some places."""
        for (effect, recipe), rows in self._reads.items():
            yield from self._layered_reads(effect, recipe, rows, only)

    @cached_property
    def _sources(self) -> dict[int, tuple[Recipe, list[int]]]:
        """For the place of each read-back, what makes its table."""
        return {
            rows[at]: (recipe, rows[at + 1 : at + 1 + len(recipe)])
            for (_, recipe), rows in self._reads.items()
            for at in range(0, len(rows), len(recipe) + 1)
        }

    def read_back(self, place: int, index_of_batch: int) -> tuple[Outcome, list[int]]:
        """Its outcome, as if it had run on the model, and the indices of the stretch's calls that loaded its table."""
        (recipe, loads), effect = self._sources[place], self.effects[place - self.start]
        table = self.converter.table(recipe, [[load] for load in loads], index_of_batch)
        outcome = holding(effect, table).execute(self.batch.call(place), index_of_batch + place)
        made = zip(recipe, loads, strict=True)
        return outcome, [index_of_batch + load for part, load in made if not part.table]

    def outputs(self) -> tuple[list[bytes], NDArray[np.intp]]:
        """What the read-backs write, and which of that each call does. Reads of the same payloads share an output."""
        outputs: list[bytes] = []
        numbers = np.full(len(self), NO_PAYLOAD, np.intp)
        for (effect, recipe), flat in self._reads.items():
            rows = np.array(flat).reshape(-1, len(recipe) + 1)
            sources = rows[:, 1:] - [isinstance(part, Effect) and part.from_buffer for part in recipe]
            distinct, row_numbers = _distinct_rows(self.batch.payload_numbers[sources])
            numbers[rows[:, 0] - self.start] = row_numbers + len(outputs)
            for reads in self._layered_reads(effect, recipe, rows[distinct].ravel().tolist()):
                assert isinstance(reads.outcome.out, Memory)
                outputs += batches.cut(reads.outcome.out.canonical(), len(reads.places))
        return outputs, numbers

    def _layered_reads(
        self, effect: Effect, recipe: Recipe, rows: list[int], only: Container[int] | None = None
    ) -> Iterator[LayeredReads]:
        for places, table in self.converter.tables(recipe, rows, effect.output_size, only):
            yield LayeredReads(effect, places, holding(effect, table).execute(effect.shape, 0, len(places)))

    def lasting_places(self) -> list[int]:
        """The calls whose writes outlast the stretch and those that these replaced, each with its binds and modes.

        Run by themselves they leave the same state, unless an effect both `needs_table` and `changes_modes`.
        """
        anchors = set(self.places_of({effect for effect in self.counts if effect.changes_modes}))
        for slot in self._slots.loaded():
            for place in slot.places:
                while place != NO_CALL:
                    anchors.add(place)
                    place = self._slots.covered.get(place, NO_CALL)
        anchors |= self._replaced_places()
        setters = {effect for effect in self.counts if effect.action is not Action.LOAD and not effect.needs_table}
        places, first = [], self.start
        for anchor in (*sorted(anchors), self.stop):
            between = self.effects[first - self.start : anchor - self.start]
            last_places = dict(zip(between, range(first, anchor), strict=True))
            places += [*sorted(place for effect, place in last_places.items() if effect in setters), anchor]
            first = anchor + 1
        return places[:-1]

    def _replaced_places(self) -> set[int]:
        """For each table, the calls that made the contents which its last load replaced."""
        slots, earlier, latest = Slots(self.model), dict[Slot, list[int]](), dict[Slot, list[int]]()
        for place, effect in enumerate(self.effects, self.start):
            for slot, change in slots.follow(effect, place):
                if change.action is Action.LOAD:
                    earlier[slot] = latest.pop(slot, [])
                latest.setdefault(slot, []).append(place)
        return {place for places in earlier.values() for place in places}

    def finish(self, index_of_batch: int) -> None:
        """Leaves the model as running the calls would have."""
        state = self.model.state
        if self._modes and self._modes is not self._first_modes:
            self._modes.put_into(self.model)
        for address, slot in self._slots.items():
            if isinstance(address, Binding) and slot.texture:
                state[BINDING, *address] = slot.texture if slot.texture.name else None
        for slot in self._slots.loaded():
            slot.store[slot.key] = self.converter.table(slot.recipe, [[place] for place in slot.places], index_of_batch)
        for slot in self._slots.updated():
            assert slot.texture
            self._apply_updates(slot.texture, slot.updates, index_of_batch)
        for write, place in sorted(self._writes.items(), key=itemgetter(1)):
            write.before.model.execute(self.batch.call(place), index_of_batch + place)  # which has the buffer bound

    def _apply_updates(self, texture: Texture, updates: dict[tuple[Effect, Shape], int], index_of_batch: int) -> None:
        by_level: dict[LevelKey, list[Update]] = defaultdict(list)
        for (effect, corner), place in updates.items():
            assert effect.box
            by_level[effect.box.level].append((place, effect, corner))
        for key, each in by_level.items():
            each.sort()
            patches = self.converter.patches(each, texture.levels[key].shape, index_of_batch)
            texture.set_level(key, self.model.with_patches(texture.levels[key], patches, index_of_batch + each[-1][0]))


def _distinct_rows(payload_numbers: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """One row of each kind, and the kind of each row."""
    kinds = np.zeros(len(payload_numbers), np.intp)
    for column in payload_numbers.T.astype(np.intp) - NO_PAYLOAD:
        _, distinct, kinds = np.unique(kinds * (column.max() + 1) + column, return_index=True, return_inverse=True)
    return distinct, kinds
