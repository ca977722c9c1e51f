"""Which context of the second trace stands for which of the first.

Racing threads number their contexts otherwise from run to run, and so does a program that makes one more.
"""

import hashlib
from collections import defaultdict

import numpy as np

from ....formats.trace import Trace
from .keys import ARGUMENTS, PAYLOAD, Integers, blocks

_SAMPLE = 256
_MOST_PAIRS = 10_000  # of contexts whose likeness is measured


class Outline:
    """What one pass over a trace tells of each context."""

    def __init__(self, trace: Trace, skipped: frozenset[str]) -> None:
        self.trace, self.skipped = trace, skipped
        self.last_positions: dict[int, int] = {}
        self.samples: dict[int, Integers] = {}  # the least hashes, so that two contexts are sampled alike
        digests = defaultdict[int, "hashlib._Hash"](hashlib.sha256)
        for block in blocks(trace, skipped):
            for context, keys in block.by_context.items():
                self.last_positions[context] = int(keys.positions[-1])
                digests[context].update(keys.hashes.tobytes())
                earlier = self.samples.get(context, keys.positions[:0])
                self.samples[context] = np.union1d(earlier, keys.hashes[:, [ARGUMENTS, PAYLOAD]])[:_SAMPLE].copy()
        self.digests = {context: digest.digest() for context, digest in digests.items()}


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
