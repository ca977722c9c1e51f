"""Holds each cause against the driver's other results. One that they contradict is narrowed or withdrawn."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ...formats.trace import Trace
from ..compare.pixels import Mask
from .cases import Case, Standing, spread
from .conditions import READER, Condition, separating, traits_of
from .contradictions import Names, contradictions
from .guesses import Guess, Guesses, causes_in, pattern_in, with_one_more
from .patterns import Sample, sample_of
from .search import Search
from .slicing import Slice, slices
from .trials import Trial, TrialRunner

_MOST_ROUNDS = 4
_MOST_SUSPECTS = 3000  # for each cause; the pass over the trace ends there
_MOST_EXAMINED = 80  # of them that are no listed difference, and a third as many that are
_MOST_RIVALS, _MOST_RIVAL_TRIALS = 2, 20
_TELLING = 6  # values that a cause sets right, which show it at work beside another fault
# These say what a load does, which cannot depend on the call that looks at the table.
_OF_LOADING = ("transfer-on-table-load", "no-transfer-on-palette-load", "copy-ignores-bias", "clamps-before-scale")


@dataclass
class _Against:
    """The results that speak against a cause."""

    without: list[Slice] = field(default_factory=list)  # which are right, or explained, without it
    unexplained: list[Slice] = field(default_factory=list)  # which it is to blame for not explaining
    rivals: set[Guess] = field(default_factory=set)  # the patterns that explain some of the first


def settle(trace: Trace, cases: list[Case], search: Search, standing: Standing) -> None:
    """Explains the cases, and adds to the `standing` causes, each with the conditions under which it holds."""
    for _ in range(_MOST_ROUNDS):
        search.explain(cases)
        new = {cause for case in cases for cause in causes_in(case.guesses)} - standing.keys()
        for cause, against in _objections(trace, new, cases, search).items():
            conditions = _ruling(cause, against, cases, search)
            if conditions is None or (conditions and _fits_by_reaching_too_far(cause, cases, search.runner)):
                search.withdraw(cause, cases)
            else:
                standing[cause] = conditions
        if new <= standing.keys():
            break


def _fits_by_reaching_too_far(cause: Guess, cases: list[Case], runner: TrialRunner) -> bool:
    """These two move pixels past the end of their memory, and then fit any result and any refusal."""
    if cause.deviation not in ("skips-unpack-images", "skips-pack-images"):
        return False
    own = (case for case in cases if cause in case.guesses and case.has_pixels)
    return not any(runner.trial(case.piece, case.guesses).definite for case in own)


def _objections(trace: Trace, causes: set[Guess], cases: list[Case], search: Search) -> dict[Guess, _Against]:
    if not causes:
        return {}
    runner, by_position = search.runner, {case.position: case for case in cases}
    by_names: dict[Names, Guess] = {
        (str(cause.deviation),): cause for cause in sorted(causes, key=lambda cause: cause.wording)
    }
    suspects: dict[Guess, list[int]] = {}
    for names, positions in contradictions(trace, runner.answers, runner.leeway, by_names, _MOST_SUSPECTS).items():
        cause = by_names[names]
        known = [at for at in positions if at in by_position and cause not in by_position[at].guesses]
        others = [at for at in positions if at not in by_position]
        suspects[cause] = [*spread(known, _MOST_EXAMINED // 3), *spread(others, _MOST_EXAMINED)]
    found = {cause: _Against() for cause in suspects}
    wanted = sorted({at for positions in suspects.values() for at in positions})
    fresh = slices(trace, runner.answers, [at for at in wanted if at not in by_position])
    for position in wanted:
        case = by_position.get(position)
        piece = case.piece if case else next(fresh)
        for cause in (cause for cause, positions in suspects.items() if position in positions):
            if piece and cause.may_show_in(piece.calls):
                _examine(cause, piece, case.guesses if case else None, search, found[cause])
    return found


def _examine(cause: Guess, piece: Slice, guesses: Guesses | None, search: Search, against: _Against) -> None:
    """`guesses` are what the search has made of this result, if it has seen it."""
    plain, deviating = (search.runner.trial(piece, each) for each in ((), (cause,)))
    if deviating.prediction == plain.prediction or deviating.fits:
        return
    if guesses is None:
        guesses = () if plain.fits else search.by_known(piece)
    if cause in guesses or (guesses and search.runner.trial(piece, with_one_more(guesses, cause)).fits):
        return
    if plain.fits and any(search.runner.trial(piece, (cause, each)).fits for each in search.stale_caches(piece)):
        return  # one fault hides the other
    if plain.fits or guesses:
        against.without.append(piece)
        against.rivals.update(filter(None, [pattern_in(guesses)]))
    elif _is_to_blame(plain, deviating):
        against.unexplained.append(piece)


def _is_to_blame(plain: Trial, deviating: Trial) -> bool:
    """For a result that nothing explains: unless it shows another fault, it is the cause that has it wrong."""
    before, after = sample_of(plain), sample_of(deviating)
    if before is None or after is None or before.wrong.shape != after.wrong.shape:
        return False
    spoiled, mended = after.wrong & ~before.wrong, before.wrong & ~after.wrong
    if spoiled.sum() < after.wrong.sum() / 8 and after.telling_values(mended) >= _TELLING:  # a few are chance
        return False
    unchanged = np.abs(before.expected - after.expected) <= after.slack
    return not _is_garbage(after, before.wrong & after.wrong, ~unchanged) and not (after.wrong & unchanged).any()


def _is_garbage(sample: Sample, wrong_either_way: Mask, changed: Mask) -> bool:
    """Judged by the values that the cause would change, but for clamped ones, which may be right by chance."""
    telling = changed & (sample.actual > 0) & (sample.actual < 1)
    counted = telling if telling.sum() >= _TELLING else np.isfinite(sample.actual)
    return bool(wrong_either_way[counted].mean() > 7 / 8)


def _ruling(cause: Guess, against: _Against, cases: list[Case], search: Search) -> list[Condition] | None:
    """None if the cause does not stand."""
    if not against.without and not against.unexplained:
        return []
    supporters = [case for case in cases if cause in case.guesses]
    if not supporters or len(against.unexplained) > len(supporters):
        return None
    counts = Counter(filter(None, (pattern_in(case.guesses) for case in cases)))
    commoner = {pattern for pattern, count in counts.most_common(_MOST_RIVALS) if count > len(supporters)}
    if any(_explains_most(rival, cause, supporters, search) for rival in against.rivals | commoner):
        return None
    inside = [case.traits for case in supporters]
    without, unexplained = (
        [traits_of(each.telling_calls) for each in found] for found in (against.without, against.unexplained)
    )
    conditions = separating(inside, without, unexplained)
    if any(each.key == READER and cause.deviation in _OF_LOADING for each in conditions):
        return None
    return conditions or None


def _explains_most(rival: Guess, cause: Guess, supporters: list[Case], search: Search) -> bool:
    """Then the cause is only a part of the truth, as "drops alpha" is of alpha that keeps one bit."""
    tried = spread(supporters, _MOST_RIVAL_TRIALS)
    fits = sum(
        search.runner.trial(case.piece, (*(guess for guess in case.causes if guess != cause), rival)).fits
        for case in tried
    )
    return 2 * fits > len(tried)
