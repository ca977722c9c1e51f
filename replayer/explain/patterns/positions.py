"""Fits functions of the index: entries that come from other places, and ranges that are cut off."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...compare.pixels import Mask
from ...reference.pixels.conversion import Floats
from ..guesses import listed
from .channels import NAMES
from .samples import Fit, Sample

Indices = NDArray[np.intp]
Source = Callable[[Indices], Indices]  # for each index of a table, the one whose entry it holds
Region = tuple[str, Callable[[Indices], Mask]]  # its name, and which indices of a table it covers

_FEW = 4


def plural(noun: str) -> str:
    return "entries" if noun == "entry" else noun + "s"


def fits(sample: Sample) -> Iterator[Fit]:
    if len(sample) > 1:
        yield from (fit for fit in (*_blanked(sample), *_moved(sample)) if sample.matches(fit.function))


def _taken(source: Source, colors: Floats) -> Floats:
    """What lies outside the table may be anything."""
    indices = source(np.arange(count := colors.shape[-2]))
    inside = (indices >= 0) & (indices < count)
    return np.where(inside[:, np.newaxis], colors.take(indices, axis=-2, mode="clip"), np.nan)


def _move(wording: str, source: Source, particular: object = "") -> Fit:
    return Fit(wording, partial(_taken, source), str(particular), freedom=2, vagueness=0.4)


def reversal(rows: str) -> Fit:
    return _move(f"{rows} are reversed", lambda at: at[::-1])


def shift(rows: str, by: int) -> Fit:
    return _move(f"{rows} are shifted {'down' if by > 0 else 'up'} by {{}}", lambda at: at + by, abs(by))


def period(rows: str, length: int) -> Fit:
    return _move(f"{rows} repeat after the first {{}}", lambda at: at % length, length)


def ceiling(noun: str, last: int, from_end: bool = False) -> Fit:
    if from_end:
        return _move(f"the last {noun} repeats the one before", lambda at: np.minimum(at, len(at) - 2))
    return _move(f"{plural(noun)} after number {{}} repeat that one", lambda at: np.minimum(at, last), last)


def _moved(sample: Sample) -> Iterator[Fit]:
    """Finds where a few wrong rows came from, and proposes each rule that would take them there."""
    wrong = sample.wrong_rows
    for row in dict.fromkeys((wrong[len(wrong) // 2], wrong[0], wrong[-1])):
        unlike = (np.abs(sample.expected - sample.actual[row]) > sample.slack).any(axis=1)
        for source in sorted(np.flatnonzero(~unlike).tolist(), key=lambda at: abs(at - row))[:_FEW]:
            yield from _rules_for(row, source, len(sample), sample.noun)


def _rules_for(row: int, source: int, count: int, noun: str) -> Iterator[Fit]:
    rows, flipped = plural(noun), row ^ source
    if row + source == count - 1:
        yield reversal(rows)
    if source < row:
        yield ceiling(noun, source, from_end=0 < source == count - 2)
        yield period(rows, 1 << (row - source).bit_length() - 1 if not (row - source) % 2 else 1)
        yield period(rows, (row - source) & (source - row))
        yield _move(f"bit {{}} of the index of {rows} is lost", lambda at: at & ~flipped, flipped.bit_length() - 1)
    yield shift(rows, source - row)
    yield shift(rows, (source - row + count // 2) % count - count // 2)
    yield _move(f"{rows} trade places: each index is XORed with {{}}", lambda at: at ^ flipped, flipped)
    if row and source > row and not source % row:
        yield _move(f"{rows} are taken in steps of {{}}", lambda at: at * (source // row), source // row)
    if (row, source) == (0, 1):
        yield _move(f"the first {noun} repeats the second", lambda at: np.maximum(at, 1))


def regions(sample: Sample) -> Iterator[Region]:
    """Those that hold all the wrong rows, named so that tables of other sizes agree."""
    count, wrong, noun, rows = len(sample), sample.wrong_rows, sample.noun, plural(sample.noun)
    head, tail = wrong[-1] + 1, count - wrong[0]
    if tail < count and (tail == 1 or tail <= min(_FEW, count // 4)):
        yield f"the last {noun if tail == 1 else f'{tail} {rows}'}", lambda at: at >= len(at) - tail
    elif tail == count // 2:
        yield f"the second half of the {rows}", lambda at: at >= len(at) // 2
    if head < count and (head == 1 or head <= min(_FEW, count // 4)):
        yield f"the first {noun if head == 1 else f'{head} {rows}'}", lambda at: at < head
    elif len(wrong) == 1 and tail > 1:
        yield f"{noun} {wrong[0]}", lambda at: at == wrong[0]
    elif 1 < tail <= count - _FEW and len(wrong) > tail * 3 // 4:
        yield f"{rows} from number {wrong[0]} on", lambda at: at >= wrong[0]
    if len(wrong) > 2 and len({row % 2 for row in wrong}) == 1:
        yield f"every other {noun}", lambda at: at % 2 == wrong[0] % 2


def _blanked(sample: Sample) -> Iterator[Fit]:
    channels = sample.wrong_channels
    fill = np.full(4, np.nan)
    for channel in channels:
        fill[channel] = sample.actual[sample.wrong[:, channel], channel][0] > 0.5
    for name, covers in regions(sample):
        for values in (*_WHOLE_COLORS, fill) if len(channels) > 1 else (fill,):
            wording = f"{_worded(values)} in {name}"
            yield Fit(wording, partial(_filled, covers, values), freedom=0.5)


_WHOLE_COLORS = (np.zeros(4), np.array([0.0, 0, 0, 1]), np.ones(4))


def _filled(covers: Callable[[Indices], Mask], values: Floats, colors: Floats) -> Floats:
    return np.where(covers(np.arange(colors.shape[-2]))[:, np.newaxis] & ~np.isnan(values), values, colors)


def _worded(values: Floats) -> str:
    clauses = []
    for value, word in enumerate(("0", "at the maximum")):
        if names := [name for name, each in zip(NAMES, values, strict=True) if each == value]:
            clauses.append(
                f"{'all values' if len(names) == 4 else listed(names)} {'are' if names[1:] else 'is'} {word}"
            )
    return listed(clauses)
