"""Aligns two arrays of hashes, each with a row for a call."""

import numpy as np
from rapidfuzz.distance import LCSseq

from .keys import LEVELS, PAYLOAD, Integers

Pair = tuple[int, int]  # a row of each array

_ANCHOR_CALLS = 4
_VOTES = 15
_MOST = 0.6


def best_pairs(ours: Integers, theirs: Integers) -> list[Pair]:
    """The calls that correspond, in order. Each pair scores one for each level at which it agrees.

    So a load with other entries pairs with its old self, unless an equal load can take that place.
    """
    symbols = np.unique(np.concatenate([ours.ravel(), theirs.ravel()]), return_inverse=True)[1]
    symbols = symbols * len(LEVELS) + np.resize(LEVELS, len(symbols)) + 2
    # Unequal last symbols keep the library from matching the ends first, which may be where a window was cut.
    edits = LCSseq.editops([*symbols[: ours.size].tolist(), 0], [*symbols[ours.size :].tolist(), 1])
    blocks = np.array([(each.a, each.b, each.size) for each in edits.as_matching_blocks()]).reshape(-1, 3)
    sizes = blocks[:, 2]
    steps = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    matched = (np.repeat(blocks[:, :2], sizes, axis=0) + steps[:, None]) // len(LEVELS)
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
    found = np.isin(np.unique(_runs_of_calls(some)), _runs_of_calls(others))
    return bool(found.sum() > _MOST * len(found))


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
