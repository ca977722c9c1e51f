"""Counting pixels for a histogram (§3.6.5)."""

import numpy as np

from . import colors as arithmetic
from .colors import Colors


def count_components(colors: Colors, width: int, ties: bool, times: Colors | None = None) -> Colors:
    """Each component counts at its own index, once or so many `times`. A tie may count at either neighbour."""

    def binned(index: np.typing.NDArray[np.intp], weights: Colors | None = times) -> Colors:
        slots = (index * 4 + np.arange(4)).ravel()
        counts = np.bincount(slots, None if weights is None else weights.ravel(), 4 * (width + 1))
        return counts.reshape(1, 1, 1, 1, width + 1, 4).astype(np.float64)

    counts = binned(arithmetic.nearest_entry(colors[:, :1], width))
    if ties:
        first, last = arithmetic.entry_range(colors, width)
        certain = binned(first, (first == last) * (1.0 if times is None else times))
        possible = np.cumsum(binned(first) - binned(last + 1), axis=4)
        lost = np.asarray(np.isnan(colors).any(axis=(0, 1, 2, 3, 4)))
        counts = arithmetic.undefined_where(arithmetic.between(counts, certain, possible), lost)
    return counts[..., :width, :]
