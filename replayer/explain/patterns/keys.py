"""Fits color keys: alpha that depends on the color, or a color that depends on alpha."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...compare.pixels import Mask
from ...reference.pixels.conversion import Floats
from .channels import extremes_wording
from .samples import Fit, Sample

_IS_ALPHA = np.array([False, False, False, True])


def fits(sample: Sample) -> Iterator[Fit]:
    """Only for keys whose values are all 0 or 1. A table has some color in each entry, but seldom such a one."""
    row = sample.wrong_rows[0]
    for changed in (_IS_ALPHA, ~_IS_ALPHA):
        key = np.where(changed, np.nan, sample.expected[row])
        if sample.wrong[:, ~changed].any() or not np.isin(key[~changed], (0, 1)).all():
            continue
        values = np.where(changed, float(sample.actual[sample.wrong][0] > 0.5), np.nan)
        function = partial(_keyed, key, values)
        if sample.matches(function) and not _matching(key, sample.expected).all():
            yield Fit(f"{extremes_wording(values)} where {extremes_wording(key)}", function, freedom=0.5)


def _matching(key: Floats, colors: Floats) -> Mask:
    return np.asarray(((colors == key) | np.isnan(key)).all(axis=-1, keepdims=True))


def _keyed(key: Floats, values: Floats, colors: Floats) -> Floats:
    return np.where(_matching(key, colors) & ~np.isnan(values), values, colors)
