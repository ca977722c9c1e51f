"""Goes through a batch: by stretches where the effects of its calls are known, and call by call elsewhere."""

import bisect
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import pairwise
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ....formats import batches, gl, limits
from ....formats.positions import positioned
from ....formats.trace import NO_PAYLOAD, Batch, Call, Context, Item, Offset
from ..machine import Machine
from ..outcome import Outcome
from .effects import Offsets, without_offsets
from .learning import Effects
from .stretches import Columns, Stretch

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

SHORTEST_STRETCH = 12  # a shorter one costs more than it saves
_SHORTEST_BETWEEN_DOUBTS = 4
_MOST_CONTEXTS = 16
_NO_OFFSET = -1


class Visitor(Protocol[T_co]):
    """What is done with the calls of a batch."""

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, T_co]:
        """Executes one call on the machine."""

    def doubts(self, stretch: Stretch) -> Iterable[int]:
        """The places of the calls that `visit_call` must get although their effects are known."""
        return ()

    def visit_stretch(self, stretch: Stretch, index: int) -> T_co:
        """Takes calls that raised no doubt. `index` is that of the first."""


class ForState(Visitor[None]):
    """Visits calls only for the state that they leave."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, None]:
        return self._machine.execute(call, index), None

    def visit_stretch(self, stretch: Stretch, index: int) -> None:
        pass


class Walk:
    """A place in one batch. `index` is the index in the trace of the batch's first call."""

    def __init__(self, known: Effects, batch: Batch, index: int) -> None:
        self.batch = batch
        self.place = 0
        self._known = known
        self._index = index
        alike, offsets = (batch, [()] * len(batch.shapes)) if known.tables_only else _without_offsets(batch)
        learnable = _column(alike, lambda shape: known.may_know(shape) and _is_bare(shape))
        self._starts, self._stops = _spans(learnable)
        if self._starts:
            hopeless = known.begin_batch()
            self._from_buffer = np.zeros(len(batch), bool) if known.tables_only else _read_what_was_written(alike)
            kinds = _kinds(alike, known, self._from_buffer)
            if hopeless:
                self._starts, self._stops = _spans(learnable & ~np.isin(kinds, hopeless))
            by_call = (
                [offsets[number] for number in batch.shape_numbers.tolist()] if any(offsets) else [()] * len(batch)
            )
            self._columns = Columns(kinds.tolist(), batches.payload_column(batch), by_call)

    @property
    def index(self) -> int:
        return self._index + self.place

    @property
    def left(self) -> int:
        return len(self.batch) - self.place

    def _span_stop(self) -> int:
        """Where the calls end that a stretch from here could have."""
        span = bisect.bisect_right(self._starts, self.place) - 1
        return max(self._stops[span], self.place) if span >= 0 else self.place

    def ahead(self, most: int) -> Stretch | None:
        """The known calls that come next, if there are any. Nothing changes."""
        stop = min(self._span_stop(), self.place + most)
        if stop <= self.place or self._from_buffer[self.place]:  # the write before it may have failed
            return None
        return Stretch(self._known, self.batch, self._columns, self.place, stop) or None

    def skip(self, stretch: Stretch) -> None:
        stretch.finish(self._index)
        self.place = stretch.stop

    def step(self, visit_call: Callable[[Call, int], tuple[Outcome, T]]) -> T:
        """Gives the next call to `visit_call`, and learns its effect."""
        call, index, learns = self.batch.call(self.place), self.index, self._span_stop() > self.place
        self.place += 1
        if learns:
            return self._known.learn(self._columns.kinds[self.place - 1], call, lambda: visit_call(call, index))
        return visit_call(call, index)[1]


class Walker:
    """Keeps what has been learnt of a machine's contexts from one batch to the next.

    With `tables_only`, a stretch has no calls of lists, updates of texels, draws, attribute stacks or pixel buffers.
    That is for visitors that take each effect's shape for the call, and each load for a call with its pixels.
    """

    def __init__(self, machine: Machine, *, tables_only: bool = False) -> None:
        self.machine = machine
        self._tables_only = tables_only
        self._known: dict[int, Effects] = {}

    def walk(self, batch: Batch, index: int) -> Walk:
        model = self.machine.model(batch.context)
        if batch.context not in self._known:
            if len(self._known) == _MOST_CONTEXTS:
                del self._known[next(iter(self._known))]
            self._known[batch.context] = Effects(model, self._tables_only)
        return Walk(self._known[batch.context], batch, index)

    def visit(self, item: Item, index: int, visitor: Visitor[object]) -> None:
        for _ in self.take(item, index, visitor):
            pass

    def take(self, item: Item, index: int, visitor: Visitor[T]) -> Iterator[T]:
        """Gives the calls to `visitor` in the largest pieces that it can take, and yields what it makes of them.

        A context goes to the machine.
        """
        if isinstance(item, Call):
            yield visitor.visit_call(item, index)[1]
            return
        if isinstance(item, Context):
            self.machine.switch(item)
            return
        walk = self.walk(item, index)
        while walk.left:
            stretch = walk.ahead(walk.left)
            if stretch is None:
                yield walk.step(visitor.visit_call)
            elif doubts := sorted(set(visitor.doubts(stretch))):
                for doubt in doubts:
                    yield from _take_until(doubt, walk, visitor)
                    yield walk.step(visitor.visit_call)
                yield from _take_until(stretch.stop, walk, visitor)
            else:
                yield visitor.visit_stretch(stretch, walk.index)
                walk.skip(stretch)


