"""For which draws a fault shows. A replay has many that are right, so they are asked in place of the driver."""

from collections.abc import Sequence
from itertools import takewhile

from ...formats.positions import calls_in
from ...formats.trace import Trace
from ..reference import with_indices
from . import patterns
from .cases import Case, spread
from .conditions import AFTER, NAME, SINCE, WIDTH, Condition, Traits, narrowest, separating, traits_of
from .slicing import Slice, is_draw, slices
from .trials import TrialRunner

_MOST_RIGHT_DRAWS = 400
_OF_ENTRIES = ("load", "format"), ("load", "type")  # which a stale cache can go with only by chance
_MOST_CALLS = 60_000  # that are looked through for them


def conditions_for(groups: Sequence[list[Case]], trace: Trace, runner: TrialRunner) -> list[list[Condition]]:
    """For each group of wrong draws, what sets them apart from those in which its guesses would have shown."""
    if not groups:
        return []
    pieces = slices(trace, runner.answers, _draws_in(trace))
    right = [piece for piece in pieces if piece and (trial := runner.trial(piece)).fits and trial.definite]
    found = []
    for group in groups:
        guesses = {case.guesses for case in group}
        telling = [piece for piece in right if any(not each or not runner.trial(piece, each).fits for each in guesses)]
        shown, others = [_traits(case.piece) for case in group], list(map(_traits, telling))
        conditions = (separating(shown, others, []) or narrowest(shown, others)) if telling else []
        is_stale = any((guess,) in guesses for guess in patterns.of_caches(group[0].piece))
        found.append([each for each in conditions if not (is_stale and each.key in _OF_ENTRIES)])
    return found


def _draws_in(trace: Trace) -> Sequence[int]:
    """The first few of each context, which has a case of the suite to itself."""
    by_context: dict[int, list[int]] = {}
    for start, item in with_indices(trace.items):
        if start >= _MOST_CALLS:
            break
        for position, call in calls_in(item, start, is_draw):
            if call.out:
                by_context.setdefault(call.context, []).append(position)
    share = max(_MOST_RIGHT_DRAWS // max(len(by_context), 1), 4)
    return [at for positions in by_context.values() for at in spread(positions, share)]


def _traits(piece: Slice) -> Traits:
    traits, draw = traits_of(piece.telling_calls), piece.calls[-1]
    for key in (AFTER, NAME, WIDTH):  # what every draw needs, and what goes with a target or a case by chance
        traits.pop(key, None)
    since = takewhile(lambda call: not is_draw(call), reversed(piece.calls[:-1]))
    if any(map(is_draw, piece.calls[:-1])):
        traits[SINCE] = {
            call.function.core_name if call.context == draw.context else "a change of context"
            for call in since
            if call.function.is_gl and not call.function.outputs
        }
    return traits
