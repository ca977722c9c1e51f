"""A driver's results on the conformance suite, by topic and by fault."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ...formats.describe import counted
from ...formats.extensions import extension_of, lacking
from ...formats.gl import targets
from ...formats.trace import Call, Trace
from ..compare.grouping import groups_of
from ..compare.report import Difference, Report
from ..reference.deviations import cause_wording
from .failures import cases_in

OUTCOMES = ("passed", "differed", "crashed", "unsupported")

_NAMED_TOPICS = 3


class Suite:
    """The cases of a run. `flags` are those of `conformance` that make them, and `patterns` those of `--case`."""

    def __init__(self, trace: Trace, flags: Sequence[str] = (), patterns: Sequence[str] = ()) -> None:
        self.trace, self.flags, self.patterns = trace, flags, patterns
        self._starts: list[int] = []  # of each case's calls
        self._needs: dict[str, set[str | None]] = {}  # by label, the extensions
        for label, start, items in cases_in(trace):
            self._starts.append(start)
            self._needs[label] = {extension_of(item) for item in items if isinstance(item, Call)}
        self._labels = list(self._needs)

    def cases_of(self, differences: Iterable[Difference]) -> list[str]:
        """With those of the differences that a report has no room for."""
        calls = sorted(at for each in differences for at in (each._position, *each._unlisted_positions))
        return list(dict.fromkeys(self._labels[bisect_right(self._starts, at) - 1] for at in calls))

    def scores(self, report: Report) -> dict[str, Counter[str]]:
        """For each topic, how many of its cases had each outcome."""
        missing = lacking(report.identity) - {targets.SGI_COLOR_TABLE}
        outcomes = {label: "unsupported" if needs & missing else "passed" for label, needs in self._needs.items()}
        found = [each for each in report.differences if each.kind != "extension"]
        outcomes |= dict.fromkeys(self.cases_of(found), "differed")
        outcomes |= dict.fromkeys(self.cases_of(each for each in found if each.kind == "crash"), "crashed")
        scores: dict[str, Counter[str]] = defaultdict(Counter)
        for label, outcome in outcomes.items():
            scores[topic_of(label)][outcome] += 1
        return dict(scores)


def topic_of(label: str | None) -> str:
    return (label or "").partition(":")[0]


def fault_lines(suite: Suite, report: Report) -> Iterator[str]:
    """One for each cause or pattern, and an example of each fault that has neither."""
    for group in groups_of(report.differences):
        first, labels = group.first, suite.cases_of(group.differences)
        if first.kind == "extension":
            yield first.detail
            continue
        topics = list(dict.fromkeys(map(topic_of, labels)))
        if len(topics) > _NAMED_TOPICS:
            topics[_NAMED_TOPICS - 1 :] = [f"{len(topics) - _NAMED_TOPICS + 1} other topics"]
        known = "" if first.known is None else ", known"
        yield f"{', '.join(topics)}: {group.title} ({counted(len(labels), 'case')}{known})"
        if not first.cause and not first.pattern:
            yield f"  {first.message}"


def fault_table(suite: Suite, reports: list[Report]) -> list[list[str]]:
    """A row for each fault: the cases that show it on each driver, then its words. Shared faults come first."""
    labels: dict[str, list[set[str]]] = defaultdict(lambda: [set() for _ in reports])
    for column, report in enumerate(reports):
        for difference in report.differences:
            for fault in _faults_behind(difference):
                labels[fault][column].update(suite.cases_of([difference]))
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


def outcome_table(suite: Suite, reports: list[Report]) -> list[list[str]]:
    totals = [sum(suite.scores(report).values(), Counter[str]()) for report in reports]
    return [[*(str(total[outcome]) for total in totals), outcome] for outcome in OUTCOMES]
