"""What `check` or `diff` found, as the page shows it."""

from typing import Any

from ...formats.describe import printable
from ..compare.report import Difference, Report


def document(report: Report, against: str, calls: range, to_the_end: bool) -> dict[str, Any]:
    """The differences at these calls. What the second trace of a diff adds at its end stands on the last one."""
    rows = []
    for difference in report.differences:
        rows.append(_row(difference, None))
        rows += (_row(consequence, difference) for consequence in difference.consequences)
    for row in rows:
        if to_the_end and row["call"] >= calls.stop:
            row["call"] = calls.stop - 1
    shown = [row for row in rows if row["call"] in calls or (to_the_end and not calls)]
    return {
        "against": printable(against),
        "summary": report.summary,
        "notes": [printable(note) for note in report.notes],
        "differences": sorted(shown, key=lambda row: row["call"]),
        "elsewhere": len(rows) - len(shown),
    }


def _row(difference: Difference, leader: Difference | None) -> dict[str, Any]:
    return {
        "call": difference.index,
        "message": printable(difference.message),
        "cause": printable(difference.cause or ""),
        "pattern": printable(difference.pattern or ""),
        "origin": difference.origin,
        "follows": leader.index if leader else None,
        "consequences": difference.consequence_count,
    }
