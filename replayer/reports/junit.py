"""The JUnit report: a suite for each trace and driver, and a case for each group of differences."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...formats.describe import printable
from ..compare.grouping import groups_of
from ..compare.report import Difference, Report
from .plain import group_lines, remark_lines, title, unjudged_lines

_COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def render(reports: Sequence[Report]) -> str:
    root = Element("testsuites", name="lutrace")
    root.extend(map(_suite, reports))
    for element in (root, *root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        for attribute, tag in _COUNTS.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    del root.attrib["skipped"]  # which Jenkins's schema allows on suites alone
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def _suite(report: Report) -> Element:
    suite = Element("testsuite", name=title(report))

    def case(name: str, tag: str | None = None, message: str = "", text: str = "") -> None:
        element = SubElement(suite, "testcase", classname=printable(f"{report.trace} on {report.driver}"), name=name)
        if tag:
            SubElement(element, tag, message=printable(message)).text = text or None

    for group in groups_of(report.differences):
        first, lines = group.first, [*group_lines(group), *(each.message for each in group.differences[1:])]
        name = f"context {first.context}, call {first.index} {first.call}"
        case(name, _tag(first), first.known or first.message, "\n".join(lines))
    for number, entry in enumerate(report.stale, 1):
        case(f"stale baseline entry {number}", "failure", entry)
    if further := report.new_unlisted - sum(each.unlisted for each in report.new_differences if each.is_change):
        case("further differences", "failure", f"{further:,} more")
    if report.strict and report.only_emulated:
        case("results from a driver", "failure", "all results were emulated by lutrace")
    if not len(suite):
        case("all calls", "error" if report.trouble else None, report.summary)
    caveat = "failure" if report.strict else "skipped"
    for unjudged in report.unjudged:
        lines = list(unjudged_lines(unjudged))
        case(f"not judged: {unjudged.reason}", caveat, lines[0], "\n".join(lines))
    for refusal in report.refusals:
        name = f"refused: context {refusal.context}, call {refusal.index} {refusal.call}"
        case(name, caveat, refusal.message, "\n".join(remark_lines("refused", refusal)))
    warnings = (line for each in report.warnings for line in remark_lines("warning", each))
    SubElement(suite, "system-out").text = "\n".join([report.summary, *warnings, *report.notes])
    return suite


def _tag(difference: Difference) -> str:
    if difference.known is not None:
        return "skipped"
    return "error" if difference.kind == "crash" else "failure"
