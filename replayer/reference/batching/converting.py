"""Has the model convert the payloads of a stretch, many at a time, as the layers of one image."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....formats import limits
from ....formats.gl.pixels import Shape
from ....formats.trace import Call
from ..model import Model
from ..pixels.image import Image, Lazy
from ..pixels.patches import Patch
from ..table import EMPTY, Table
from .effects import Effect
from .slots import Recipe, StoredTable

_STACK_BYTES = limits.MIB // 2  # so that the arrays stay small, even as floats
_UPDATE_BYTES = 256  # what one that waits is reckoned at, besides its payload

Update = tuple[int, Effect, Shape]  # with its place and its corner
Stack = tuple[Lazy[Any], int]  # the pixels of so many updates


class Converter:
    def __init__(self, payloads: Sequence[bytes]) -> None:
        self._payloads = payloads  # of a batch, by place

    def joined(self, places: Sequence[int]) -> bytes:
        """The payloads of the calls at these places, end to end."""
        return b"".join(map(self._payloads.__getitem__, places))

    def call(self, effect: Effect, places: Sequence[int]) -> Call:
        """One that stands for those at these places, with a layer for each."""
        if effect.payload_size is None:
            return effect.shape
        return effect.with_pixels(self.joined([place - 1 for place in places] if effect.from_buffer else places))

    def pixels(self, update: Effect, places: Sequence[int], index_of_batch: int) -> Lazy[Any]:
        """The indices or texels of the updates at these places, as layers."""
        assert update.box
        model, call = update.before.client_model, self.call(update, places)
        return Lazy(partial(model.stored_pixels, call, index_of_batch + places[0], update.box.image, len(places)))

    def stacks(self, update: Effect, places: Sequence[int], index_of_batch: int = 0) -> Iterator[Stack]:
        """As `pixels`, for some of the places at a time."""
        assert update.box
        assert update.payload_size
        # An update goes by itself if it has layers of its own, is costly to copy, or has floats that may be to blame.
        is_float = update.placement and update.placement.layout.type.kind == "f"
        is_alone = update.box.shape[0] > 1 or update.payload_size > _STACK_BYTES // 4 or is_float
        step = 1 if is_alone else _STACK_BYTES // update.payload_size
        for first in range(0, len(places), step):
            some = places[first : first + step]
            yield self.pixels(update, some, index_of_batch), len(some)

    def patches(self, updates: list[Update], image: Shape, index_of_batch: int) -> list[Patch[Any]]:
        """One for the last update of the whole image, and one for all after it."""
        whole = [at for at, (_, effect, _) in enumerate(updates) if effect.box and effect.box.shape == image]
        if not whole:
            return [self._patch(updates, index_of_batch)]
        place, effect, corner = updates[whole[-1]]
        first = Patch.of(self.pixels(effect, [place], index_of_batch), corner, image, 0)
        rest = updates[whole[-1] + 1 :]
        return [first, self._patch(rest, index_of_batch)] if rest else [first]

    def _patch(self, updates: list[Update], index_of_batch: int) -> Patch[Any]:
        places: dict[Effect, list[int]] = defaultdict(list)
        for place, effect, _ in updates:
            places[effect].append(place)
        stacks = {effect: list(self.stacks(effect, places[effect], index_of_batch)) for effect in places}
        _, effects, corners = zip(*updates, strict=True)

        def pieces() -> Iterator[tuple[Any, Shape]]:
            waiting = {effect: apart(each) for effect, each in stacks.items()}
            return zip([next(waiting[effect]) for effect in effects], corners, strict=True)

        size = sum(((effect.payload_size or 0) + _UPDATE_BYTES) * len(each) for effect, each in places.items())
        return Patch(pieces, size)

    def table(self, recipe: Recipe, places: Sequence[Sequence[int]], index_of_batch: int = 0) -> Table:
        """Runs the loads and patches of a recipe, each with a layer for each of its places."""
        table = EMPTY
        for part, layers in zip(recipe, places, strict=True):
            if isinstance(part, StoredTable) or part.table:
                table = part.table or EMPTY
                continue
            model = holding(part, table)
            model.execute(self.call(part, layers), index_of_batch + layers[0], len(layers))
            table = model.table(part.target)
        return table

    def tables(
        self, recipe: Recipe, rows: list[int], output_size: int = 0, only: Container[int] | None = None
    ) -> Iterator[tuple[list[int], Table]]:
        """Some places at a time, and a table with a layer for each.

        `rows` lie end to end. Each has a place at which the table is wanted, then one for each part of the recipe.
        """
        columns = [rows[column :: len(recipe) + 1] for column in range(len(recipe) + 1)]
        if only is not None:
            wanted = [row for row, place in enumerate(columns[0]) if place in only]
            columns = [[column[row] for row in wanted] for column in columns]
        payload_size = sum(part.payload_size or 0 for part in recipe if isinstance(part, Effect))
        height = max(_STACK_BYTES // max(payload_size, rgba8_size(recipe), output_size, 1), 1)
        for first in range(0, len(columns[0]), height):
            places, *loads = (column[first : first + height] for column in columns)
            yield places, self.table(recipe, loads)


def apart(stacks: Iterable[Stack]) -> Iterator[Any]:
    """The indices or texels of each update."""
    for convert, count in stacks:
        layers = convert()
        if count == 1:
            yield layers
        else:
            yield from map(layers.layer, range(count)) if isinstance(layers, Image) else layers[:, np.newaxis]


def holding(effect: Effect, table: Table) -> Model:
    """A spare model in which a call of this effect finds that table."""
    model = effect.before.client_model
    store, key = model.slot(effect.target)
    store[key] = table
    return model


def rgba8_size(recipe: Recipe) -> int:
    assert recipe[0].table_format
    return 4 * recipe[0].table_format[1]