def with_indices(items: Iterable[Item], *cuts: int) -> Iterator[tuple[int, Item]]:
    """The items as a `Walker` takes them best, each with how many calls come before it. No batch spans a cut."""
    for index, item in positioned(batches.for_replay(items)):
        if isinstance(item, Batch) and (inside := {cut - index for cut in cuts if index < cut < index + len(item)}):
            for start, stop in pairwise([0, *sorted(inside), len(item)]):
                yield index + start, item.part(start, stop)
        else:
            yield index, item


def _take_until(stop: int, walk: Walk, visitor: Visitor[T]) -> Iterator[T]:
    """Takes calls that are known to raise no doubt."""
    while walk.place < stop:
        if stop - walk.place >= _SHORTEST_BETWEEN_DOUBTS and (stretch := walk.ahead(stop - walk.place)):
            yield visitor.visit_stretch(stretch, walk.index)
            walk.skip(stretch)
        else:
            yield walk.step(visitor.visit_call)


def _without_offsets(batch: Batch) -> tuple[Batch, list[Offsets]]:
    """The batch with one shape for the updates that differ only in their offsets, and those of each old shape."""
    places = [batches.OFFSETS.get(shape.name) for shape in batch.shapes]
    offsets = [shape.args[where] if where else () for shape, where in zip(batch.shapes, places, strict=True)]
    if not any(offsets):
        return batch, offsets
    numbers: dict[Hashable, int] = {}
    keys = zip(map(batches.shape_key, batch.shapes, places), [shape.args[-1:] for shape in batch.shapes], strict=True)
    renumbered = [numbers.setdefault(key, len(numbers)) for key in keys]
    distinct = list(map(without_offsets, dict(zip(renumbered, batch.shapes, strict=True)).values()))
    return Batch(distinct, batch.payloads, np.array(renumbered)[batch.shape_numbers], batch.payload_numbers), offsets


def _column(batch: Batch, fact: Callable[[Call], object]) -> NDArray[Any]:
    """The fact about each call's shape."""
    column: NDArray[Any] = np.array(list(map(fact, batch.shapes)))[batch.shape_numbers]
    return column


def _spans(learnable: NDArray[np.bool_]) -> tuple[list[int], list[int]]:
    """Where the long sequences of such calls start and stop."""
    edges = np.flatnonzero(np.diff(learnable, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    long = stops - starts >= SHORTEST_STRETCH
    return starts[long].tolist(), stops[long].tolist()


def _is_bare(shape: Call) -> bool:
    """Whether all the bytes of its calls are in their payloads."""
    return not any(batches.bytes_in(shape))


def _read_what_was_written(batch: Batch) -> NDArray[np.bool_]:
    """Which calls take their pixels from where the call before writes to the unpack buffer, as recorders have it."""
    found = np.zeros(len(batch), bool)
    if any(shape.function.writes_buffer for shape in batch.shapes):
        written, read = _column(batch, _offset_written), _column(batch, _offset_read)
        found[1:] = (read[1:] == written[:-1]) & (read[1:] != _NO_OFFSET)
    return found


def _offset_written(shape: Call) -> object:
    return shape.args[1] if shape.function.writes_buffer and shape.args[0] == gl.PIXEL_UNPACK_BUFFER else _NO_OFFSET


def _offset_read(shape: Call) -> object:
    pointer = shape.args[-1] if shape.function.inputs else None
    return pointer.offset if isinstance(pointer, Offset) and pointer.offset <= limits.PAYLOAD_BYTES else _NO_OFFSET


def _kinds(batch: Batch, known: Effects, from_buffer: NDArray[np.bool_]) -> NDArray[np.intp]:
    payload_numbers = np.where(from_buffer, np.roll(batch.payload_numbers, 1), batch.payload_numbers)
    sizes = np.array([*map(len, batch.payloads), NO_PAYLOAD])
    distinct_sizes, size_numbers = np.unique(sizes, return_inverse=True)
    pairs = batch.shape_numbers.astype(np.intp) * len(distinct_sizes) + size_numbers[payload_numbers]
    distinct, numbers = batches.numbered(pairs)
    kinds = [
        known.kind_of(batch.shapes[shape], distinct_sizes.item(size))
        for shape, size in (divmod(pair, len(distinct_sizes)) for pair in distinct)
    ]
    column: NDArray[np.intp] = np.array(kinds)[numbers]
    return column
