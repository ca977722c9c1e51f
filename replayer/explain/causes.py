"""Gives differences their causes and patterns. Only results count as evidence, never a label or the driver's name."""

from array import array
from collections.abc import Collection
from itertools import islice

from ...formats.trace import Trace
from ..compare.pixels import Leeway
from ..compare.report import Difference, Report
from ..compare.trace_against_reference import judge_again
from ..drivers.process import LiveDriver
from ..reference import Answers
from .contradictions import contradictions
from .explainer import Explainer

_MOST_SORTINGS = 8
_MOST_CONSEQUENCES = 400  # that get a pattern of their own


def name_causes(
    report: Report,
    trace: Trace,
    answers: Answers,
    leeway: Leeway,
    uncounted: Collection[str] = (),
    live: LiveDriver | None = None,
) -> None:
    """With the `live` driver that gave the trace's results, also finds out what its faults take."""
    explainer = Explainer(trace, answers, leeway, folds=True)
    roots = [root for root in report.differences if root.kind != "extension"]
    for _ in range(_MOST_SORTINGS):
        consequences = (each for root in roots if root.kind in ("output", "return") for each in root.consequences)
        explainer.explain({each._position: each for each in (*islice(consequences, _MOST_CONSEQUENCES), *roots)})
        if not (strays := _unlisted_of_another_cause(roots, trace, answers, leeway)):
            break
        again = judge_again(trace, answers, leeway, uncounted, strays)
        roots = [root for root in again.differences if root.kind != "extension"]
        report.differences += roots
        report.unlisted += again.unlisted - len(strays)
    _fold_under_refusals(report, explainer.after_refusals)
    report.differences.sort(key=lambda root: root._position)
    explainer.vary(report.differences, live)
    fold_by_cause(report)


def _fold_under_refusals(report: Report, pairs: list[tuple[Difference, Difference]]) -> None:
    roots = {id(each): each for each in report.differences}
    for refusal, result in pairs:
        if id(refusal) in roots and id(result) in roots:
            refusal.absorb(roots.pop(id(result)))
    report.differences = list(roots.values())


def _unlisted_of_another_cause(roots: list[Difference], trace: Trace, answers: Answers, leeway: Leeway) -> set[int]:
    """Takes from each root the unlisted differences that look like it, but that its cause does not explain."""
    deviants = {root.deviations for root in roots if root.deviations and root.unlisted}
    strays: set[int] = set()
    for names, positions in (contradictions(trace, answers, leeway, deviants) if deviants else {}).items():
        wrong = set(positions)
        for root in (root for root in roots if root.deviations == names):
            unexplained = wrong.intersection(root._unlisted_positions)
            root.unlisted -= len(unexplained)
            root._unlisted_positions = array("q", (at for at in root._unlisted_positions if at not in wrong))
            strays |= unexplained
    return strays


def fold_by_cause(report: Report) -> None:
    """Folds the differences of one context and cause under the first of them."""
    first: dict[tuple[int, str], Difference] = {}
    roots = []
    for difference in report.differences:
        # What a call leaves wrong by failing, or by not failing, follows from that. A wrong read-back has to show it.
        for consequence in difference.consequences if difference.kind not in ("output", "return") else ():
            if not difference.has_other_cause_than(consequence):
                consequence.cause, consequence.deviations = difference.cause, difference.deviations
        root = first.setdefault((difference.context, difference.cause), difference) if difference.cause else difference
        if root is difference:
            roots.append(difference)
        else:
            root.absorb(difference)
    report.differences = roots
