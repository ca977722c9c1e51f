"""Describes a result in which a load has done only a part of its work."""

import numpy as np

from ..guesses import Guess, listed
from ..slicing import Slice
from ..trials import TrialRunner
from .channels import NAMES
from .samples import Sample, sample_of

_LEAST_VALUES = 3  # distinct ones, so that they do not match by chance


def left_over(sample: Sample, piece: Slice, runner: TrialRunner) -> Guess | None:
    """If each wrong value is the one that was there before the latest load."""
    load = piece.latest_load
    if load is None or sample.noun != "entry" or sample.wrong[~np.isnan(sample.actual)].all():
        return None
    if sample.telling_values(sample.wrong) < _LEAST_VALUES:
        return None
    earlier = sample_of(runner.trial(piece.without(load)))
    if earlier is None or len(earlier) != len(sample):
        return None
    if (earlier.wrong | np.isnan(earlier.expected))[sample.wrong].any():
        return None
    return Guess(f"{{}} leaves {_part(sample, earlier)} unchanged", piece.calls[load].function.core_name)


def _part(left: Sample, loaded: Sample) -> str:
    """The wrong values of `loaded` are those that the load did change."""
    if not set(left.wrong_channels) & set(loaded.wrong_channels):
        return listed(NAMES[channel] for channel in left.wrong_channels)
    if left.wrong_rows[0] > loaded.wrong_rows[-1]:
        return "the end of its range"
    if left.wrong_rows[-1] < loaded.wrong_rows[0]:
        return "the start of its range"
    return "some values in its range"
