"""Says where two traces meet again after they have parted. Time grows with their length, and memory does not."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from . import sequences
from .contexts import Outline
from .keys import Block, Integers, Keys

WINDOW = 1 << 12  # calls of each side that are aligned at a time, at a cost of their product
REACH = 1 << 17  # calls that are searched for the end of a longer gap


class Step(NamedTuple):
    """Positions in both traces. The context's calls before them have no counterparts."""

    first: int
    second: int
    paired: bool  # the calls there correspond; otherwise the aligner is to be asked again


class Aligner:
    def __init__(self, first: Outline, second: Outline) -> None:
        self._readers = _Reader(first), _Reader(second)
        self._plans: dict[int, Integers] = {}  # by context, with a row for each step

    def next_step(self, contexts: tuple[int, int], positions: tuple[int, int]) -> Step:
        """From two calls that are not the same."""
        if (plan := self._plans.get(contexts[0])) is not None:
            place = max(plan[:, side].searchsorted(positions[side]) for side in (0, 1))
            if place < len(plan) and (step := _step(plan[place])) != Step(*positions, False):
                return step

        def ahead(count: int) -> list[_Ahead]:
            return [self._readers[side].ahead(contexts[side], positions[side], count) for side in (0, 1)]

        ours, theirs = ahead(WINDOW + 1)
        plan = self._plans[contexts[0]] = _plan(ours, theirs, lambda: ahead(2 * REACH))
        return _step(plan[0])


def _step(row: Integers) -> Step:
    first, second, paired = row.tolist()
    return Step(first, second, bool(paired))


@dataclass(frozen=True)
class _Ahead:
    keys: Keys
    last: bool  # the context has no calls after these

    def __len__(self) -> int:
        return len(self.keys.positions)

    def window(self) -> "_Ahead":
        return _Ahead(self.keys.part(0, WINDOW), self.last and len(self) <= WINDOW)

    def position(self, row: int) -> int:
        return int(self.keys.positions[row] if row < len(self) else self.keys.positions[-1] + 1)

    @property
    def trusted(self) -> int:
        """How many calls lie far enough from a cut for their alignment not to depend on what follows it."""
        return len(self) if self.last else len(self) - len(self) // 4


def _plan(ours: _Ahead, theirs: _Ahead, everything: Callable[[], list[_Ahead]]) -> Integers:
    """At least one step. The two have at least a window of calls, and `everything` gives all that are in reach."""
    near_ours, near_theirs = ours.window(), theirs.window()
    if _may_hide_a_long_gap(near_ours, near_theirs):
        ours, theirs = everything()
        if len(pairs := _across_a_long_gap(ours, theirs)):
            return _paired(ours, theirs, pairs)
    pairs = sequences.best_pairs(near_ours.keys.hashes, near_theirs.keys.hashes)
    if near_ours.last and near_theirs.last:
        end = Step(ours.position(len(ours)), theirs.position(len(theirs)), False)
        return np.vstack([_paired(ours, theirs, pairs), end])
    if len(pairs):
        trusted = (pairs < (near_ours.trusted, near_theirs.trusted)).all(axis=1).sum()
        return _paired(ours, theirs, pairs[: max(trusted, 1)])
    # With nothing in common here, a side that ends soon waits for what the other has further on.
    a, b = (0 if side.last else side.trusted for side in (near_ours, near_theirs))
    return np.array([Step(ours.position(a), theirs.position(b), False)])


def _may_hide_a_long_gap(ours: _Ahead, theirs: _Ahead) -> bool:
    """To search all that is in reach costs several times as much as to align two windows."""
    if ours.last and theirs.last:
        return False
    sides = (ours, theirs), (theirs, ours)
    return not all(sequences.mostly_in(one.keys.hashes[: one.trusted], other.keys.hashes) for one, other in sides)


def _across_a_long_gap(ours: _Ahead, theirs: _Ahead) -> Integers:
    """No pairs, unless one side has far more calls than the other before they run alike again."""
    anchor = sequences.anchor(ours.keys.hashes, theirs.keys.hashes)
    if anchor is None or abs(anchor[0] - anchor[1]) < WINDOW // 4 or min(anchor) > WINDOW:
        return np.zeros((0, 2), np.int64)
    before = [side.keys.hashes[: min(row, WINDOW)] for side, row in zip((ours, theirs), anchor, strict=True)]
    return np.vstack([sequences.best_pairs(*before), anchor])


def _paired(ours: _Ahead, theirs: _Ahead, pairs: Integers) -> Integers:
    firsts, seconds = ours.keys.positions[pairs[:, 0]], theirs.keys.positions[pairs[:, 1]]
    return np.column_stack([firsts, seconds, np.ones_like(firsts)])


class _Reader:
    """Keeps the keys around the place in a trace that was last asked about."""

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._rewind()

    def _rewind(self) -> None:
        self._blocks = self._outline.blocks()
        self._held: deque[Block] = deque()
        self._start = self._end = 0

    def ahead(self, context: int, position: int, count: int) -> _Ahead:
        """So many calls of the context, or fewer if they are not in reach."""
        if position < self._start:  # this context lags far behind another
            self._rewind()
        while self._end < position + REACH and (block := next(self._blocks, None)):
            self._held.append(block)
            self._end = block.end
            while self._held[0].end < position - REACH and len(self._held) > 1:
                self._start = self._held.popleft().end
        parts = [each.by_context[context] for each in self._held if each.end > position and context in each.by_context]
        taken, left = [], count
        for part in parts:
            start = int(np.searchsorted(part.positions, position))
            taken.append(part.part(start, start + left))
            left -= len(taken[-1].positions)
        return _Ahead(Keys.joined(taken), left > 0 and self._outline.last_positions[context] < self._end)
