"""diff: two results of the same calls."""

from ..formats.files.access import TraceLike, opened
from .compare.pairing import renumbering
from .compare.pixels import Leeway
from .compare.report import Report
from .compare.trace_against_trace import Comparison
from .explain.causes import explain_at, fold_by_cause
from .reference import Answers


def diff(first: TraceLike, second: TraceLike, *, exact: bool = False, tolerance: float | None = None) -> Report:
    """Compares the second trace's results with the first's, which messages call expected.

    Results that differ only as the specification allows are the same. `exact` compares bytes, and
    `tolerance`, in steps of 1/255, is how far two components may be apart.
    """
    traces, leeway = (opened(first), opened(second)), Leeway(exact, tolerance)
    answers = Answers(), Answers()
    comparison = Comparison(traces, answers, leeway, {})
    numbers = renumbering(*traces) if comparison.parted and comparison.several_contexts else None
    if numbers or any(each.revised for each in answers):
        answers = answers[0].sizes_only(), answers[1].sizes_only()
        comparison = Comparison(traces, answers, leeway, numbers or {})
    report = comparison.report
    for side, prefix in ((1, ""), (0, "in the first trace, ")):
        open_roots = [
            root for root in report.differences if root.cause is None and root._position in comparison.positions
        ]
        wanted = {comparison.positions[root._position][side]: root for root in open_roots}
        explain_at(wanted, traces[side], answers[side], Leeway(), prefix)
    fold_by_cause(report)
    return report
