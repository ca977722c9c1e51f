"""Every table that a stretch loads or patches, also those that it never reads back. Probes look at these."""

from collections import defaultdict
from collections.abc import Iterator

from ....formats import batches, limits
from ..commands.texture_objects import Texture
from .converting import Converter, rgba8_size
from .effects import Action, Effect
from .slots import Recipe, Slots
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

    def converted(self, converter: Converter) -> Iterator[Change]:
        formats: dict[int, int] = {}
        entries: dict[int, bytes] = {}
        for recipe, rows in self.rows.items():
            for places, table in converter.tables(recipe, rows):
                joined = table.entries().layered(len(places)).rgba8().tobytes() if table.entries else b""
                formats.update(dict.fromkeys(places, table.internalformat))
                entries.update(zip(places, batches.cut(joined, len(places)), strict=True))
        for place, effect, texture in self.calls:
            yield place, effect, texture, formats[place], entries[place]


def changes_in(stretch: Stretch) -> Iterator[Change]:
    """In the order of the calls. The stretch must not have been finished."""
    slots, waiting = Slots(stretch.model), _Waiting()
    for place, effect in enumerate(stretch.effects, stretch.start):
        if effect.action is Action.BIND:
            slots.bind(effect)
            continue
        if effect.action is Action.LOAD:
            slot = slots[effect.address]
            slot.recipe, slot.places = (effect,), (place,)
        elif effect.action is Action.PATCH:
            slot = slots[effect.address]
            slots.patch(slot, effect, place)
        else:
            continue
        waiting.calls.append((place, effect, slot.texture))
        waiting.rows[slot.recipe] += (place, *slot.places)
        waiting.size += rgba8_size(slot.recipe)
        if waiting.size > _WAITING_BYTES:
            yield from waiting.converted(stretch.converter)
            waiting = _Waiting()
    yield from waiting.converted(stretch.converter)
