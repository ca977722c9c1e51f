"""Calls as numbers that can be compared many at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....formats import batches
from ....formats.gl.calls import FUNCTIONS
from ....formats.trace import Batch, Call, Context, Trace, call_count

Integers = NDArray[np.int64]

FUNCTION, ARGUMENTS, PAYLOAD = LEVELS = range(3)
LOADS = [hash((name, False)) for name, function in FUNCTIONS.items() if function.loads_table]
"""As the level FUNCTION has them."""
_BLOCK_CALLS = 1 << 14


class Keys(NamedTuple):
    """Calls of one context. Two calls that agree at one level of `hashes` agree at the levels before it."""

    positions: Integers
    hashes: Integers  # a row for each call, and a column for each level

    @staticmethod
    def joined(parts: Sequence["Keys"]) -> "Keys":
        empty = Keys(np.zeros(0, np.int64), np.zeros((0, len(LEVELS)), np.int64))
        return Keys(*map(np.concatenate, zip(empty, *parts, strict=True)))

    def part(self, start: int, stop: int | None = None) -> "Keys":
        return Keys(self.positions[start:stop], self.hashes[start:stop])


class Block(NamedTuple):
    """Consecutive calls of a trace, up to the position `end`."""

    end: int
    by_context: dict[int, Keys]


def distinct(hashes: Integers) -> Integers:
    """In order. np.unique takes ten times as long."""
    ordered = np.sort(hashes, axis=None)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def blocks(trace: Trace, skipped: frozenset[str]) -> Iterator[Block]:
    parts: dict[int, list[Keys]] = defaultdict(list)
    start = position = 0
    for item in batches.for_replay(trace.items):
        if isinstance(item, Context):
            continue
        parts[item.context].append(_keys_of(item, position, skipped))
        position += call_count(item)
        if position - start >= _BLOCK_CALLS:
            yield _block(position, parts)
            start, parts = position, defaultdict(list)
    yield _block(position, parts)


def _block(end: int, parts: dict[int, list[Keys]]) -> Block:
    joined = {context: Keys.joined(each) for context, each in parts.items()}
    return Block(end, {context: keys for context, keys in joined.items() if len(keys.positions)})


def _keys_of(item: Call | Batch, position: int, skipped: frozenset[str]) -> Keys:
    if isinstance(item, Call):
        count = int(item.added not in skipped)
        return Keys(np.array([position])[:count], np.array([_hashes(item)])[:count])
    hashes = np.array([_hashes(shape) for shape in item.shapes])[item.shape_numbers]
    has_input = np.array([shape.args[-1:] == (b"",) for shape in item.shapes])[item.shape_numbers]
    payloads = np.array([*map(hash, item.payloads), hash(b"")])  # the last stands for NO_PAYLOAD
    hashes[has_input, PAYLOAD] = hashes[has_input, ARGUMENTS] ^ payloads[item.payload_numbers[has_input]]
    kept = np.array([shape.added not in skipped for shape in item.shapes])[item.shape_numbers]
    return Keys(np.flatnonzero(kept) + position, hashes[kept])


def _hashes(call: Call) -> tuple[int, int, int]:
    function = hash((call.function.core_name, call.is_probe))
    args, payload = call.args, b""
    if args and isinstance(last := args[-1], bytes):
        args, payload = args[:-1], last
    arguments = hash((function, args))
    return function, arguments, arguments ^ hash(payload)
