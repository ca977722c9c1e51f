"""Makes batches of plain calls, and trims batches to what their calls use."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import fast_paths, limits
from .gl.calls import FUNCTIONS
from .gl.signatures import REAL_KINDS
from .trace import NO_PAYLOAD, Batch, Call, Context, Item, Numbers, unrolled

T = TypeVar("T")
Results = tuple[int | None, bytes | Numbers | None, int | None]  # a call's `error`, `out` and `ret`

FEWEST_CALLS = 64  # fewer are as quick one by one
SHAPE_BYTES = 256  # what a shape is reckoned at, besides its payloads and arrays
_FULL_BYTES = 4 * limits.MIB
_WITH_REALS = frozenset(
    name for name, function in FUNCTIONS.items() if any(param.kind in REAL_KINDS for param in function.params)
)
OFFSETS = {
    name: slice(2, function.names.index("width")) for name, function in FUNCTIONS.items() if function.updates_texels
}
"""Where an update of texels has them among its arguments. Those of a glyph cache differ in nothing else."""


def with_offsets(update: Call, offsets: Sequence[Any]) -> Call:
    moved, args = update.answered(update.error, update.out, update.ret, update.crash), list(update.args)
    args[OFFSETS[update.name]] = offsets
    moved.args = tuple(args)
    return moved


def split(call: Call) -> tuple[Call, bytes | None]:
    """A call's shape, and the payload that `Call.with_payload` puts back."""
    shape = call.answered(call.error, call.out, call.ret, call.crash)
    if call.args and isinstance(payload := call.args[-1], bytes):
        shape.args = (*call.args[:-1], b"")
        return shape, payload
    if isinstance(call.out, bytes):
        shape.out = b""
        return shape, call.out
    return shape, None


def shape_key(call: Call, without: slice | None = None) -> Hashable:
    """Equal for calls of one context that have the same shape, perhaps but for some arguments."""
    args, out = call.args, call.out
    if without:
        args = args[: without.start] + args[without.stop :]
    if args and isinstance(args[-1], bytes):
        args = args[:-1] + (b"",)  # noqa: RUF005 (unpacking is slower)
    elif isinstance(out, bytes):
        out = b""
    key = call.name, args, call.error, out, call.ret, call.pending, call.added, call.crash, call.source
    if call.extra:
        return key, repr(call.extra)
    if call.name in _WITH_REALS:  # which go by their spelling, since 0.0 == -0.0 and 1 == 1.0
        return key, repr((args, out))
    return key


def bytes_in(call: Call) -> list[bytes]:
    return [
        value for value in (*call.args, call.out, call.source) if type(value) is not int and isinstance(value, bytes)
    ]


def weight(call: Call) -> int:
    """No less than the bytes that a call takes in a file, apart from its payloads."""
    size = SHAPE_BYTES + len(call.added or "") + len(call.crash or "")
    for value in (*call.args, call.out):
        if type(value) is not int and isinstance(value, tuple):
            size += 9 * len(value)
    if call.extra:
        size += len(repr(call.extra))
    return size


class Gatherer:
    """Collects calls of one context."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self.size = 0  # roughly, in bytes
        self._numbers: dict[Hashable, int] = {}
        self._shapes: list[Call] = []
        self._places: dict[bytes | int, int] = {}
        self._payloads: list[bytes] = []
        self._shape_numbers: list[int] = []
        self._payload_numbers: list[int] = []

    @property
    def full(self) -> bool:
        return self.size >= _FULL_BYTES or len(self._shape_numbers) >= limits.BATCH_CALLS

    def add(self, call: Call) -> None:
        payload = call.args[-1] if call.args and isinstance(call.args[-1], bytes) else call.out
        self.add_to(self.number_of(call), payload if isinstance(payload, bytes) else None)

    def number_of(self, call: Call) -> int:
        """The number of a call's shape, which holds until the next `take`."""
        number = self._numbers.setdefault(shape_key(call), len(self._shapes))
        if number == len(self._shapes):
            shape = split(call)[0]
            self._shapes.append(shape)
            self.size += weight(shape) + sum(map(len, bytes_in(shape)))
        return number

    def add_to(self, shape_number: int, payload: bytes | None) -> None:
        self._shape_numbers.append(shape_number)
        if payload is None:
            self._payload_numbers.append(NO_PAYLOAD)
            return
        # Hashing an image would cost more than it saves.
        key = payload if len(payload) < limits.LARGE_PAYLOAD_BYTES else id(payload)
        place = self._places.setdefault(key, len(self._payloads))
        if place == len(self._payloads):
            self._payloads.append(payload)
            self.size += len(payload)
        self._payload_numbers.append(place)

    def take(self) -> list[Call | Batch]:
        """All that was added, as one batch if that is worth it."""
        if not self._shape_numbers:
            return []
        batch = Batch(self._shapes, self._payloads, np.array(self._shape_numbers), np.array(self._payload_numbers))
        self._start()
        return if_worth_it(batch)


def if_worth_it(batch: Batch) -> list[Call | Batch]:
    """The batch, or its calls if they are few."""
    return [batch] if len(batch) >= FEWEST_CALLS else list(batch)


