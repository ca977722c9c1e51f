"""The HTML report: one page that needs nothing else."""

import base64
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from importlib import resources
from xml.etree.ElementTree import Element, tostring

from ...formats.describe import counted
from ...formats.trace import DRAW, PROBE
from ..compare.grouping import Group, groups_of
from ..compare.report import WRONG_VALUES, Difference, Evidence, Report
from ..conformance.scorecard import OUTCOMES, Suite, topic_of
from .elements import add, add_list, add_table
from .pictures import add_pictures
from .plain import caller_lines, remark_lines, remarks_of, title, unjudged_lines
from .steps import Origin, Step

_STATES = ("pass", "fail", "trouble")
_OPEN_AT_FIRST = 10
_MORE_IN_FULL = 3  # differences of a group, after its first


def render(reports: Sequence[Report], origin: Origin | None = None) -> str:
    """Without an `origin` it has no commands."""
    style, script = (resources.files(__package__).joinpath(name).read_text() for name in ("report.css", "report.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = Element("html", lang="en")
    head, body = add(page, "head"), add(page, "body")
    add(head, "meta", charset="utf-8")
    add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    add(head, "meta", http_equiv="Content-Security-Policy", content=policy)
    add(head, "title", "lutrace report")
    add(head, "style").text = style
    add(body, "h1", "lutrace report")
    if origin:
        _steps(body, [Step("Made by", origin.command)])
    if len(reports) > 1:
        _overview(body, reports)
    for number, report in enumerate(reports):
        _Section(report, origin, f"result-{number}").add_to(body)
    add(body, "div", id="tip", role="tooltip", hidden="")
    add(body, "script").text = script
    return "<!DOCTYPE html>\n" + tostring(page, encoding="unicode", method="html") + "\n"


def _overview(body: Element, reports: Sequence[Report]) -> None:
    drivers = list(dict.fromkeys(report.driver for report in reports))
    table = add_table(body, "overview", ["trace", *drivers])
    for trace in dict.fromkeys(report.trace for report in reports):
        row = add(table, "tr")
        add(row, "td", trace)
        for number, report in enumerate(reports):
            if report.trace == trace:
                add(add(row, "td"), "a", report.verdict, _STATES[report.status], href=f"#result-{number}")


class _Section:
    """One report."""

    def __init__(self, report: Report, origin: Origin | None, anchor: str) -> None:
        self._report, self._origin, self._anchor = report, origin, anchor
        self._suite = origin.suite if origin else None
        self._groups = sorted(groups_of(report.differences), key=lambda each: each.first.known is not None)

    def add_to(self, body: Element) -> None:
        report, section = self._report, add(body, "section", id=self._anchor)
        add(section, "h2", title(report))
        add(section, "p", report.summary, f"summary {_STATES[report.status]}")
        for note in report.notes:
            add(section, "p", note, "note")
        if self._suite and not report.trouble:
            self._scorecard(section, self._suite)
        if report.stale:
            self._stale(add(section, "details", css="difference stale", open=""))
        for number, group in enumerate(self._groups):
            is_new = group.first.known is None
            card = add(section, "details", css="difference" if is_new else "difference known")
            card.set("id", f"{self._anchor}-{number}")
            if number < _OPEN_AT_FIRST and is_new and not self._suite:
                card.set("open", "")
            self._group(card, group, number)
        self._caveats(section)

    def _scorecard(self, section: Element, suite: Suite) -> None:
        findings: dict[str, list[int]] = defaultdict(list)
        for number, group in enumerate(self._groups):
            for topic in dict.fromkeys(map(topic_of, self._cases(group))):
                findings[topic].append(number)
        scores, table = suite.scores(self._report), add_table(section, "scorecard", ["feature", *OUTCOMES, "findings"])
        for topic, score in (*scores.items(), ("all", sum(scores.values(), Counter[str]()))):
            state = "fail" if score["differed"] or score["crashed"] else "pass" if score["passed"] else "note"
            add(row := add(table, "tr"), "td", topic, state)
            for outcome in OUTCOMES:
                add(row, "td", f"{score[outcome]:,}" if score[outcome] else "", "number")
            links = add(row, "td")
            for number in findings[topic]:
                link = add(
                    links, "a", str(number + 1), href=f"#{self._anchor}-{number}", title=self._groups[number].title
                )
                link.tail = " "

    def _cases(self, group: Group) -> list[str]:
        return self._suite.cases_of(group.differences) if self._suite and group.first.kind != "extension" else []

    def _stale(self, card: Element) -> None:
        entries = counted(len(self._report.stale), "baseline entry matches", "baseline entries match")
        add(summary := add(card, "summary"), "span", "stale", "kind")
        add(summary, "strong", f"{entries} nothing, which fails the run")
        add_list(card, self._report.stale)
        if self._origin:
            _steps(card, [self._origin.update(self._report)])

    def _group(self, card: Element, group: Group, number: int) -> None:
        first, *others = group.differences
        summary, cases = add(card, "summary"), self._cases(group)
        if self._suite:
            add(summary, "span", str(number + 1), "label")
        add(summary, "span", first.kind if first.known is None else "known", "kind")
        add(summary, "strong", group.title)
        total = sum(1 + each.unlisted for each in group.differences)
        where = counted(total, "difference") if total > 1 else first.label or f"context {first.context}"
        add(summary, "span", counted(len(cases), "case") if len(cases) > 1 else where, "label")
        if first.known is not None:
            add(card, "p", f"Known: {first.known}", "note")
        steps = self._origin.steps(self._report, first) if self._origin else ()
        _difference(card, first, labelled=total > 1, steps=steps)
        if self._origin and len(cases) > 1:
            rest = add(card, "details", css="others cases")
            add(rest, "summary", f"All {len(cases):,} cases, each with the command that cuts it down")
            _steps(rest, [Step(label, self._origin.case(self._report, label)) for label in cases])
        if total > 1:
            add(rest := add(card, "details", css="others"), "summary", counted(total - 1, "more difference"))
            if group.count > 1:
                add(rest, "p", group.others, "note")
            for difference in others[:_MORE_IN_FULL]:
                _difference(rest, difference, labelled=True)
            add_list(rest, (_with_label(difference) for difference in others[_MORE_IN_FULL:]))
            if unlisted := total - len(group.differences):
                add(rest, "p", f"The report has no room for {unlisted:,} more. The viewer marks each one.", "note")

    def _caveats(self, section: Element) -> None:
        report = self._report
        for kind, remark in remarks_of(report):
            card = _caveat(section, remark_lines(kind, remark))
            if self._origin and not self._suite and not remark._side:
                _steps(card, [self._origin.view(report, remark.index)])
        for unjudged in report.unjudged:
            _caveat(section, unjudged_lines(unjudged))


def _caveat(section: Element, lines: Iterable[str]) -> Element:
    heading, *rest = lines
    add(card := add(section, "details", css="unjudged"), "summary", heading)
    add_list(card, map(str.strip, rest))
    return card


def _steps(parent: Element, steps: Iterable[Step]) -> None:
    listing = add(parent, "dl", css="steps")
    for purpose, command in steps:
        add(listing, "dt", purpose)
        box = add(add(listing, "dd"), "div", css="command")
        add(box, "code", command)
        add(box, "button", "Copy", type="button")


def _with_label(difference: Difference) -> str:
    return f"{difference.label}: {difference.message}" if difference.label else difference.message


def _difference(card: Element, difference: Difference, labelled: bool, steps: Sequence[Step] = ()) -> None:
    add(card, "p", difference.message, "message")
    if labelled and difference.label:
        add(card, "p", f"In: {difference.label}", "note")
    for line in caller_lines(difference):
        add(card, "p", line[0].upper() + line[1:], "note")
    if difference.cause and difference.pattern:
        add(card, "p", f"Pattern: {difference.pattern}", "note")
    evidence = difference._evidence
    if evidence.pictures:
        add_pictures(card, evidence.pictures)
    elif not evidence.stream and difference.symptom == WRONG_VALUES and difference.kind != "return":
        add(card, "p", "The report keeps pictures only of its first differences.", "note")
    if evidence.effect:
        add(card, "h3", f"What that does to {evidence.effect[0]}")
        add_pictures(card, evidence.effect[1])
    if steps:
        add(card, "h3", "Next steps")
        _steps(card, steps)
    if evidence.stream:
        _surroundings(add(card, "div", css="columns"), evidence)
    if count := difference.consequence_count:
        listed = len(difference.consequences)
        rest = f", of which these are the first {listed}; the viewer marks each one" if count > listed else ""
        add(card, "h3", counted(count, "consequence") + rest)
        add_list(card, (_consequence(each, difference) for each in difference.consequences))


def _consequence(consequence: Difference, root: Difference) -> str:
    cause = f"; cause: {consequence.cause}" if root.has_other_cause_than(consequence) else ""
    return consequence.message + cause


def _surroundings(columns: Element, evidence: Evidence) -> None:
    add(column := add(columns, "div"), "h3", "Errors of the last calls")
    table = add_table(column, "stream", ["#", "call", "expected", "actual"])
    for each in evidence.stream:
        row = add(table, "tr", css=" ".join(["differs"] * each.differs + ["added"] * bool(each.added)))
        cells = [add(row, "td", text) for text in (str(each.index), each.call, each.expected, each.actual)]
        if each.added:
            add(cells[1], "span", "lutrace's probe" if each.added in (PROBE, DRAW) else "added by lutrace", "tag")
    add(column := add(columns, "div"), "h3", "State at the call")
    table = add(column, "table", css="state")
    for name, value in (evidence.state_summary or {"all": "as in a new context"}).items():
        add(row := add(table, "tr"), "td", name)
        add(row, "td", value)
