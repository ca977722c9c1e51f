"""Every change that a stretch makes to a table or to indices, also those that it never reads back or soon covers."""

from collections import defaultdict
from collections.abc import Iterator

from ....formats import batches, limits
from ....formats.gl.pixels import Shape
from ..commands.texture_images import corner_of
from ..commands.texture_objects import Texture
from ..pixels.image import Indices
from ..table import Table
from .converting import Converter, apart, rgba8_size
from .effects import Action, Box, Effect
from .slots import Recipe, Slot, Slots
from .stretches import Stretch

Change = tuple[int, Effect, Texture | None, int, bytes]
"""A call's place and effect, the texture whose palette it changes, and the new internal format and RGBA8 entries."""

_WAITING_BYTES = 4 * limits.MIB


class _Waiting:
    """Changes whose tables will be converted together."""

    def __init__(self) -> None:
        self.calls: list[tuple[int, Effect, Texture | None]] = []
        self.rows: dict[Recipe, list[int]] = defaultdict(list)
        self.size = 0

    def add(self, place: int, effect: Effect, slot: Slot) -> None:
        self.calls.append((place, effect, slot.texture))
        if not effect.table:
            self.rows[slot.recipe] += (place, *slot.places)
            self.size += rgba8_size(slot.recipe)

    def converted(self, converter: Converter) -> Iterator[Change]:
        made: dict[int | Effect, tuple[int, bytes]] = {}  # by place, or by the load of a list
        for recipe, rows in self.rows.items():
            for places, table in converter.tables(recipe, rows):
                made.update(zip(places, _layers(table, len(places)), strict=True))
        for place, effect, texture in self.calls:
            if effect.table and effect not in made:
                (made[effect],) = _layers(effect.table, 1)
            yield place, effect, texture, *made[effect if effect.table else place]


def _layers(table: Table, count: int) -> list[tuple[int, bytes]]:
    return [(table.internalformat, entries) for entries in batches.cut(table.rgba8(count), count)]


def changes_in(stretch: Stretch) -> Iterator[Change]:
    """In the order of the calls. The stretch must not have been finished."""
    if not any(effect.action in (Action.LOAD, Action.PATCH) or effect.steps for effect in stretch.counts):
        return
    slots, waiting = Slots(stretch.model), _Waiting()
    for place, effect in enumerate(stretch.effects, stretch.start):
        for slot, change in dict(slots.follow(effect, place)).items():
            waiting.add(place, change, slot)
        if waiting.size > _WAITING_BYTES:
            yield from waiting.converted(stretch.converter)
            waiting = _Waiting()
    yield from waiting.converted(stretch.converter)


def updates_in(stretch: Stretch) -> Iterator[tuple[int, Box, Texture, tuple[Shape, Indices]]]:
    """Those of indices, in order, with place and corner. The stretch must not have been finished."""
    updates = {effect: effect.box for effect in stretch.counts if effect.box and effect.box.image.indexed}
    if not updates:
        return
    slots, calls = Slots(stretch.model), []
    places: dict[Effect, list[int]] = defaultdict(list)
    for place, effect in enumerate(stretch.effects, stretch.start):
        if effect in updates:
            calls.append((place, effect, slots[effect.address].texture))
            places[effect].append(place)
        elif effect.may_bind or effect.action is Action.PUSH:
            slots.follow(effect, place)
    indices = {effect: apart(stretch.converter.stacks(effect, places[effect])) for effect in places}
    for place, effect, texture in calls:
        assert texture
        box, offsets = updates[effect], stretch.offsets[place - stretch.start]
        yield place, box, texture, (corner_of(offsets, box.image.border), next(indices[effect]))
