"""Patterns: what a wrong result looks like, fitted to the data and in no catalog.

    samples        a wrong read-back as two arrays of colors
    channels       functions of a value: constants, other channels, fewer bits, factors
    keys           color keys: values that are blanked where the others are black, clear or the like
    positions      functions of an index: shifts, reversal, entries cut off
    sites          where in the pipeline such a function may act
    arithmetic     other ways to scale, clamp and look up
    edits          other calls than were made: dropped, repeated elsewhere, or with other arguments
    arguments      the other arguments that are worth a try
    caches         draws with another palette, image or table than they should have
    whole_faults   what shows in several ways at once, and is tried when the search is over
    painted        the frame buffer around the pixels that a copy read
    leftovers      values that a load should have replaced
    descriptions   what can be said of a result that nothing predicts

Each module only proposes. The search keeps a proposal if a trial reproduces every value of the result.
"""

from collections.abc import Iterator

from ..guesses import Guess
from ..slicing import Slice
from ..trials import Trial
from . import arithmetic, channels, edits, keys, positions, sites
from .caches import guesses as of_caches
from .descriptions import description
from .samples import Fit, Sample, is_faint, sample_of, samples_of
from .whole_faults import EMPTIED
from .whole_faults import guesses as of_whole_faults

__all__ = [
    "EMPTIED",
    "Sample",
    "description",
    "is_faint",
    "of_caches",
    "of_calls",
    "of_values",
    "of_whole_faults",
    "plain_function",
    "sample_of",
    "samples_of",
]


def of_values(piece: Slice, samples: list[Sample], with_constants: bool) -> Iterator[list[Guess]]:
    """Functions that fit the result, each at every site. Those with fitted constants explain least."""
    for sample in samples:
        fits = channels.with_constants(sample) if with_constants else _plain_fits(sample)
        yield from (sites.everywhere(fit, piece) for fit in fits)


def _plain_fits(sample: Sample) -> Iterator[Fit]:
    yield from keys.fits(sample)
    yield from channels.plain(sample)
    yield from positions.fits(sample)


def plain_function(trial: Trial, likely: Guess | None) -> Guess | None:
    """One without fitted constants that takes the expected result to the actual one."""
    if likely and likely.on_result and (tried := trial.transformed(likely.on_result)).fits and tried.definite:
        return likely
    if (sample := sample_of(trial)) is None:
        return None
    found = (sites.on_result(fit) for fit in _plain_fits(sample))
    shown = (guess for guess in found if sample.wrong.sum() > max(guess.freedom, 1))
    return next((guess for guess in shown if guess.on_result and trial.transformed(guess.on_result).fits), None)


def of_calls(piece: Slice) -> Iterator[Guess]:
    """Those that only a trial can test, the likeliest first."""
    yield from edits.omissions(piece)
    yield from edits.spills(piece)
    yield from arithmetic.guesses(piece)
    yield from edits.alterations(piece)
