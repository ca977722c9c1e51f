"""Names the deviation behind a difference, by running the reference again as a deviant.

Only the recorded results count as evidence, never a label or the driver's name.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ...formats.trace import Trace
from ..compare.call_against_reference import fault_of, judged_in_full
from ..compare.pixels import Leeway
from ..compare.report import Difference, Report
from ..reference import Answers, Machine, canonical
from ..reference.deviations import CATALOG, deviant
from .slicing import Slice, slices

Names = tuple[str, ...]

_MOST_COMBINED = 3
_MOST_TRIALS = 400
_LONGEST_SLICE = 2000
_MOST_SEARCHES = 200  # later differences are held only against the causes found by then


@dataclass(frozen=True)
class Trial:
    """How a model fares on a slice."""

    wrong: frozenset[int]  # the places of the calls whose results it does not reproduce
    prediction: object  # for the last call
    definite: bool  # that prediction is more than "anything goes"


def trial(piece: Slice, names: Names, answers: Answers, leeway: Leeway) -> Trial:
    machine = Machine(piece.header, answers.sizes_only(), deviant(names), exact=leeway.exact)
    for context in piece.contexts:
        machine.switch(context)
    wrong = set()
    for place, call in enumerate(piece.calls):
        outcome = machine.execute(call, place)
        if fault_of(call, outcome, leeway):
            wrong.add(place)
    predicted = canonical(call, outcome)
    definite = judged_in_full(call, outcome)
    return Trial(
        frozenset(wrong), (predicted.out, predicted.ret, outcome.allowed_errors, outcome.crashes, definite), definite
    )


def explain(piece: Slice, answers: Answers, leeway: Leeway, among: list[Names] | None = None) -> Names | None:
    """The fewest deviations that reproduce the last call's result and spoil no other."""
    last = len(piece.calls) - 1
    plain = trial(piece, (), answers, leeway)
    if last not in plain.wrong:
        return None
    rounds = [[(names, trial(piece, names, answers, leeway)) for names in among]] if among is not None else None
    fallback = None
    for tried in rounds or _widening(piece, plain, answers, leeway):
        fitting = [
            (names, result) for names, result in tried if last not in result.wrong and result.wrong <= plain.wrong
        ]
        if fitting:
            names, best = min(fitting, key=lambda pair: (not pair[1].definite, len(pair[1].wrong)))
            if best.definite:
                return names
            fallback = fallback or names
    return fallback


def _widening(piece: Slice, plain: Trial, answers: Answers, leeway: Leeway) -> Iterator[list[tuple[Names, Trial]]]:
    """Single deviations, then pairs, then triples, each built on one that changed the prediction."""
    frontier: list[tuple[Names, Trial]] = [((), plain)]
    seen: set[Names] = set()
    for _ in range(_MOST_COMBINED):
        tried = []
        for names, before in frontier:
            for added in CATALOG:
                wider = tuple(name for name in CATALOG if name in names or name == added)
                if wider not in seen and len(seen) < _MOST_TRIALS:
                    seen.add(wider)
                    result = trial(piece, wider, answers, leeway)
                    if result != before:
                        tried.append((wider, result))
        yield tried
        # A deviation that spoils other results is seldom part of the answer, so those come last.
        frontier = sorted(tried, key=lambda pair: len(pair[1].wrong - plain.wrong))


def wording(names: Names) -> str:
    return "the driver " + ", and ".join(CATALOG[name].wording for name in names)


def name_causes(report: Report, trace: Trace, answers: Answers, leeway: Leeway) -> None:
    roots = {root._position: root for root in report.differences if root.kind != "extension"}
    explain_at(roots, trace, answers, leeway)
    fold_by_cause(report)


def explain_at(roots: dict[int, Difference], trace: Trace, answers: Answers, leeway: Leeway, prefix: str = "") -> None:
    """Fills in the cause of each difference, given by the position of its call in this trace."""
    found: list[Names] = []
    for number, (position, piece) in enumerate(zip(sorted(roots), slices(trace, answers, roots), strict=True)):
        if piece is None or len(piece.calls) > _LONGEST_SLICE:
            continue
        if names := explain(piece, answers, leeway, None if number < _MOST_SEARCHES else found):
            roots[position].deviations, roots[position].cause = names, prefix + wording(names)
            if names not in found:
                found.append(names)


def fold_by_cause(report: Report) -> None:
    """Folds the differences of one context and cause under the first of them."""
    first: dict[tuple[int, str], Difference] = {}
    roots = []
    for difference in report.differences:
        for consequence in difference.consequences:
            consequence.cause, consequence.deviations = difference.cause, difference.deviations
        root = first.setdefault((difference.context, difference.cause), difference) if difference.cause else difference
        if root is difference:
            roots.append(difference)
        else:
            root.absorb(difference)
    report.differences = roots
