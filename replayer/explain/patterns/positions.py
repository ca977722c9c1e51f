"""Fits functions of the index: entries that come from other places, and ranges that are cut off."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...compare.pixels import Mask, plural_of
from ...reference.pixels.conversion import Floats
from .channels import NAMES, extremes_wording
from .samples import Fit, Function, Sample

Indices = NDArray[np.intp]
Source = Callable[[Indices], Indices]  # for each index of a table, the one whose entry it holds
Region = tuple[str, Callable[[Indices], Mask]]  # its name, and which indices of a table it covers

_FEW = 4


def fits(sample: Sample) -> Iterator[Fit]:
    if len(sample) > 1:
        proposed = (*_blanked(sample), *_moved(sample), *_with_other_bits(sample))
        found = [fit for fit in proposed if sample.matches(fit.function)]
        yield from found or (fit for fit in _moved_in_one_channel(sample) if sample.matches(fit.function))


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
    return _move(f"{plural_of(noun)} after number {{}} repeat that one", lambda at: np.minimum(at, last), last)


def _moved(sample: Sample) -> Iterator[Fit]:
    """Finds where a few wrong rows came from, and proposes each rule that would take them there."""
    wrong = sample.wrong_rows
    for row in dict.fromkeys((wrong[len(wrong) // 2], wrong[0], wrong[-1])):
        for source in _sources_of(sample, row):
            yield from _rules_for(row, source, len(sample), sample.noun)


def _sources_of(sample: Sample, row: int) -> list[int]:
    """The nearest rows that should have this one's values."""
    unlike = (np.abs(sample.expected - sample.actual[row]) > sample.slack).any(axis=1)
    return sorted(np.flatnonzero(~unlike).tolist(), key=lambda at: abs(at - row))[:_FEW]


def _rules_for(row: int, source: int, count: int, noun: str) -> Iterator[Fit]:
    rows, flipped = plural_of(noun), row ^ source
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


def _with_other_bits(sample: Sample) -> Iterator[Fit]:
    """The first wrong row has the lower of two swapped bits alone."""
    rows, first = plural_of(sample.noun), sample.wrong_rows[0]
    if first.bit_count() != 1:
        return
    for source in (source for source in _sources_of(sample, first) if source.bit_count() == 1 and source > first):
        wording = (
            f"{rows} trade places: bits {first.bit_length() - 1} and {source.bit_length() - 1} of the index are swapped"
        )
        yield _move(wording, partial(_bits_swapped, first | source))
        if (first, 2 * source) == (1, len(sample)):
            yield _move(f"{rows} trade places: the bits of the index are reversed", _bits_reversed)


def _bits_swapped(both: int, indices: Indices) -> Indices:
    return np.where(np.isin(indices & both, (0, both)), indices, indices ^ both)


def _bits_reversed(indices: Indices) -> Indices:
    bits = np.arange((len(indices) - 1).bit_length())
    return np.asarray((indices[:, np.newaxis] >> bits & 1) @ (1 << bits[::-1]))


def _moved_in_one_channel(sample: Sample) -> Iterator[Fit]:
    if len(sample.wrong_channels) > 1 or len(sample.wrong_rows) < _FEW:
        return
    chosen = np.arange(4) == (channel := sample.wrong_channels[0])
    for fit in _moved(replace(sample, actual=np.where(chosen, sample.actual, np.nan))):
        function = partial(_in_channels, chosen, fit.function)
        yield replace(fit, wording=f"in {NAMES[channel]}, {fit.wording}", function=function, freedom=fit.freedom + 1)


def _in_channels(chosen: Mask, function: Function, colors: Floats) -> Floats:
    return np.where(chosen, function(colors), colors)


def regions(sample: Sample) -> Iterator[Region]:
    """Those that hold all the wrong rows, named so that tables of other sizes agree."""
    count, wrong, noun, rows = len(sample), sample.wrong_rows, sample.noun, plural_of(sample.noun)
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
            wording = f"{extremes_wording(values)} in {name}"
            yield Fit(wording, partial(_filled, covers, values), freedom=0.5)


_WHOLE_COLORS = (np.zeros(4), np.array([0.0, 0, 0, 1]), np.ones(4))


def _filled(covers: Callable[[Indices], Mask], values: Floats, colors: Floats) -> Floats:
    return np.where(covers(np.arange(colors.shape[-2]))[:, np.newaxis] & ~np.isnan(values), values, colors)
