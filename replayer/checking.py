"""check: results against the reference, with their causes."""

from ..formats.files.access import TraceLike, opened
from .compare.pixels import Leeway
from .compare.report import Report
from .compare.trace_against_reference import judge
from .drivers.process import DEFAULT_TIMEOUT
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
) -> Report:
    """Judges a trace's recorded results or, with `driver`, those of a replay on it.

    Such a replay is probed unless `probe` is false; indices count the calls of `trace` alone.
    `exact` allows the reference's own results only. `tolerance`, in steps of 1/255, replaces the
    allowance for rounding and storage.
    """
    source, leeway = opened(trace), Leeway(exact, tolerance)
    results = source if driver is None else replay(source, driver, probe=probe, timeout=timeout)
    report, answers = judge(results, leeway, probes_count=results.header.probed == source.header.probed)
    name_causes(report, results, answers, leeway)
    report.driver = driver or "recorded"
    if report.ok and not report.read_backs:
        advice = "only errors and queries were compared"
        if driver is None:
            advice += "; `--driver` adds probes that read tables back"
        report.notes.append(advice)
    return report
