"""Has the model convert the payloads of a stretch, many at a time, as the layers of one image."""

from collections.abc import Container, Iterator, Sequence
from functools import partial
from typing import Any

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

    def pixels(self, update: Effect, places: Sequence[int], index_of_batch: int = 0) -> Lazy[Any]:
        """The indices or texels of the updates at these places, as layers."""
        assert update.box
        model, call = update.before.client_model, self.call(update, places)
        return Lazy(partial(model.stored_pixels, call, index_of_batch + places[0], update.box.image, len(places)))

    def patches(
        self, update: Effect, corners: Sequence[Shape], places: Sequence[int], index_of_batch: int
    ) -> list[Patch[Any]]:
        """Of the updates at these places. They are converted together, if ever."""
        box, size = update.box, update.payload_size
        assert box
        assert size
        # An update with layers of its own goes by itself, and so does one whose floats may have to be blamed.
        if len(places) > 1 and (box.shape[0] > 1 or (update.placement and update.placement.layout.type.kind == "f")):
            pairs = zip(corners, places, strict=True)
            return [self.patches(update, [corner], [place], index_of_batch)[0] for corner, place in pairs]
        layers = self.pixels(update, places, index_of_batch)
        if len(places) == 1:
            return [Patch(layers, corners[0], box.shape, size)]
        return [Patch(Lazy(partial(_layer, layers, at)), corner, box.shape, size) for at, corner in enumerate(corners)]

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


def _layer(layers: Lazy[Any], at: int) -> Any:
    pixels = layers()
    return pixels.layer(at) if isinstance(pixels, Image) else pixels[at : at + 1]


def holding(effect: Effect, table: Table) -> Model:
    """A spare model in which a call of this effect finds that table."""
    model = effect.before.client_model
    store, key = model.slot(effect.target)
    store[key] = table
    return model


def rgba8_size(recipe: Recipe) -> int:
    assert recipe[0].table_format
    return 4 * recipe[0].table_format[1]
