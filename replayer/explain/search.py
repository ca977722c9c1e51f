"""Finds the guesses that reproduce each wrong result.

A driver has few faults and each shows many times, so what explained one result is tried first on the next.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import islice

from . import patterns
from .attempts import Attempt
from .cases import Case
from .evidence import unproven, unseat_vague_causes, wrong_values
from .guesses import CAUSES, Guess, Guesses, causes_in, pattern_in
from .slicing import Slice
from .trials import Trial, TrialRunner

_MOST_TRIALS, _FEW_TRIALS = 60, 12  # of one set of candidates on one result
_MOST_PATTERNS = 24  # that are tried again on each result, the commonest first
_MOST_FAILURES = 2  # of the costly search, for one outline
_MOST_BASES = 3
_WASTE = 18_000  # the work that may be done in vain before the search keeps to what is cheap
_FIRST_WASTE = 9_000  # the same, while neither the catalog nor a costly search has explained a result
_WASTE_ON_NUMBERS = 3_000  # kept for results without pixels, which come last
_MOST_WORK = 120_000  # past this, only what has been found so far is tried


class Search:
    def __init__(self, runner: TrialRunner) -> None:
        self.runner = runner
        self.withdrawn: set[Guess] = set()
        self._support = Counter[Guess]()
        self._latest: dict[Hashable, Guesses] = {}  # by outline
        self._failures = Counter[Hashable]()
        self._tried: dict[Case, set[Guess]] = {}  # what was known when each was last searched
        self._wasted = Counter[bool]()  # by whether the results had pixels
        self._allowed_waste = _FIRST_WASTE

    def explain(self, cases: list[Case]) -> None:
        """Those that have no guesses yet."""
        waiting = sorted((case for case in cases if not case.guesses), key=lambda case: case.obscurity)
        for case in (case for case in waiting if case not in self._tried):
            self._adopt(case, self._explained(case))
            self._tried[case] = set(self._support)
        for case in (case for case in waiting if not case.guesses):
            if any(guess.may_show_in(case.piece.calls) for guess in self._support.keys() - self._tried[case]):
                self.explain_by_known(case)
                self._tried[case] = set(self._support)
        while self._withdraw_unproven(cases):
            pass
        unseat_vague_causes(cases, self.runner, self._known_patterns)

    def _withdraw_unproven(self, cases: list[Case]) -> bool:
        """Gives whether any of their results have gone to other patterns, which must then stand by themselves."""
        claims = [(pattern, case) for case in cases if (pattern := pattern_in(case.guesses))]
        orphans = []
        for own in unproven(claims, self._values_of, self._has_rival):
            for pattern in dict.fromkeys(pattern for pattern, _ in own):
                self.withdraw(pattern, cases)
            orphans += [case for _, case in own]
        for case in orphans:
            self.explain_by_known(case)
        return any(pattern_in(case.guesses) for case in orphans)

    def _values_of(self, pattern: Guess, case: Case) -> set[Hashable]:
        trial = self.runner.trial(case.piece, causes_in(case.guesses))
        return wrong_values(trial, for_calls=bool(pattern.rewrite and pattern.freedom))

    def _has_rival(self, pattern: Guess, case: Case) -> bool:
        return any(self._suits(each, case) for each in self._known_patterns(case.piece) if not each.reads_like(pattern))

    def _suits(self, pattern: Guess, case: Case) -> bool:
        guesses = (*causes_in(case.guesses), pattern)
        return Attempt(self.runner, case.piece).accepts(guesses) and bool(self._unless_spoiling(case, guesses))

    def explain_by_known(self, case: Case) -> None:
        attempt, likely = Attempt(self.runner, case.piece), self._latest.get(case.outline, ())
        found = attempt.combined(self._known(case.piece), likely, most_trials=self._trials_for(case))
        self._adopt(case, self._unless_spoiling(case, found))

    def withdraw(self, guess: Guess, cases: list[Case]) -> None:
        self.withdrawn.add(guess)
        del self._support[guess]
        self._latest.clear()
        self._failures.clear()
        for case in (case for case in cases if guess in case.guesses):
            case.reassign(())
            self._tried.pop(case, None)

    def by_known(self, piece: Slice) -> Guesses:
        """Guesses that have explained other results."""
        return Attempt(self.runner, piece).combined(self._known(piece), most_trials=2 * _FEW_TRIALS)

    def stale_caches(self, piece: Slice) -> list[Guess]:
        """Those among them that may show in this draw."""
        return [guess for guess in patterns.of_caches(piece) if self._support[guess]]

    def _known(self, piece: Slice) -> list[Guess]:
        relevant = [guess for guess, _ in self._support.most_common() if guess.may_show_in(piece.calls)]
        found = (guess for guess in relevant if not guess.deviation)
        return [*causes_in(relevant), *islice(found, _MOST_PATTERNS)]

    def _known_patterns(self, piece: Slice) -> list[Guess]:
        return [guess for guess in self._known(piece) if not guess.deviation]

    def _adopt(self, case: Case, guesses: Guesses) -> None:
        case.guesses = guesses
        self._support.update(guesses)
        if guesses:
            self._latest[case.outline] = guesses

    def _unless_spoiling(self, case: Case, guesses: Guesses) -> Guesses:
        """Guesses do not account for an error or a number if they spoil a result around it."""
        if case.has_pixels or not guesses:
            return guesses
        wrong_with = self.runner.wrong_places(case.piece, guesses, case.later)
        wrong_without = self.runner.wrong_places(case.piece, (), case.later)
        return guesses if wrong_with.issubset(wrong_without) else ()

    def _explained(self, case: Case) -> Guesses:
        attempt, likely = Attempt(self.runner, case.piece), self._latest.get(case.outline, ())
        if attempt.trial(()).fits:  # as in a diff, where only the other trace may be wrong
            return ()
        if len(likely) == 1 and case.has_pixels and attempt.accepts(likely, definite=True):
            return likely
        known = self._known(case.piece)
        causes = list(causes_in(known))
        catalog = [
            each for each in CAUSES.values() if each not in self.withdrawn and each.may_show_in(case.piece.calls)
        ]
        # Few numbers fit many patterns, so there the catalog comes first.
        order = (known, catalog) if case.has_pixels else (causes, catalog, known)
        fallback: Guesses = ()
        for candidates in order:
            singly = candidates is catalog and self._over_budget(case)
            most = len(catalog) + len(likely) if singly else self._trials_for(case)
            found = self._unless_spoiling(case, attempt.combined(candidates, likely, most_trials=most))
            if found and attempt.accepts(found, definite=True):
                if candidates is catalog:
                    self._allowed_waste = _WASTE
                return found
            fallback = fallback or found
        if fallback or case.difference.kind not in ("output", "return") or self.runner.work > _MOST_WORK:
            return fallback
        return self._new_pattern(case, attempt, causes)

    def _over_budget(self, case: Case) -> bool:
        if not case.has_pixels and self._wasted[False] < _WASTE_ON_NUMBERS:
            return False
        return self._wasted.total() >= self._allowed_waste

    def _trials_for(self, case: Case) -> int:
        """Fewer where results like it have defied the search, or when the search has gone on for long."""
        hopeless = (
            self._failures[case.outline] >= _MOST_FAILURES or self._over_budget(case) or self.runner.work > _MOST_WORK
        )
        return _FEW_TRIALS if hopeless else _MOST_TRIALS

    def _new_pattern(self, case: Case, attempt: Attempt, causes: list[Guess]) -> Guesses:
        """By itself, or on top of causes that the driver has shown elsewhere."""
        active = tuple(cause for cause in causes if attempt.changes_prediction((cause,)))
        bases = list(dict.fromkeys([(), active, *((cause,) for cause in active)]))[:_MOST_BASES]
        thorough = not self._over_budget(case) and self._failures[case.outline] < _MOST_FAILURES
        before = self.runner.work
        fitting = (
            ((*base, proposal), proposals)
            for base in bases
            for proposals in self._proposals(case.piece, attempt.trial(base), thorough)
            for proposal in proposals
            if proposal not in self.withdrawn and attempt.accepts((*base, proposal))
        )
        found, alike = next((each for each in fitting if self._unless_spoiling(case, each[0])), ((), []))
        self._support.update(dict.fromkeys(alike, 0))
        if not found or self._is_drifting(found[-1]):
            self._failures[case.outline] += 1
            self._wasted[case.has_pixels] += self.runner.work - before
        elif thorough:
            self._allowed_waste = _WASTE
        return found

    def _proposals(self, piece: Slice, trial: Trial, thorough: bool) -> Iterator[list[Guess]]:
        """Lists of guesses that stand for one pattern, those that explain most first."""
        yield from ([guess] for guess in patterns.of_caches(piece))
        samples = patterns.samples_of(trial, piece)
        plain = list(patterns.of_values(piece, samples, with_constants=False))
        yield from (each for each in plain if not self._is_drifting(each[0]))
        yield from ([guess] for guess in (patterns.of_calls(piece) if thorough else ()))
        yield from plain
        yield from patterns.of_values(piece, samples, with_constants=True)

    def _is_drifting(self, pattern: Guess) -> bool:
        """Whether other results took other constants, which suggests that an argument is behind them."""
        alike = (each for each in self._support if each.wording == pattern.wording and not each.rewrite)
        return any(each.particular != pattern.particular for each in alike)
