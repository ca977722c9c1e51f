"""The rule of evidence, which keeps chance fits out of a report.

A pattern stands if the distinct wrong values that it alone accounts for outnumber those that it could fit by chance.
That is its `freedom` for each time that it was fitted, and one more for each factor of three by which results of the
same sort outnumber its own.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import islice

import numpy as np

from .cases import Case, is_empty, spread
from .guesses import Guess
from .patterns import sample_of
from .trials import Trial

_RARITY = 3
_EXAMINED = 16  # results of one pattern
_MOST_VALUES = 16  # of one result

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
