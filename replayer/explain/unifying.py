"""Makes one finding of several that a single guess reproduces.

The search takes one result at a time, and keeps the first guess that fits. So a fault that shows in errors, queries and
draws alike would be told three times, each time by a symptom.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from ...formats import gl
from ...formats.trace import FILL
from . import patterns
from .cases import Case, Standing, spread
from .guesses import Guess, Guesses, causes_in, pattern_in, with_one_more, worded
from .trials import TrialRunner

_MOST_FAULTS = 3
_MOST_LOOSE = 8  # findings that propose guesses
_PROPOSING, _TRIED = 3, 6  # cases of each finding
_MOST_DRAWS = 100
_BLANK = {0, 255, *FILL}

Finding = list[Case]


def unify(cases: Sequence[Case], runner: TrialRunner, standing: Standing) -> None:
    unifier = _Unifier(runner, standing)
    unifier.prefer_causes([case for case in cases if case.is_draw and pattern_in(case.guesses)][:_MOST_DRAWS])
    remaining = [case for case in cases if not case.call.crash]
    for _ in range(_MOST_FAULTS):
        if not (taken := unifier.take_widest(_findings(remaining))):
            break
        remaining = [case for case in remaining if case not in taken]


def _findings(cases: Sequence[Case]) -> list[Finding]:
    """The largest first."""
    found: dict[Hashable, Finding] = defaultdict(list)
    for case in cases:
        found[(case.pattern.wording, case.pattern.kin) if case.pattern else case.causes or case.outline].append(case)
    return sorted(found.values(), key=len, reverse=True)


class _Unifier:
    def __init__(self, runner: TrialRunner, standing: Standing) -> None:
        self._runner, self._standing = runner, standing
        self._fitting: dict[tuple[Case, Guess], bool] = {}

    def prefer_causes(self, draws: list[Case]) -> None:
        """A pattern of stale caches fits much, and may have been tried before the cause was known."""
        for case in draws:
            if cause := next((each for each in self._standing if self._fits(each, case)), None):
                case.guesses = (cause,)

    def take_widest(self, findings: list[Finding]) -> set[Case]:
        """Gives the guess that accounts for most to the cases that it reproduces."""
        best: tuple[float, Guess | None, list[Finding]] = 0, None, []
        for guess, source in self._candidates(findings):
            if not self._share(guess, source, needs_values=True):
                continue
            covered = [(share * len(each), each) for each in findings if (share := self._share(guess, each))]
            if guess is patterns.EMPTIED and not any(_asks_width(case) for _, each in covered for case in each):
                continue  # which alone tells that from a read-back or a query that fails
            if (len(covered) > 1 or not source[0].guesses) and (weight := sum(count for count, _ in covered)) > best[0]:
                best = weight, guess, [each for _, each in covered]
        _, widest, findings = best
        taken = {case for each in findings for case in each if widest and self._fits(widest, case)}
        for case in taken:
            assert widest
            _reassign(case, _beside_causes(widest, case))
        return taken

    def _candidates(self, findings: list[Finding]) -> Iterator[tuple[Guess, Finding]]:
        """From those that no cause explains without conditions."""
        loose = (each for each in findings if not each[0].causes or any(map(self._standing.get, each[0].causes)))
        for finding in list(loose)[:_MOST_LOOSE]:
            first, cases = finding[0], spread(finding, _PROPOSING)
            own = [guess for guess in first.guesses if first.causes or not guess.deviation]
            proposed = (guess for case in cases for guess in patterns.of_whole_faults(case.piece))
            yield from ((guess, finding) for guess in dict.fromkeys((*own[:1], *proposed)))

    def _share(self, guess: Guess, finding: Finding, needs_values: bool = False) -> float:
        """Of its cases that the guess reproduces, or 0 if that is too few. A description may be of two faults."""
        tried = spread(finding, _TRIED)
        most_misses, misses = 0 if finding[0].causes else len(tried) // 3, 0
        for case in tried:
            if (misses := misses + (not self._fits(guess, case))) > most_misses:
                return 0
        trials = (self._runner.trial(case.piece, _beside_causes(guess, case)) for case in tried)
        if needs_values and not any(trial.definite for trial in trials):
            return 0
        return 1 - misses / len(tried)

    def _fits(self, guess: Guess, case: Case) -> bool:
        if (case, guess) not in self._fitting:
            self._fitting[case, guess] = guess in case.guesses or self._reproduces(guess, case)
        return self._fitting[case, guess]

    def _reproduces(self, guess: Guess, case: Case) -> bool:
        """Where it leaves the values open, as an empty palette does, they must be blank."""
        if not guess.may_show_in(case.piece.calls) or not _may_replace(guess, case):
            return False
        if guess.deviation and not case.admits(guess, self._standing):
            return False
        runner, guesses = self._runner, _beside_causes(guess, case)
        trial = runner.trial(case.piece, guesses)
        if not trial.fits or not (trial.definite or (isinstance(case.call.out, bytes) and _is_blank(case))):
            return False
        wrong_with, wrong_without = (runner.wrong_places(case.piece, each, case.later) for each in (guesses, ()))
        return wrong_with < wrong_without


def _may_replace(guess: Guess, case: Case) -> bool:
    """An error or a number is little evidence against a cause, and an empty table fits any result that skips one."""
    if guess is patterns.EMPTIED:
        return not case.causes and _is_blank(case)
    return case.has_pixels or not case.causes


def _asks_width(case: Case) -> bool:
    return case.call.named.get("pname") == gl.COLOR_TABLE_WIDTH


def _is_blank(case: Case) -> bool:
    return case.difference.kind == "output" and _BLANK.issuperset(case.call.out or ())


def _beside_causes(guess: Guess, case: Case) -> Guesses:
    """Those that a pattern acts on top of stay."""
    if guess in case.guesses:
        return case.guesses
    kept = () if case.causes or guess.deviation else causes_in(case.guesses)
    return with_one_more(kept, guess)


def _reassign(case: Case, guesses: Guesses) -> None:
    """A baseline may know it by what the search had found."""
    if guesses != case.guesses:
        case.difference._symptom_pattern = worded([case.pattern]) if case.pattern else ""
        case.reassign(guesses)
        case.description = None
