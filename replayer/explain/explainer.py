"""Takes the differences of one trace through the search, and writes down what stands."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator

from ...formats.errors import LutraceError
from ...formats.trace import Trace
from ..compare.pixels import Leeway
from ..compare.report import Difference
from ..drivers.process import LiveDriver
from ..reference import Answers
from ..reference.deviations import cause_wording
from . import agreement, draws, experiments, patterns
from .cases import Case, Standing
from .conditions import AFTER, DRAWN, Condition, Traits, traits_of
from .evidence import drop_unproven, wrong_values
from .following import following
from .guesses import Guess, Guesses, pattern_in, worded
from .search import Search
from .slicing import slices
from .trials import TrialRunner
from .unifying import unify
from .varying import conditions_for

_LONGEST_SLICE = 2000
_HELD_BYTES = 256 << 20  # of cases; later ones are only held against what those have shown
_MOST_VARIED, _MOST_VARIED_WITH_CAUSES = 18, 6  # faults
_FEW = 10  # one in so many
_IN_DRAWS = Condition("in what is drawn", DRAWN, bool)


class Explainer:
    """For the differences in one trace. Each cause and pattern that it writes begins with `prefix`.

    If it `folds`, it leaves out the results that depend on a call which was wrongly refused.
    """

    def __init__(self, trace: Trace, answers: Answers, leeway: Leeway, prefix: str = "", folds: bool = False) -> None:
        self._trace, self._prefix, self._folds = trace, prefix, folds
        self._search = Search(TrialRunner(answers, leeway))
        self._cases: list[Case] = []
        self._beside: dict[Guesses, Guess | None] = {}  # the pattern that last went with these causes
        self._standing: Standing = {}
        self.after_refusals: list[tuple[Difference, Difference]] = []  # each with a wrong result that depends on it

    def explain(self, differences: dict[int, Difference]) -> None:
        """They are given by the positions of their calls."""
        if not differences:
            return
        cases = self._cases_of(differences)
        self._cases += (held := _while_there_is_room(cases))
        agreement.settle(self._trace, self._cases, self._search, self._standing)
        for case in held:
            case.description = self._description(case)
        drop_unproven(held)
        unify(held, self._search.runner, self._standing)
        found = list(map(self._concluded, held))
        for case in cases:
            self._search.explain_by_known(case)
            case.description = self._description(case)
            found.append(self._concluded(case))
        plainest = {pattern_in(case.guesses): case for case in sorted(held, key=lambda case: case.obscurity)[::-1]}
        lasting = {pattern for pattern, case in plainest.items() if pattern and self._is_lasting(case)}
        patterned = [(difference, pattern) for difference, pattern in found if pattern]
        alike: dict[Hashable, Counter[Guess]] = defaultdict(Counter)
        for _, pattern in patterned:
            alike[pattern.wording, pattern.kin][pattern] += 1
        texts = {key: self._prefix + worded(dict(counts.most_common())) for key, counts in alike.items()}
        for difference, pattern in patterned:
            difference.pattern = texts[pattern.wording, pattern.kin]
            if pattern in lasting:
                difference._lasting_pattern = pattern.wording.replace("{}", "*")

    def _is_lasting(self, case: Case) -> bool:
        """Whether the result is made from the right one, which uninitialized memory would not be."""
        return case.has_pixels and len(wrong_values(self._search.runner.trial(case.piece), for_calls=True)) > 1

    def _cases_of(self, differences: dict[int, Difference]) -> Iterator[Case]:
        scalars = {at for at, each in differences.items() if each.kind in ("output", "return", "error")}
        later = following(self._trace, scalars)
        pieces = slices(self._trace, self._search.runner.answers, differences)
        refusals: set[int] = set()
        for position, piece in zip(sorted(differences), pieces, strict=True):
            if not piece or len(piece.calls) > _LONGEST_SLICE:
                continue
            difference, last = differences[position], piece.calls[-1]
            if difference.kind == "error" and last.error and not last.function.outputs:
                refusals.add(position)
            elif self._folds and difference.kind == "output" and (needed := refusals & piece.needed):
                self.after_refusals.append((differences[max(needed)], difference))
                continue
            yield Case(difference, piece, later=later.get(position, ()))

    def _concluded(self, case: Case) -> tuple[Difference, Guess | None]:
        """Writes the cause, and gives the pattern."""
        difference = case.difference
        if case.causes and all(case.admits(cause, self._standing) for cause in case.causes):
            difference.deviations = case.deviations
            difference.cause = self._prefix + cause_wording(difference.deviations)
            _qualify(difference, [each for cause in case.causes for each in self._standing[cause]])
        return difference, case.pattern

    def _description(self, case: Case) -> Guess | None:
        if (case.has_pixels and pattern_in(case.guesses)) or (plain := self._search.runner.trial(case.piece)).fits:
            return None
        if not case.causes:
            return patterns.description(plain, case.piece, self._search.runner)
        self._beside[case.causes] = found = patterns.plain_function(plain, self._beside.get(case.causes))
        return found

    def vary(self, roots: Iterable[Difference], live: LiveDriver | None) -> None:
        """Finds what the faults take. Those that have no cause come first, and those with many differences."""
        listed = {id(root) for root in roots}
        groups: dict[Hashable, list[Case]] = defaultdict(list)
        with_folded: dict[Hashable, list[Case]] = defaultdict(list)  # whose particulars are in the same pattern
        for case in self._cases:
            with_folded[case.difference.fault].append(case)
            if id(case.difference) in listed and case.difference.kind != "crash":
                groups[case.difference.fault].append(case)
        in_draws = [
            fault for fault in groups if all(case.is_draw and not case.difference.cause for case in with_folded[fault])
        ]
        self._qualify_draws([with_folded[fault] for fault in in_draws[:_MOST_VARIED]])
        if not live:
            return
        chosen = sorted((group for fault, group in groups.items() if fault not in in_draws), key=len, reverse=True)
        if len(chosen) > _MOST_VARIED_WITH_CAUSES:  # then the run itself has tried the causes widely
            chosen = [group for group in chosen if not group[0].difference.cause][:_MOST_VARIED]
        chosen.sort(key=lambda group: group[0].difference.kind == "error")  # whose variants are likeliest to crash
        with contextlib.suppress(LutraceError):  # the verdicts stand, even if the driver does not open again
            found = conditions_for(chosen, live, self._search.runner)
            for group, conditions in zip(chosen, found, strict=True):
                self._pass_on(conditions, with_folded[group[0].difference.fault])

    def _qualify_draws(self, groups: list[list[Case]]) -> None:
        found = draws.conditions_for(groups, self._trace, self._search.runner)
        for group, conditions in zip(groups, found, strict=True):
            says_so = "draw" in (group[0].difference.pattern or "")
            for case in group:
                _qualify(case.difference, conditions if says_so else [_IN_DRAWS, *conditions])

    def _pass_on(self, conditions: list[Condition], group: list[Case]) -> None:
        """A fault with a name gets the conditions that its cases agree with. Unnamed ones may be several faults."""
        traits = {case: traits_of(case.piece.calls) for case in group}
        meets = {case: [each for each in conditions if each.holds(traits[case])] for case in group}
        if not group[0].difference.cause and not group[0].difference.pattern:
            for case in (case for case in group if meets[case] == conditions):
                _qualify(case.difference, conditions)
            return
        known = {each.key for cause in group[0].causes for each in self._standing.get(cause, ())}
        agreed = {each for each in conditions if each.key not in known and _is_agreed(each, traits.values())}
        for case in group:
            _qualify(case.difference, [each for each in meets[case] if each in agreed])


def _is_agreed(condition: Condition, cases: Collection[Traits]) -> bool:
    """A few may have no such argument, as a copy has no type, or have lost the earlier call that a fault takes."""
    others = [traits for traits in cases if not condition.holds(traits)]
    are_silent = condition.key == AFTER or not any(condition.key in traits for traits in others)
    return are_silent and len(others) <= len(cases) / _FEW


def _qualify(difference: Difference, conditions: list[Condition]) -> None:
    texts = tuple(condition.text for condition in conditions)
    difference.conditions += texts
    if difference.cause:
        difference.cause = ", ".join((difference.cause, *texts))
    elif difference.pattern:
        difference.pattern = ", ".join((difference.pattern, *texts))


def _while_there_is_room(cases: Iterator[Case]) -> list[Case]:
    held, size = [], 0
    for case in cases:
        held.append(case)
        if (size := size + experiments.size(case.piece).bytes) > _HELD_BYTES:
            break
    return held
