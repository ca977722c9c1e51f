"""diff: two traces, call by call, state by state, or by their screenshots."""

from collections.abc import Collection
from dataclasses import replace

from ..formats.files.access import TraceLike, opened
from ..formats.files.output import PathLike
from ..formats.trace import Trace
from .checking import check
from .compare.findings.locating import locate
from .compare.leaving_out import Omissions
from .compare.pairs.preparations import without_preparations
from .compare.pixels import Leeway
from .compare.refusals import refusals
from .compare.report import IN_FIRST, SIDES, Difference, Remark, Report, flattened
from .compare.screenshots import screenshot_differences
from .compare.timing import have_same_states, state_differences
from .compare.trace_against_trace import Comparison, compare
from .explain.causes import fold_by_cause
from .explain.explainer import Explainer
from .explain.inputs import fold_under_changes

_MOST_CALLS_FOR_ADVICE = 20_000


def diff(
    first: TraceLike,
    second: TraceLike,
    *,
    exact: bool = False,
    tolerance: float | None = None,
    strict: bool = False,
    ignore_timing: bool = False,
    screenshots_only: bool = False,
    ignore_calls: Collection[str] = (),
    ignore_targets: Collection[str | int] = (),
    ignore_frames: Collection[range] = (),
    baseline: PathLike | None = None,
) -> Report:
    """Compares the second trace's calls and results with the first's, which messages call expected.

    Results that differ only as the specification allows are the same. `exact` compares bytes, and
    `tolerance`, in steps of 1/255, is how far two components may be apart. `strict` is as for `check`.
    `ignore_timing` compares the states that the runs went through, and `screenshots_only` their screenshots.
    The next three name what is left out. `baseline` is a file of known differences.
    """
    leeway, omissions = Leeway(exact, tolerance), Omissions.named(ignore_calls, ignore_targets, ignore_frames)
    sources = opened(first), opened(second)
    traces = omissions.marked_in(sources[0]), omissions.marked_in(sources[1])
    if screenshots_only:
        report = screenshot_differences(traces, leeway, ignore_timing)
    elif ignore_timing:
        report = state_differences(traces, omissions)
        _add_own_faults(report, sources, leeway, omissions)
    else:
        compared, notes = without_preparations(traces)
        comparison = compare(compared, leeway)
        report = _explained(comparison)
        report.notes += notes
        if report.differences and all(each.is_change for each in report.differences):
            report.notes[:0] = _advice_on_timing(comparison, traces, omissions)
    report.strict = strict
    locate(report, *sources)
    if baseline is not None:
        from .baselines import Baseline

        Baseline(baseline).apply([report])
    return report


def _advice_on_timing(comparison: Comparison, traces: tuple[Trace, Trace], omissions: Omissions) -> list[str]:
    """To be sure of long traces would take as long again as their diff."""
    if comparison.report.calls > _MOST_CALLS_FOR_ADVICE:
        advice = "both runs load the same tables; if they differ only in timing, use --ignore-timing"
        return [advice] if comparison.may_load_same_tables else []
    advice = "both runs go through the same states; --ignore-timing compares only those"
    return [advice] if have_same_states(traces, omissions) else []


def _explained(comparison: Comparison) -> Report:
    fold_under_changes(comparison)
    report, traces, answers = comparison.report, comparison.traces, comparison.answers
    results = [each for each in report.differences if each.kind not in ("calls", "extension")]
    in_second = {each.second_index: each for each in results if each.second_index is not None}
    Explainer(traces[1], answers[1], Leeway()).explain(in_second)
    in_first = {each._position: each for each in results if not each.cause and not each.pattern}
    Explainer(traces[0], answers[0], Leeway(), IN_FIRST).explain(in_first)
    fold_by_cause(report)
    for side, trace in enumerate(traces):
        report.refusals += _of_side(side, refusals(trace, answers[side]))
    return report


def _add_own_faults(report: Report, traces: tuple[Trace, Trace], leeway: Leeway, omissions: Omissions) -> None:
    """Results cannot be paired, so each run's are held against the reference. A fault that both have is no news."""
    checked = [check(trace, exact=leeway.exact, tolerance=leeway.tolerance) for trace in traces]
    for side, (own, other) in enumerate((checked, checked[::-1])):
        shared = {each.likeness for each in other.differences}
        faults = [each for each in own.differences if each.likeness not in shared and not omissions.covers(each)]
        report.differences += [
            _of_second(each) if side else replace(each, detail=IN_FIRST + each.detail) for each in faults
        ]
        if not side:
            report._sightings.take(own._sightings, {each._kind for each in flattened(faults)})
        report.refusals += _of_side(side, own.refusals)
    ours, theirs = checked
    for name in ("calls", "table_calls", "compared", "read_backs", "not_judged", "unjudged"):
        setattr(report, name, getattr(ours, name))
    report.only_emulated = ours.only_emulated and theirs.only_emulated
    report.notes += [note for note in dict.fromkeys(ours.notes + theirs.notes) if note.startswith("emulated")]
    if not ours.table_calls and not report.differences:
        report.trouble = ours.trouble


def _of_side(side: int, remarks: list[Remark]) -> list[Remark]:
    return [replace(each, detail=f"in the {SIDES[side]} trace, {each.detail}", _side=side) for each in remarks]


def _of_second(difference: Difference) -> Difference:
    for each in (difference, *difference.consequences):
        each._is_of_second, each.second_index = True, each.index
    return difference
