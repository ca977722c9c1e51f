"""What `check` or `diff` found, as the page shows it."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import Any

from ...formats.describe import printable
from ..compare.grouping import groups_of
from ..compare.report import Difference, Report
from ..compare.sightings import Sighting
from .history import NOTHING, History

Row = dict[str, Any]


def document(report: Report, against: str, calls: range, to_the_end: bool, history: History) -> dict[str, Any]:
    """The differences at these calls. What the second trace of a diff adds at its end stands on the last one."""
    sightings = report._sightings
    unclaimed: dict[Hashable, deque[Sighting]] = defaultdict(deque)
    for each in sightings.in_words:
        unclaimed[each.call, each.kind].append(each)

    def listed(difference: Difference, leader: Difference | None, group: int) -> Row:
        seen = None if difference._is_of_second else unclaimed[difference.index, difference._kind]
        return _listed(difference, leader, group) | _entries(seen.popleft() if seen else None, history)

    rows, kinds = [], dict[Hashable, int]()
    for number, group in enumerate(groups_of(report.differences)):
        for root in group.differences:
            rows += [listed(root, None, number), *(listed(each, root, number) for each in root.consequences)]
            for member in (root, *root.consequences):
                kinds.setdefault(member._kind, number)
    for each in (each for queue in unclaimed.values() for each in queue):
        facts = {"call": each.call, "message": each.message, "origin": each.origin, "group": kinds.get(each.kind)}
        rows.append(facts | _entries(each, history))
    for row in rows:
        if to_the_end and row["call"] is not None:
            row["call"] = min(row["call"], calls.stop - 1)
    shown = [row for row in rows if row["call"] is None or row["call"] in calls or (to_the_end and not calls)]
    return {
        "against": printable(against),
        "summary": report.summary,
        "notes": [printable(note) for note in report.notes],
        "differences": sorted(shown, key=lambda row: calls.stop if row["call"] is None else row["call"]),
        "others": sorted({call for call in sightings.others if call in calls} - {row["call"] for row in shown}),
        "elsewhere": max(len(rows) - len(shown), sightings.elsewhere if sightings.wanted else 0),
    }


def _listed(difference: Difference, leader: Difference | None, group: int) -> Row:
    """One that counts in the second trace of a diff has no call on the page."""
    return {
        "call": None if difference._is_of_second else difference.index,
        "message": printable(difference.message),
        "cause": printable(difference.cause or ""),
        "pattern": printable(difference.pattern or ""),
        "origin": None if difference._is_of_second else difference.origin,
        "follows": leader.index if leader else None,
        "consequences": difference.consequence_count,
        "group": group,
    }


def _entries(sighting: Sighting | None, history: History) -> Row:
    if not sighting or not sighting.entries:
        return {"entries": NOTHING}
    return {"entries": history.blob(sighting.entries), "components": sighting.components}
