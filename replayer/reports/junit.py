"""The JUnit report: a suite for each trace and driver, and a case for each root difference."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...formats.describe import printable
from ..compare.report import Difference, Report
from .plain import difference_lines, title

_COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def render(reports: Sequence[Report]) -> str:
    root = Element("testsuites", name="lutrace")
    root.extend(map(_suite, reports))
    for element in (root, *root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        for attribute, tag in _COUNTS.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def _suite(report: Report) -> Element:
    suite = Element("testsuite", name=title(report))

    def case(name: str, tag: str | None = None, message: str = "", text: str = "") -> None:
        element = SubElement(suite, "testcase", classname=printable(f"{report.trace} on {report.driver}"), name=name)
        if tag:
            SubElement(element, tag, message=printable(message)).text = text or None

    for each in report.differences:
        tag = _tag(each)
        case(
            f"context {each.context}, call {each.index} {each.call}",
            tag,
            each.known or each.message,
            "\n".join(difference_lines(each)),
        )
    for number, entry in enumerate(report.stale, 1):
        case(f"stale baseline entry {number}", "failure", entry)
    if report.unlisted:
        case("further differences", "failure", f"{report.unlisted:,} more")
    if not len(suite):
        case("all calls", "error" if report.trouble else None, report.summary)
    SubElement(suite, "system-out").text = "\n".join([report.summary, *report.notes])
    return suite


def _tag(difference: Difference) -> str:
    if difference.known is not None:
        return "skipped"
    return "error" if difference.kind == "crash" else "failure"
