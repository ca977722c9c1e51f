"""Reads the `run` record, which stands for a few calls repeated. Only earlier releases write it."""

from collections.abc import Iterator

import numpy as np

from ... import batches, limits
from ...trace import NO_PAYLOAD, Batch, Call
from ..decoding import Decoder, Record

_BLOCK = np.dtype("V16")  # what one patch replaces


class StoredRun:
    """It is checked at once and expanded only when its turn comes, since a chunk may hold many."""

    def __init__(self, record: Record, decoder: Decoder) -> None:
        times, members = record.get("times"), record["run"]
        if type(times) is not int or not 0 < times <= limits.CHUNK_CALLS or not isinstance(members, list):
            raise ValueError(f"a run needs a list of calls and from 1 to {limits.CHUNK_CALLS:,} rounds")
        calls = [call for call in map(decoder.decode, members) if isinstance(call, Call)]
        if not 0 < len(calls) == len(members) or any(call.source is not None or call.crash for call in calls):
            raise ValueError("damaged: a run holds something other than plain calls")
        self._calls, self._times, self._patches = calls, times, None
        sizes = [len(data) for call in calls for data in batches.bytes_in(call)]
        if "patches" in record:
            payload = calls[0].args[-1] if len(calls) == len(sizes) == 1 and calls[0].args else None
            if not isinstance(payload, bytes) or times * len(payload) > limits.CHUNK_BYTES:
                raise ValueError(f"patches must be for one load, and expand to at most {limits.CHUNK_BYTES:,} bytes")
            self._patches = _Patches(record["patches"], payload, times)
        elif any(size % times for size in sizes):
            raise ValueError("damaged: a run does not divide into rounds")

    def __len__(self) -> int:
        return len(self._calls) * self._times

    def expanded(self) -> Iterator[Call | Batch]:
        calls = self._calls
        if patches := self._patches:
            calls = [calls[0].with_bytes(lambda _: patches.all_payloads())]
        round_bytes = sum(len(data) for call in calls for data in batches.bytes_in(call)) // self._times
        has_further_payloads = any(any(batches.bytes_in(batches.split(call)[0])) for call in calls)
        if has_further_payloads or round_bytes > limits.CHUNK_BYTES:  # too many for a batch
            yield from (self._share(call, range(at, at + 1)) for at in range(self._times) for call in calls)
            return
        rounds_per_batch = max(min(limits.BATCH_CALLS // len(calls), limits.CHUNK_BYTES // (round_bytes or 1)), 1)
        for first in range(0, self._times, rounds_per_batch):
            rounds = range(first, min(first + rounds_per_batch, self._times))
            yield from batches.if_worth_it(_batch([self._share(call, rounds) for call in calls], len(rounds)))

    def _share(self, call: Call, rounds: range) -> Call:
        """The call with the bytes of these rounds alone."""

        def cut(data: bytes) -> bytes:
            size = len(data) // self._times
            return data[rounds.start * size : rounds.stop * size]

        return call.with_bytes(cut)


def _batch(calls: list[Call], times: int) -> Batch:
    shapes, payloads = [], list[bytes]()
    payload_numbers = np.full((times, len(calls)), NO_PAYLOAD)
    for place, (shape, joined) in enumerate(map(batches.split, calls)):
        shapes.append(shape)
        if joined is not None:
            payload_numbers[:, place] = np.arange(times) + len(payloads)
            payloads += batches.cut(joined, times)
    return Batch(shapes, payloads, np.tile(np.arange(len(shapes)), times), payload_numbers.ravel())


class _Patches:
    """Each round's payload is the one before, with some blocks replaced. `base` is the one before the first round."""

    def __init__(self, record: object, base: bytes, times: int) -> None:
        fields = record if isinstance(record, dict) else {}
        steps, blocks, contents = (fields.get(key) for key in ("steps", "blocks", "contents"))
        if not (isinstance(steps, bytes) and isinstance(blocks, bytes) and isinstance(contents, bytes)):
            raise ValueError("damaged: patches need steps, blocks and contents")
        self._base, self._times = base, times
        self._steps, self._blocks = np.frombuffer(steps, "<u4"), np.frombuffer(blocks, "<u4")
        self._contents = np.frombuffer(contents, _BLOCK)
        if len(base) % _BLOCK.itemsize or not len(self._steps) == len(self._blocks) == len(self._contents):
            raise ValueError("damaged: the columns of patches do not agree")
        if len(contents) > times * len(base):
            raise ValueError("damaged: a run has more patches than blocks")
        if self._steps.sum(dtype=np.int64) >= times or self._blocks.max(initial=0) >= len(base) // _BLOCK.itemsize:
            raise ValueError("damaged: a patch lies outside its run")

    def all_payloads(self) -> bytes:
        """End to end."""
        base = np.frombuffer(self._base, _BLOCK)
        newest = np.zeros((self._times, len(base)), np.int32)  # for each block, its place in `base` and `_contents`
        newest[0] = np.arange(len(base))
        newest[self._steps.cumsum(dtype=np.int64), self._blocks] = np.arange(len(self._contents)) + len(base)
        return np.concatenate([base, self._contents]).take(np.maximum.accumulate(newest, out=newest)).tobytes()
