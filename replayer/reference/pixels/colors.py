"""Arithmetic on colors that also carries what the specification allows around them.

A `Colors` array has the axes (reading, plane, depth, height, width, RGBA).

- Plane 0 is the value. Where it is uncertain, planes 1 and 2 are the two ends of the allowed
  range, in either order, and NaN there means that anything is allowed.
- Reading 0 is canonical. A lookup on a tie adds a reading for the other neighbour.

With one reading and one plane it is a plain image, and most functions need not know more.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Colors = NDArray[np.float64]

ACCURACY = 1e-5  # §2.1.1
_MOST_READINGS = 8
_WIDEST_SPAN = 64  # of entries that one uncertain component may select
_CHANNELS = np.arange(4)


def exact(image: NDArray[np.float64]) -> Colors:
    return image[np.newaxis, np.newaxis]


def between(value: Colors, low: Colors, high: Colors) -> Colors:
    return np.concatenate(np.broadcast_arrays(value[:, :1], low, high), axis=1)


def ends(colors: Colors) -> tuple[Colors, Colors]:
    return colors.min(axis=1, keepdims=True), colors.max(axis=1, keepdims=True)


def undefined_where(colors: Colors, mask: NDArray[np.bool_] | bool) -> Colors:
    low, high = ends(colors)
    return between(colors, np.where(mask, np.nan, low), np.where(mask, np.nan, high))


def hull(colors: Colors) -> Colors:
    """One reading whose range covers all of them."""
    if len(colors) == 1:
        return colors
    return between(colors[:1], colors.min(axis=(0, 1), keepdims=True), colors.max(axis=(0, 1), keepdims=True))


def with_room_for(colors: Colors, other: Colors) -> Colors:
    """The colors with at least the other's readings and planes."""
    readings = np.resize(np.arange(len(colors)), max(len(colors), len(other)))
    return colors[readings].repeat(other.shape[1] // colors.shape[1] or 1, axis=1)


def any_of(readings: Iterable[Colors]) -> Colors:
    found: list[Colors] = []
    for reading in readings:
        found.append(reading if reading.shape[1] == 3 else reading.repeat(3, axis=1))
        if sum(map(len, found)) > _MOST_READINGS:
            found = [hull(np.concatenate(found))]
    return np.concatenate(found)


def finite(colors: Colors) -> Colors:
    """`np.nan_to_num`, which on a small table takes ten times as long as the test."""
    return colors if np.isfinite(colors).all() else np.nan_to_num(colors)


def clamp(colors: Colors) -> Colors:
    return colors.clip(0.0, 1.0)


def scale_and_bias(colors: Colors, scale: Sequence[float], bias: Sequence[float]) -> Colors:
    factors, terms = np.array(scale), np.array(bias)
    if (finite := np.isfinite(factors) & np.isfinite(terms)).all():
        return np.asarray(colors * factors + terms)
    scaled = colors * np.nan_to_num(factors, posinf=3e38, neginf=-3e38)
    return undefined_where(scaled + np.where(finite, terms, 0), ~finite)


def weighted(colors: Colors, weights: Colors, combine: Callable[[Colors, Colors], Colors]) -> Colors:
    """`combine(colors, weights)`, for a `combine` that only multiplies by the weights and adds."""
    if not np.isfinite(weights).all():
        return undefined_where(combine(colors[:1, :1], np.zeros_like(weights)), True)
    value = combine(colors[:1, :1], weights)
    if colors.shape[:2] == (1, 1):
        return value
    low, high = ends(hull(colors))
    middle, radius = combine((low + high) / 2, weights), combine((high - low) / 2, np.abs(weights))
    return between(value, middle - radius, middle + radius)


def stored(colors: Colors, bits: Sequence[int]) -> Colors:
    """§3.8.1: kept in so many bits, a component may become either neighbour."""
    levels = 2.0 ** np.minimum(bits, 32) - 1
    low, high = ends(colors)
    return between(colors, np.floor(low * levels + 1e-6) / levels, np.ceil(high * levels - 1e-6) / levels)


def widened(colors: Colors, by_channel: Sequence[float]) -> Colors:
    """Every size holds 0 and 1 exactly."""
    value, (low, high) = colors[:, :1], ends(colors)
    margins = np.array(by_channel) * ((value > 0) & (value < 1))
    return between(colors, np.minimum(low, value - margins), np.maximum(high, value + margins))


def nearest_entry(colors: Colors, width: int, nudge: float = 0.0) -> NDArray[np.intp]:
    """§3.6.5: clamp, scale by the width less one, and round."""
    places = finite(colors) + nudge  # and in place from here on, since a picture takes megabytes
    places.clip(0.0, 1.0, out=places)
    places *= width - 1
    places += 0.5
    places += 1e-9
    return places.astype(np.intp)


def entry_range(colors: Colors, width: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    low, high = ends(colors)
    return nearest_entry(low, width, -ACCURACY), nearest_entry(high, width, ACCURACY)


def selects_too_many(colors: Colors, width: int) -> bool:
    """Whether a lookup gives up on a component that is defined, because its range is so wide."""
    first, last = entry_range(colors, width)
    return bool((last - first > _WIDEST_SPAN).any())


def look_up(colors: Colors, entries: Colors, replaced: str, ties: bool) -> Colors:
    """§3.6.5: each replaced component selects, by its own value, an entry's like component."""
    table = hull(entries)[0, :, 0, 0]
    mask = np.array([channel in replaced for channel in "RGBA"])

    def selecting(index: NDArray[np.intp]) -> Colors:
        return np.where(mask, table[:, index[:, 0], _CHANNELS].swapaxes(0, 1), colors)

    nearest = nearest_entry(colors[:, :1], table.shape[1])
    if not ties:
        return selecting(nearest)
    first, last = entry_range(colors, table.shape[1])
    lost = mask & (np.isnan(colors).any(axis=1, keepdims=True) | (last - first > _WIDEST_SPAN))
    choices = np.where(mask & ~lost, last - first + 1, 1)
    steps = range(int(choices.max(initial=1)))
    readings = (selecting(np.where(lost, nearest, first + (nearest - first + step) % choices)) for step in steps)
    return any_of(undefined_where(reading, lost) if lost.any() else reading for reading in readings)
