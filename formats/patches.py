"""A run of loads told as changes: animation mostly leaves a palette as it was."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .trace import Call, Run

BLOCK = np.dtype("V16")  # what one patch replaces


@dataclass(frozen=True)
class Patches:
    """In order of their rounds."""

    rounds: NDArray[np.int64]
    blocks: NDArray[np.uint32]
    contents: NDArray[np.void]

    def __getitem__(self, part: slice) -> "Patches":
        return Patches(self.rounds[part], self.blocks[part], self.contents[part])

    def applied_to(self, payload: bytes) -> bytes:
        blocks = np.frombuffer(payload, BLOCK).copy()
        blocks[self.blocks] = self.contents  # of several for one block, the last stays
        return blocks.tobytes()

    def encode(self) -> dict[str, bytes]:
        """With the gaps between rounds in place of their numbers, since those compress far better."""
        steps = np.diff(self.rounds, prepend=0).astype("<u4")
        return {
            "steps": steps.tobytes(),
            "blocks": self.blocks.astype("<u4").tobytes(),
            "contents": self.contents.tobytes(),
        }

    @staticmethod
    def decode(record: object, times: int, size: int) -> "Patches":
        fields = record if isinstance(record, dict) else {}
        steps, blocks, contents = (fields.get(key) for key in ("steps", "blocks", "contents"))
        if not (isinstance(steps, bytes) and isinstance(blocks, bytes) and isinstance(contents, bytes)):
            raise ValueError("damaged: patches need steps, blocks and contents")
        patches = Patches(
            np.frombuffer(steps, "<u4").cumsum(dtype=np.int64),
            np.frombuffer(blocks, "<u4"),
            np.frombuffer(contents, BLOCK),
        )
        if size % BLOCK.itemsize or not len(patches.rounds) == len(patches.blocks) == len(patches.contents):
            raise ValueError("damaged: the columns of patches do not agree")
        if patches.rounds.max(initial=0) >= times or patches.blocks.max(initial=0) >= size // BLOCK.itemsize:
            raise ValueError("damaged: a patch lies outside its run")
        return patches


class PatchedRun(Run):
    """Each round's payload is the one before, after that round's patches. `call` has the one before round 0."""

    def __init__(self, call: Call, times: int, patches: Patches) -> None:
        super().__init__((call,), times)
        self.patches = patches

    @property
    def base(self) -> bytes:
        payload = self.pattern[0].args[-1]
        assert isinstance(payload, bytes)
        return payload

    def _loading(self, payload: bytes) -> Call:
        return self.pattern[0].with_bytes(lambda _: payload)

    @functools.cached_property
    def calls(self) -> tuple[Call, ...]:
        base, patches = np.frombuffer(self.base, BLOCK), self.patches
        newest = np.zeros((self.times, len(base)), np.int32)
        newest[0] = np.arange(len(base))
        newest[patches.rounds, patches.blocks] = np.arange(len(base), len(base) + len(patches.rounds))
        payloads = np.concatenate([base, patches.contents]).take(np.maximum.accumulate(newest, out=newest))
        return (self._loading(payloads.tobytes()),)

    def rounds(self, start: int, stop: int) -> Run:
        first, end = np.searchsorted(self.patches.rounds, (start, stop))
        if stop - start == 1:
            return Run((self._loading(self.patches[:end].applied_to(self.base)),), 1)
        inside = self.patches[first:end]
        call = self._loading(self.patches[:first].applied_to(self.base))
        return PatchedRun(call, stop - start, replace(inside, rounds=inside.rounds - start))

    def with_pattern(self, calls: Iterable[Call]) -> Run:
        return PatchedRun(next(iter(calls)), self.times, self.patches)
