"""Aligns two arrays of hashes, each with a row for a call."""

from array import array
from collections.abc import Callable
from functools import partial

import numpy as np
from rapidfuzz.distance import Editops, LCSseq, Levenshtein

from .keys import FUNCTION, LEVELS, PAYLOAD, Integers, distinct

Pair = tuple[int, int]  # a row of each array

_FEW, _LONG_RUN = 256, 8  # calls
_ANCHOR_CALLS = 4
_VOTES = 15
_MOST = 0.6


def best_pairs(ours: Integers, theirs: Integers) -> Integers:
    """The calls that correspond, in order, with a row for each pair. Long runs of equal calls are paired first."""
    parts, a, b = [], 0, 0
    for next_a, next_b, size in [*_long_runs(ours, theirs), (len(ours), len(theirs), 0)]:
        if next_a - a == next_b - b == 1 and ours[a, FUNCTION] == theirs[b, FUNCTION]:
            parts.append((a, b, 1))
        elif next_a > a and next_b > b:
            parts += [(a + row, b + other, 1) for row, other in _scored_pairs(ours[a:next_a], theirs[b:next_b])]
        parts.append((next_a, next_b, size))
        a, b = next_a + size, next_b + size
    return _pairs_in(np.array(parts))


def _long_runs(ours: Integers, theirs: Integers) -> list[list[int]]:
    """An edit distance is far quicker where there are few edits, but in repeated frames it takes gaps for changes."""
    if min(len(ours), len(theirs)) <= _FEW:
        return []
    repeats = len(distinct(_runs_of_calls(ours))) < _MOST * len(ours)
    edits_of = LCSseq.editops if repeats else partial(Levenshtein.editops, score_hint=128)
    blocks = _matching_blocks(ours[:, PAYLOAD], theirs[:, PAYLOAD], edits_of)
    return list(blocks[blocks[:, 2] >= _LONG_RUN].tolist())


def _matching_blocks(ours: Integers, theirs: Integers, edits_of: Callable[..., Editops]) -> Integers:
    """Each row has a start in each array, and a size."""
    # Unequal last symbols keep the library from matching the ends first, which may be where a window was cut.
    edits = edits_of(*(array("Q", np.append(each, end).tobytes()) for each, end in ((ours, 0), (theirs, 1))))
    return np.array([(each.a, each.b, each.size) for each in edits.as_matching_blocks()]).reshape(-1, 3)


def _pairs_in(blocks: Integers) -> Integers:
    sizes = blocks[:, 2]
    steps = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    return np.asarray(np.repeat(blocks[:, :2], sizes, axis=0) + steps[:, None])


def _scored_pairs(ours: Integers, theirs: Integers) -> list[Pair]:
    """Each pair scores one for each level at which it agrees.

    So a load with other entries pairs with its old self, unless an equal load can take that place.
    """
    first, second = ((each & ~3 | LEVELS).ravel() for each in (ours, theirs))  # so that no two levels match
    matched = _pairs_in(_matching_blocks(first, second, LCSseq.editops)) // len(LEVELS)
    pairs = _one_to_one(matched[np.diff(matched, axis=0, prepend=-1).any(axis=1)], ours, theirs)
    return _drawn_together(pairs, ours[:, PAYLOAD].tolist(), theirs[:, PAYLOAD].tolist())


def _one_to_one(matched: Integers, ours: Integers, theirs: Integers) -> list[Pair]:
    """A call's levels may have matched those of several calls. It keeps the one that agrees best."""
    scores = (ours[matched[:, 0]] == theirs[matched[:, 1]]).sum(axis=1)
    pairs: list[Pair] = []
    best = 0
    for a, b, score in zip(*matched.T.tolist(), scores.tolist(), strict=True):
        if not pairs or (a > pairs[-1][0] and b > pairs[-1][1]):
            pairs.append((a, b))
            best = score
        elif score > best:
            pairs[-1], best = (a, b), score
    return pairs


def _drawn_together(pairs: list[Pair], ours: list[int], theirs: list[int]) -> list[Pair]:
    """Moves equal calls up to the next pair where they can, so that one gap is not told as several."""
    for place in reversed(range(len(pairs) - 1)):
        (a, b), (next_a, next_b) = pairs[place], pairs[place + 1]
        if next_a + next_b > a + b + 2 and ours[a] == theirs[b]:
            pairs[place] = (
                next_a - 1 if ours[next_a - 1] == ours[a] else a,
                next_b - 1 if theirs[next_b - 1] == theirs[b] else b,
            )
    return pairs


def mostly_in(some: Integers, others: Integers) -> bool:
    """Whether the others make most of the same few calls in a row. What every frame repeats counts once."""
    ours, theirs = distinct(_runs_of_calls(some)), np.sort(_runs_of_calls(others))
    return bool((theirs.searchsorted(ours, "right") > theirs.searchsorted(ours)).sum() > _MOST * len(ours))


def anchor(ours: Integers, theirs: Integers) -> Pair | None:
    """Where the two first run alike, however far apart. It takes a sort, where `best_pairs` takes a product."""
    a, b = _runs_of_calls(ours), _runs_of_calls(theirs)
    (values_a, first_a, counts_a), (values_b, first_b, counts_b) = (
        np.unique(runs, return_index=True, return_counts=True) for runs in (a, b)
    )
    _, in_a, in_b = np.intersect1d(values_a, values_b, assume_unique=True, return_indices=True)
    if not len(in_a):
        return None
    found = np.stack([first_a[in_a], first_b[in_b]], axis=1)
    once = (counts_a[in_a] == 1) & (counts_b[in_b] == 1)
    if once.sum() >= _VOTES:  # calls that every frame repeats say little about which frame this is
        found = found[once]
    nearest = found[np.argsort(found.sum(axis=1), kind="stable")[:_VOTES]]
    skews = nearest[:, 1] - nearest[:, 0]
    start_a, start_b = nearest[np.argmax(skews == np.sort(skews)[len(skews) // 2])].tolist()
    before = min(start_a, start_b)
    unequal = ours[start_a - before : start_a, PAYLOAD] != theirs[start_b - before : start_b, PAYLOAD]
    back = int(unequal[::-1].argmax()) if unequal.any() else before
    return start_a - back, start_b - back


def _runs_of_calls(hashes: Integers) -> Integers:
    """A hash of each few consecutive calls."""
    count = max(len(hashes) - _ANCHOR_CALLS + 1, 0)
    runs = np.zeros(count, np.int64)
    for step in range(_ANCHOR_CALLS):
        runs = runs * 1_000_003 + hashes[step : step + count, PAYLOAD]
    return runs
