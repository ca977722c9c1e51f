"""The HTML report: one page that needs nothing else. It is built as a tree, so text cannot become markup."""

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib import resources
from xml.etree.ElementTree import Element, SubElement, tostring

from ...formats.describe import counted, printable
from ...formats.gl.pixels import COMPONENT_NAMES
from ..compare.grouping import Group, groups_of
from ..compare.pixels import number_wording
from ..compare.report import Difference, Pictures, Report
from . import pictures as drawing
from .plain import caller_lines, remark_lines, title, unjudged_lines

_STATES = ("pass", "fail", "trouble")
_OPEN_AT_FIRST = 10
_MOST_VALUES = 128 * 128  # pixels of a picture that has a tip
_MORE_IN_FULL = 3  # differences of a group, after its first


def _add(parent: Element, tag: str, text: str | None = None, css: str = "", **attributes: str) -> Element:
    element = SubElement(parent, tag, {name.replace("_", "-"): printable(value) for name, value in attributes.items()})
    element.text = None if text is None else printable(text)
    if css:
        element.set("class", css)
    return element


def render(reports: Sequence[Report]) -> str:
    style, script = (resources.files(__package__).joinpath(name).read_text() for name in ("report.css", "report.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = Element("html", lang="en")
    head, body = _add(page, "head"), _add(page, "body")
    _add(head, "meta", charset="utf-8")
    _add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    _add(head, "meta", http_equiv="Content-Security-Policy", content=policy)
    _add(head, "title", "lutrace report")
    _add(head, "style").text = style
    _add(body, "h1", "lutrace report")
    if len(reports) > 1:
        _overview(body, reports)
    for number, report in enumerate(reports):
        _report(_add(body, "section", id=f"result-{number}"), report)
    _add(body, "div", id="tip", role="tooltip", hidden="")
    _add(body, "script").text = script
    return "<!DOCTYPE html>\n" + tostring(page, encoding="unicode", method="html") + "\n"


def _overview(body: Element, reports: Sequence[Report]) -> None:
    drivers = list(dict.fromkeys(report.driver for report in reports))
    table = _table(body, "overview", ["trace", *drivers])
    for trace in dict.fromkeys(report.trace for report in reports):
        row = _add(table, "tr")
        _add(row, "td", trace)
        for number, report in enumerate(reports):
            if report.trace == trace:
                _add(_add(row, "td"), "a", report.verdict, _STATES[report.status], href=f"#result-{number}")


def _table(parent: Element, css: str, headings: list[str]) -> Element:
    table = _add(parent, "table", css=css)
    row = _add(table, "tr")
    for heading in headings:
        _add(row, "th", heading)
    return table


def _report(section: Element, report: Report) -> None:
    _add(section, "h2", title(report))
    _add(section, "p", report.summary, f"summary {_STATES[report.status]}")
    for note in (*report.notes, *(f"baseline entry {entry}" for entry in report.stale)):
        _add(section, "p", note, "note")
    for number, group in enumerate(
        sorted(groups_of(report.differences), key=lambda each: each.first.known is not None)
    ):
        is_new = group.first.known is None
        card = _add(section, "details", css="difference" if is_new else "difference known")
        if number < _OPEN_AT_FIRST and is_new:
            card.set("open", "")
        _group(card, group)
    caveats = [remark_lines("refused", each) for each in report.refusals]
    caveats += [remark_lines("warning", each) for each in report.warnings]
    for heading, *lines in (*caveats, *map(unjudged_lines, report.unjudged)):
        _add(card := _add(section, "details", css="unjudged"), "summary", heading)
        listing = _add(card, "ul", css="consequences")
        for line in lines:
            _add(listing, "li", line.strip())


def _group(card: Element, group: Group) -> None:
    first, *others = group.differences
    summary = _add(card, "summary")
    _add(summary, "span", first.kind if first.known is None else "known", "kind")
    _add(summary, "strong", group.title)
    where = counted(group.count, "difference") if group.count > 1 else first.label or f"context {first.context}"
    _add(summary, "span", where, "label")
    if first.known is not None:
        _add(card, "p", f"Known: {first.known}", "note")
    _difference(card, first, labelled=bool(others))
    if group.count > 1:
        _add(rest := _add(card, "details", css="others"), "summary", group.others)
        for difference in others[:_MORE_IN_FULL]:
            _difference(rest, difference, labelled=True)
        listing = _add(rest, "ul", css="consequences")
        for difference in others[_MORE_IN_FULL:]:
            _add(listing, "li", difference.message)


def _difference(card: Element, difference: Difference, labelled: bool) -> None:
    _add(card, "p", difference.message, "message")
    if labelled and difference.label:
        _add(card, "p", f"In: {difference.label}", "note")
    for line in caller_lines(difference):
        _add(card, "p", line[0].upper() + line[1:], "note")
    if difference.cause and difference.pattern:
        _add(card, "p", f"Pattern: {difference.pattern}", "note")
    evidence = difference._evidence
    if evidence.pictures:
        _pictures(card, evidence.pictures)
    columns = _add(card, "div", css="columns")
    if evidence.stream:
        _add(column := _add(columns, "div"), "h3", "Errors")
        table = _table(column, "stream", ["#", "call", "expected", "actual"])
        for each in evidence.stream:
            row = _add(table, "tr", css="differs" if each.differs else "")
            for cell in (str(each.index), each.call, each.expected, each.actual):
                _add(row, "td", cell)
        _add(column := _add(columns, "div"), "h3", "State at the call")
        table = _add(column, "table", css="state")
        for name, value in (evidence.state_summary or {"all": "as in a new context"}).items():
            _add(row := _add(table, "tr"), "td", name)
            _add(row, "td", value)
    if difference.consequence_count:
        _add(card, "h3", counted(difference.consequence_count, "consequence"))
        listing = _add(card, "ul", css="consequences")
        for consequence in difference.consequences:
            own_cause = f"; cause: {consequence.cause}" if difference.has_other_cause_than(consequence) else ""
            _add(listing, "li", consequence.message + own_cause)


def _values(pictures: Pictures) -> dict[str, object]:
    """For the tip."""
    return {
        "noun": pictures.noun,
        "size": pictures.wrong.shape[1::-1],
        "corner": pictures.corner,
        "components": [COMPONENT_NAMES[component] for component in pictures.components],
        "expected": list(map(number_wording, pictures.expected.ravel())),
        "actual": list(map(number_wording, pictures.actual.ravel())),
        "wrong": pictures.wrong.ravel().astype(int).tolist(),
    }


def _pictures(card: Element, pictures: Pictures) -> None:
    height, width, _ = pictures.wrong.shape
    box = _add(card, "div", css="strips" if height == 1 else "images")
    if width * height <= _MOST_VALUES:
        box.set("data-values", json.dumps(_values(pictures), separators=(",", ":")))
    images = {
        "expected": drawing.as_colors(pictures, pictures.expected),
        "actual": drawing.as_colors(pictures, pictures.actual),
        "difference": drawing.as_difference(pictures),
    }
    for caption, rgba in images.items():
        figure = _add(box, "figure", css=caption)
        _add(figure, "figcaption", caption)
        _add(
            figure,
            "img",
            src=drawing.data_url(drawing.as_strip(rgba) if height == 1 and caption != "difference" else rgba),
            alt=f"{caption}, {width} by {height}",
        )
