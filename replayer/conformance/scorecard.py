"""A driver's results on the conformance suite, by topic and by fault."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ...formats.describe import counted
from ...formats.extensions import extension_of, lacking
from ...formats.gl import targets
from ...formats.trace import Call, Context, Trace
from ..compare.grouping import groups_of
from ..compare.report import Difference, Report
from ..reference.deviations import cause_wording

OUTCOMES = ("passed", "differed", "crashed", "unsupported")

_NAMED_TOPICS = 3


def scorecard(suite: Trace, report: Report) -> dict[str, Counter[str]]:
    """For each topic, how many of its cases had each outcome."""
    missing = lacking(report.identity) - {targets.SGI_COLOR_TABLE}
    labels: dict[int, str | None] = {}
    unsupported = set()
    for item in suite.items:
        if isinstance(item, Context):
            labels.setdefault(item.number, item.label)
        elif isinstance(item, Call) and extension_of(item) in missing:
            unsupported.add(labels[item.context])
    found = defaultdict(list)
    for difference in report.differences:
        if difference.kind != "extension":
            found[difference.label].append(difference)
    scores: dict[str, Counter[str]] = defaultdict(Counter)
    for label in dict.fromkeys(labels.values()):
        scores[_topic(label)][_outcome(found[label], label in unsupported)] += 1
    return dict(scores)


def _topic(label: str | None) -> str:
    return (label or "").partition(":")[0]


def _outcome(found: list[Difference], unsupported: bool) -> str:
    if any(difference.kind == "crash" for difference in found):
        return "crashed"
    if found:
        return "differed"
    return "unsupported" if unsupported else "passed"


def fault_lines(report: Report) -> Iterator[str]:
    """One for each cause or pattern, and an example of each fault that has neither."""
    for group in groups_of(report.differences):
        first, labels = group.first, dict.fromkeys(each.label for each in group.differences)
        if first.kind == "extension":
            yield first.detail
            continue
        topics = list(dict.fromkeys(map(_topic, labels)))
        if len(topics) > _NAMED_TOPICS:
            topics[_NAMED_TOPICS - 1 :] = [f"{len(topics) - _NAMED_TOPICS + 1} other topics"]
        known = "" if first.known is None else ", known"
        yield f"{', '.join(topics)}: {group.title} ({counted(len(labels), 'case')}{known})"
        if not first.cause and not first.pattern:
            yield f"  {first.message}"


def fault_table(reports: list[Report]) -> list[list[str]]:
    """A row for each fault: the cases that show it on each driver, then its words. Shared faults come first."""
    labels: dict[str, list[set[str | None]]] = defaultdict(lambda: [set() for _ in reports])
    for column, report in enumerate(reports):
        for difference in report.differences:
            for fault in _faults_behind(difference):
                labels[fault][column].add(difference.label)
    rows = sorted(labels.items(), key=lambda row: (-sum(map(bool, row[1])), [not cases for cases in row[1]]))
    return [[*(str(len(cases) or "-") for cases in columns), fault] for fault, columns in rows]


def _faults_behind(difference: Difference) -> list[str]:
    """Without their conditions, which would split a fault by what each driver lets the suite try."""
    if difference.kind == "extension":
        return []
    if difference.deviations:
        return [cause_wording((name,)) for name in difference.deviations]
    if difference.pattern:
        return [difference.pattern.removesuffix("".join(f", {each}" for each in difference.conditions))]
    return [f"cause unknown: {difference.call}: {difference.symptom}"]


def outcome_table(suite: Trace, reports: list[Report]) -> list[list[str]]:
    totals = [sum(scorecard(suite, report).values(), Counter[str]()) for report in reports]
    return [[*(str(total[outcome]) for total in totals), outcome] for outcome in OUTCOMES]
