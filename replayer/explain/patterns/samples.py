"""A wrong read-back as two arrays of colors, with a row for each entry or pixel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...compare import pixels
from ...compare.pixels import Mask
from ...reference.pixels import conversion
from ...reference.pixels.conversion import Floats
from ..slicing import Slice
from ..trials import Miss, Trial

Function = Callable[[Floats], Floats]  # of colors as (..., row, RGBA); NaN in the result stands for any value

STEP = 1 / 255
SMALL_ERROR = 2.5 * STEP  # within which almost any gentle curve would fit
_MOST_ROWS = 1 << 16


@dataclass(frozen=True)
class Fit:
    wording: str
    function: Function
    particular: str = ""
    freedom: float = 0
    variant: object = None
    vagueness: float = 0


@dataclass(frozen=True)
class Sample:
    """`actual` is NaN in the channels that the call did not return."""

    expected: Floats
    actual: Floats
    slack: Floats  # how far a right value may lie from the expected one
    wrong: Mask
    noun: str  # for a row

    def __len__(self) -> int:
        return len(self.expected)

    @property
    def wrong_rows(self) -> list[int]:
        rows: list[int] = np.flatnonzero(self.wrong.any(axis=1)).tolist()
        return rows

    @property
    def wrong_channels(self) -> list[int]:
        channels: list[int] = np.flatnonzero(self.wrong.any(axis=0)).tolist()
        return channels

    @property
    def largest_error(self) -> float:
        return float(np.abs(self.expected - self.actual)[self.wrong].max())

    def telling_values(self, chosen: Mask) -> int:
        """How many distinct actual ones there are among the chosen, but for 0 and 1, which many faults give."""
        return len(np.setdiff1d(self.actual[chosen], (0, 1)))

    def rows(self, start: int, stop: int) -> "Sample":
        rows = slice(start, stop)
        return Sample(self.expected[rows], self.actual[rows], self.slack[rows], self.wrong[rows], self.noun)

    def matches(self, function: Function) -> bool:
        return not (np.abs(function(self.expected) - self.actual) > self.slack).any()


def sample_of(trial: Trial) -> Sample | None:
    """None unless the call returned colors, and some are wrong."""
    out, miss = trial.call.out, trial.miss
    if not isinstance(out, bytes) or trial.call.error or miss is None or miss.part.whole_numbers:
        return None
    with np.errstate(all="ignore"):
        return _sample(miss, out, trial.leeway)


def is_faint(trial: Trial) -> bool:
    """Whether the wrong values are hardly outside the tolerance of a table of 8 bits."""
    sample = sample_of(trial)
    return sample is not None and sample.largest_error <= SMALL_ERROR and float(np.nanmax(sample.slack)) > STEP / 4


def _sample(miss: Miss, out: bytes, leeway: pixels.Leeway) -> Sample:
    part, image, wrong = miss
    layout = part.placement.layout

    def as_colors(numbers: Floats) -> Floats:
        colors = np.full((part.placement.count, 4), np.nan)
        values = conversion.to_float(np.broadcast_to(numbers, wrong.shape), layout.type, part.signed_rules[0])
        colors[:, conversion.channels_of(layout)] = values.reshape(len(colors), -1)
        return colors

    low, high = (as_colors(ends[0]) for ends in pixels.allowed_ranges(part, image, leeway))
    expected = np.broadcast_to(image.colors[0, 0], (*part.placement.shape, 4)).reshape(-1, 4)
    actual = as_colors(np.nan_to_num(pixels.components_in(out, part), nan=-1e30))
    marks = np.zeros(expected.shape, bool)
    marks[:, conversion.channels_of(layout)] = wrong.reshape(len(marks), -1)
    return Sample(expected, actual, np.maximum(high - expected, expected - low) + 1e-7, marks, part.noun)


def samples_of(trial: Trial, piece: Slice) -> list[Sample]:
    """The result, and the range of the latest sub-table if nothing outside it is wrong."""
    if (whole := sample_of(trial)) is None:
        return []
    rows = whole.wrong_rows
    if len(whole) > _MOST_ROWS:  # a trial still checks them all
        start = min(rows[0], len(whole) - _MOST_ROWS)
        return [whole.rows(start, start + _MOST_ROWS)]
    patch = next((call.named for call in reversed(piece.needed_calls) if "start" in call.function.names), None)
    if patch is None or whole.noun != "entry":
        return [whole]
    start, stop = patch["start"], patch["start"] + patch.get("count", patch.get("width"))
    inside = 0 <= start <= rows[0] and rows[-1] < stop and stop - start < len(whole)
    return [whole.rows(start, stop), whole] if inside else [whole]
