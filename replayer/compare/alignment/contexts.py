"""Which context of the second trace stands for which of the first.

Racing threads number their contexts otherwise from run to run, and so does a program that makes one more.
"""

import hashlib
import pickle
import tempfile
import weakref
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ....formats import limits
from ....formats.errors import LutraceError
from ....formats.trace import Trace
from .keys import ARGUMENTS, FUNCTION, LOADS, PAYLOAD, Block, Integers, blocks, distinct

_SAMPLE, _TABLE_SAMPLE = 256, 4096
_MOST_PAIRS = 10_000  # of contexts whose likeness is measured


class Outline:
    """What one pass over a trace tells of each context. It keeps the keys in a temporary file, for the aligner."""

    def __init__(self, trace: Trace, skipped: frozenset[str]) -> None:
        self._file = tempfile.SpooledTemporaryFile(limits.MIB)  # noqa: SIM115 (it lives as long as this does)
        weakref.finalize(self, self._file.close)
        self._offsets: list[int] = []
        self.last_positions: dict[int, int] = {}
        self.samples: dict[int, Integers] = {}  # the least hashes, so that two contexts are sampled alike
        self.tables: Integers = np.zeros(0, np.int64)  # likewise of its loads
        digests = defaultdict[int, "hashlib._Hash"](hashlib.sha256)
        for block in blocks(trace, skipped):
            self._keep(block)
            for context, keys in block.by_context.items():
                self.last_positions[context] = int(keys.positions[-1])
                digests[context].update(keys.hashes.tobytes())
                earlier = self.samples.get(context, keys.positions[:0])
                self.samples[context] = _least(earlier, keys.hashes[:, ARGUMENTS:], _SAMPLE)
                loads = keys.hashes[np.isin(keys.hashes[:, FUNCTION], LOADS), PAYLOAD]
                self.tables = _least(self.tables, loads, _TABLE_SAMPLE)
        self.digests = {context: digest.digest() for context, digest in digests.items()}

    def _keep(self, block: Block) -> None:
        try:
            self._offsets.append(self._file.tell())
            pickle.dump(block, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise LutraceError(f"cannot write a temporary file: {error.strerror or error}") from None

    def blocks(self) -> Iterator[Block]:
        for offset in self._offsets:
            self._file.seek(offset)
            yield pickle.load(self._file)


def _least(sample: Integers, hashes: Integers, count: int) -> Integers:
    candidates = hashes[hashes < sample[-1]] if len(sample) == count else hashes
    return distinct(np.append(sample, candidates))[:count].copy()


def counterparts(first: Outline, second: Outline) -> dict[int, int]:
    """For the contexts of the first trace that have one. Equal contexts pair first, then those most alike."""
    pairs = {number: number for number, digest in first.digests.items() if second.digests.get(number) == digest}
    equal: dict[bytes, list[int]] = defaultdict(list)
    for number in sorted(second.digests.keys() - pairs.keys(), reverse=True):
        equal[second.digests[number]].append(number)
    for number in sorted(first.digests.keys() - pairs.keys()):
        if candidates := equal[first.digests[number]]:
            pairs[number] = candidates.pop()
    ours, theirs = first.digests.keys() - pairs.keys(), second.digests.keys() - pairs.values()
    if len(ours) * len(theirs) > _MOST_PAIRS:
        return pairs | dict(zip(sorted(ours), sorted(theirs), strict=False))
    ranked = [(-_likeness(first.samples[a], second.samples[b]), abs(a - b), a, b) for a in ours for b in theirs]
    for unlikeness, distance, a, b in sorted(ranked):
        if a in ours and b in theirs and (unlikeness or not distance):
            pairs[a] = b
            ours.remove(a)
            theirs.remove(b)
    return pairs


def _likeness(ours: Integers, theirs: Integers) -> float:
    """An estimate of the share of their distinct calls that both contexts make."""
    either = np.union1d(ours, theirs)[:_SAMPLE]
    return float(np.mean(np.isin(either, ours) & np.isin(either, theirs)))
