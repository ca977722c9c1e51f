"""The rule of evidence, which keeps chance fits out of a report.

A pattern stands if the distinct wrong values that it alone accounts for outnumber those that it could fit by chance.
That is its `freedom` for each time that it was fitted, and one more for each factor of three by which results of the
same sort outnumber its own.

A cause that leaves values open fits any that come, so it accounts for a result only while nothing else does.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from itertools import islice

import numpy as np

from .attempts import Attempt
from .cases import Case, is_empty, spread
from .conditions import Traits
from .guesses import Guess, pattern_in
from .patterns import sample_of
from .slicing import Slice
from .trials import Trial, TrialRunner

_RARITY = 3
_EXAMINED = 16  # results of one pattern
_MOST_VALUES = 16  # of one result
_NOTHING = Guess("")  # stands for results that have no pattern

Claim = tuple[Guess, Case]  # that a pattern accounts for a result


def unproven(
    claims: Sequence[Claim], values_of: Callable[[Guess, Case], set[Hashable]], has_rival: Callable[[Guess, Case], bool]
) -> Iterator[list[Claim]]:
    """Those of each pattern that does not stand. The weakest come first, and then are no rivals of the rest."""
    alike: dict[Hashable, list[Claim]] = defaultdict(list)
    for pattern, case in claims:
        alike[pattern.where, pattern.wording, pattern.particular if pattern.predicts else ""].append((pattern, case))
    by_sort = Counter(_sort_of(case) for _, case in claims)
    by_wording = Counter(pattern.wording for pattern, _ in claims)

    def stands(own: list[Claim]) -> bool:
        peers = sum(by_sort[sort] for sort in {_sort_of(case) for _, case in own})
        for_rarity = math.log(max(peers / by_wording[own[0][0].wording], 1), _RARITY)
        found, fitted = set[Hashable](), set[Guess]()
        for pattern, case in spread(own, _EXAMINED):
            if not (values := values_of(pattern, case)).issubset(found) and not has_rival(pattern, case):
                found |= values
                fitted.add(pattern)
                if len(found) > sum(each.freedom for each in fitted) + for_rarity:
                    return True
        return False

    latest_first = list(alike.values())[::-1]
    weakest_first = sorted(latest_first, key=lambda own: len(own) / (1 + own[0][0].freedom))
    return (own for own in weakest_first if not stands(own))


def drop_unproven(cases: list[Case]) -> None:
    """Where no pixels are predicted, a result counts as one value, up to two, and a description is a rival."""
    counts = Counter(case.pattern.wording for case in cases if case.pattern)
    proven = {pattern_in(case.guesses) for case in cases if case.has_pixels}

    def has_rival(pattern: Guess, case: Case) -> bool:
        return case.description is not None and counts[case.description.wording] > counts[pattern.wording]

    claims = [(case.pattern or _NOTHING, case) for case in cases if _is_in_question(case, proven)]
    firsts = {pattern.wording: case for pattern, case in reversed(claims)}
    for own in unproven(claims, lambda pattern, case: {case is firsts[pattern.wording]}, has_rival):
        for pattern, case in own:
            if pattern is case.description:
                case.description = None
            elif case.description:
                case.guesses = ()


def _is_in_question(case: Case, proven: Container[Guess | None]) -> bool:
    """A description of an error only says what happened."""
    if pattern := pattern_in(case.guesses):
        return pattern not in proven
    return not case.guesses and case.difference.kind == "output" and (case.has_pixels or "pname" in case.call.named)


def _sort_of(case: Case) -> Hashable:
    return case.has_pixels or (case.call.function.method, case.call.named.get("pname"))


def wrong_values(trial: Trial, for_calls: bool) -> set[Hashable]:
    """The distinct ones. Many changes to calls give 0 or 1, so those are no evidence `for_calls`."""
    call = trial.call
    if is_empty(call):
        return set()
    if sample := sample_of(trial):
        rows, channels = (axis[: 16 * _MOST_VALUES] for axis in np.nonzero(sample.wrong))
        pairs = list(zip(sample.expected[rows, channels].tolist(), sample.actual[rows, channels].tolist(), strict=True))
    else:
        pairs = [(trial.prediction, value) for value in (call.out if isinstance(call.out, tuple) else (call.ret,))]
    found = ({round(actual or 0, 4) for _, actual in pairs} - {0, 1}) if for_calls else set(pairs)
    return set(islice(found, _MOST_VALUES))


def unseat_vague_causes(cases: list[Case], runner: TrialRunner, patterns_for: Callable[[Slice], list[Guess]]) -> None:
    """Such a cause gives way to a pattern that predicts the values, and falls if the same calls go wrong without it."""
    in_use = {pattern for case in cases if (pattern := pattern_in(case.guesses))}
    unexplained = {_flat(case.traits) for case in cases if case.has_pixels and not case.guesses}
    for case in (case for case in cases if case.causes):
        attempt = Attempt(runner, case.piece)
        is_needless = case.has_pixels and any(map(_flat(case.traits).issuperset, unexplained))
        if (in_use or is_needless) and not attempt.trial(case.causes).definite:
            rivals = ((pattern,) for pattern in patterns_for(case.piece) if pattern in in_use)
            case.guesses = next(filter(attempt.accepts, rivals), () if is_needless else case.guesses)


def _flat(traits: Traits) -> frozenset[Hashable]:
    return frozenset((key, value) for key, values in traits.items() for value in values)