def gathered(items: Iterable[Item]) -> Iterator[Item]:
    """The same items, with each long stretch of plain calls in one context as batches."""
    gatherer, context = Gatherer(), 0
    for item in items:
        if not isinstance(item, Call):
            yield from gatherer.take()
            if isinstance(item, Context) or len(item):
                yield _with_bare_shapes(item) if isinstance(item, Batch) else item
            continue
        if item.context != context or gatherer.full:
            yield from gatherer.take()
            context = item.context
        gatherer.add(item)
    yield from gatherer.take()


def _with_bare_shapes(batch: Batch) -> Batch:
    """The same calls, with the payloads that stand in shapes moved to the list of payloads."""
    shapes, payloads = list(batch.shapes), list(batch.payloads)
    moved = np.full(len(shapes), NO_PAYLOAD)
    for number, whole in enumerate(batch.shapes):
        if whole.takes_payload:
            continue
        shape, payload = split(whole)
        if payload:
            shapes[number], moved[number] = shape, len(payloads)
            payloads.append(payload)
    if len(payloads) == len(batch.payloads):
        return batch
    return Batch(shapes, payloads, batch.shape_numbers, np.maximum(batch.payload_numbers, moved[batch.shape_numbers]))


def trimmed(batch: Batch) -> Batch:
    """The same calls, with no shape twice, and no shape or payload that none of them uses."""
    firsts: dict[Hashable, int] = {}
    keys = [(shape_key(shape), *bytes_in(shape)) for shape in batch.shapes]
    first_equal = np.array([firsts.setdefault(key, number) for number, key in enumerate(keys)], np.intp)
    return without_unused(Batch(batch.shapes, batch.payloads, first_equal[batch.shape_numbers], batch.payload_numbers))


def without_unused(batch: Batch) -> Batch:
    shapes, shape_numbers = _used(batch.shapes, batch.shape_numbers)
    payloads, payload_numbers = _used(batch.payloads, batch.payload_numbers)
    return Batch(shapes, payloads, shape_numbers, payload_numbers)


def _used(values: Sequence[T], numbers: NDArray[Any]) -> tuple[Sequence[T], NDArray[Any]]:
    used = np.zeros(len(values) + 1, bool)  # the last stands for NO_PAYLOAD
    used[numbers] = True
    if used[:-1].all():
        return values, numbers
    renumbered = used.cumsum() - 1
    renumbered[-1] = NO_PAYLOAD
    return [values[number] for number in np.flatnonzero(used[:-1]).tolist()], renumbered[numbers]


def cut(joined: bytes, count: int) -> list[bytes]:
    """So many pieces of equal size."""
    if not joined:
        return [b""] * count
    pieces: list[bytes] = np.frombuffer(joined, f"V{len(joined) // count}").tolist()
    return pieces


def for_replay(items: Iterable[Item]) -> Iterator[Item]:
    """The items in the form that is quickest to replay, or call by call if the fast paths are off."""
    return gathered(items) if fast_paths.enabled() else unrolled(items)


def payload_column(batch: Batch) -> list[bytes]:
    """The payload of each call, which is empty if it has none."""
    payloads = np.empty(len(batch.payloads) + 1, object)
    payloads[:] = [*batch.payloads, b""]  # the last stands for NO_PAYLOAD
    column: list[bytes] = payloads[batch.payload_numbers].tolist()
    return column


class ResultColumns(NamedTuple):
    """Call i gave `distinct[numbers[i]]`. Wherever an `out` there is b"", the next of `outputs` takes its place."""

    distinct: Sequence[Results]
    numbers: NDArray[Any]
    outputs: Sequence[bytes]


def answered(batch: Batch, results: ResultColumns) -> Batch:
    """The same calls with other results. A call with an input payload must have no output."""
    kinds = len(results.distinct)
    pairs, shape_numbers = numbered(batch.shape_numbers.astype(np.intp) * kinds + results.numbers)
    shapes = [batch.shapes[pair // kinds].answered(*results.distinct[pair % kinds]) for pair in pairs]
    has_output = np.array([shape.out == b"" for shape in shapes])[shape_numbers]
    output_numbers = np.where(has_output, has_output.cumsum() - 1, NO_PAYLOAD)
    return with_outputs(
        Batch(shapes, batch.payloads, shape_numbers, batch.payload_numbers), results.outputs, output_numbers
    )


def with_outputs(batch: Batch, outputs: Sequence[bytes], numbers: NDArray[Any]) -> Batch:
    """Keeps the input payloads, and gives each other call the output of its number, unless that is NO_PAYLOAD."""
    has_input = np.array([shape.args[-1:] == (b"",) for shape in batch.shapes])[batch.shape_numbers]
    inputs, input_numbers = _used(batch.payloads, np.where(has_input, batch.payload_numbers, NO_PAYLOAD))
    payload_numbers = np.where(numbers == NO_PAYLOAD, input_numbers, numbers + len(inputs))
    return Batch(batch.shapes, [*inputs, *outputs], batch.shape_numbers, payload_numbers)


def numbered(values: NDArray[Any]) -> tuple[list[int], NDArray[Any]]:
    """The distinct values, which are not negative, and for each of the given ones its place among them."""
    if (largest := int(values.max(initial=0))) > 4 * len(values):
        distinct, numbers = np.unique(values, return_inverse=True)
        return distinct.tolist(), numbers
    present = np.zeros(largest + 1, bool)  # which is quicker than sorting
    present[values] = True
    return np.flatnonzero(present).tolist(), (present.cumsum() - 1)[values]
