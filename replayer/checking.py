"""check: results against the reference, with their causes."""

from ..formats.files.access import TraceLike, opened
from ..formats.holding import held_if_short
from .compare.findings.locating import locate
from .compare.pixels import Leeway
from .compare.refusals import refusals
from .compare.report import RECORDED, Report
from .compare.trace_against_reference import judge
from .drivers.process import DEFAULT_TIMEOUT, LiveDriver
from .explain.causes import name_causes
from .replaying import replay


def check(
    trace: TraceLike,
    driver: str | None = None,
    *,
    probe: bool = True,
    exact: bool = False,
    tolerance: float | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    strict: bool = False,
    allow_indirect: bool = False,
) -> Report:
    """Judges a trace's recorded results or, with a `driver` other than "recorded", those of a replay on it.

    Such a replay is probed unless `probe` is false; indices count the calls of `trace` alone.
    `exact` allows the reference's own results only. `tolerance`, in steps of 1/255, replaces the
    allowance for rounding and storage. A `strict` report fails if a result was not judged, if the driver refused a
    load as it may, or if all results were emulated.
    `timeout` and `allow_indirect` are those of `replay`.
    """
    source, leeway, driver = opened(trace), Leeway(exact, tolerance), driver or RECORDED
    results = source
    if driver != RECORDED:
        results = replay(source, driver, probe=probe, timeout=timeout, allow_indirect=allow_indirect)
    results = held_if_short(results)
    uncounted = results.header.added_beyond(source.header)
    live = None if driver in (RECORDED, "reference") else LiveDriver(driver, timeout, allow_indirect)
    report, answers = judge(results, leeway, uncounted, replayed=live is not None)
    name_causes(report, results, answers, leeway, uncounted, live)
    report.refusals = refusals(results, answers, uncounted)
    locate(report, source)
    report.driver, report.strict = driver, strict
    if not report.differences and not report.trouble and not report.read_backs:
        advice = "only errors and queries were compared"
        if driver == RECORDED and not report.not_judged:
            advice += "; `--driver` adds probes that read tables back"
        report.notes.append(advice)
    return report
