"""diff: two traces, call by call and result by result."""

from dataclasses import replace

from ..formats.files.access import TraceLike, opened
from .compare.locating import locate
from .compare.pixels import Leeway
from .compare.refusals import refusals
from .compare.report import Report
from .compare.trace_against_trace import compare
from .explain.causes import fold_by_cause
from .explain.explainer import Explainer
from .explain.inputs import fold_under_changes


def diff(
    first: TraceLike, second: TraceLike, *, exact: bool = False, tolerance: float | None = None, strict: bool = False
) -> Report:
    """Compares the second trace's calls and results with the first's, which messages call expected.

    Results that differ only as the specification allows are the same. `exact` compares bytes, and
    `tolerance`, in steps of 1/255, is how far two components may be apart. `strict` is as for `check`.
    """
    traces = opened(first), opened(second)
    comparison, answers = compare(traces, Leeway(exact, tolerance))
    fold_under_changes(comparison, traces, answers)
    report = comparison.report
    report.strict = strict
    results = [each for each in report.differences if each.kind not in ("calls", "extension")]
    in_second = {each.second_index: each for each in results if each.second_index is not None}
    Explainer(traces[1], answers[1], Leeway()).explain(in_second)
    in_first = {each._position: each for each in results if not each.cause and not each.pattern}
    Explainer(traces[0], answers[0], Leeway(), "in the first trace, ").explain(in_first)
    fold_by_cause(report)
    for side, which in enumerate(("first", "second")):
        for remark in refusals(traces[side], answers[side]):
            report.refusals.append(replace(remark, detail=f"in the {which} trace, {remark.detail}", _side=side))
    locate(report, *traces)
    return report
