"""A report as lines of text, for the terminal, JUnit and pytest."""

from collections.abc import Iterator

from ...formats.describe import counted, printable
from ..compare.report import Difference, Report

_SHOWN_CONSEQUENCES = 3


def difference_lines(difference: Difference) -> Iterator[str]:
    yield difference.message
    if difference.label:
        yield f"  in: {printable(difference.label)}"
    if difference.cause:
        yield f"  cause: {difference.cause}"
    if difference.known is not None:
        yield f"  known: {printable(difference.known)}"
    shown = difference.consequences[:_SHOWN_CONSEQUENCES]
    yield from (f"  then: {each.message}" for each in shown)
    if more := difference.consequence_count - len(shown):
        yield f"  and {counted(more, 'more consequence')}"


def title(report: Report) -> str:
    subject = report.trace if report.driver == "recorded" else f"{report.trace} on {report.driver}"
    return printable(f"{subject} ({report.identity})" if report.identity else subject)


def body_lines(report: Report, most: int | None = None) -> Iterator[str]:
    new = report.new_differences
    for difference in new[:most]:
        yield from difference_lines(difference)
    if more := len(new[most:] if most else ()) + report.unlisted:
        yield f"and {counted(more, 'more difference')}"
    yield from (f"baseline entry {printable(entry)}" for entry in report.stale)
    yield from (f"note: {note}" for note in report.notes)
