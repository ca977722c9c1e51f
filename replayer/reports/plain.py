"""A report as lines of text, for the terminal, JUnit and pytest."""

from collections.abc import Iterator

from ...formats.describe import counted, printable
from ..compare.grouping import Group, groups_of
from ..compare.report import RECORDED, Difference, Remark, Report, Unjudged, UnjudgedCall

_SHOWN_CONSEQUENCES = 3
_SHOWN_UNJUDGED = 3


def difference_lines(difference: Difference) -> Iterator[str]:
    yield difference.message
    if difference.label:
        yield f"  in: {printable(difference.label)}"
    yield from (f"  {line}" for line in caller_lines(difference))
    if difference.cause:
        yield f"  cause: {difference.cause}"
    if difference.pattern:
        yield f"  pattern: {difference.pattern}"
    if difference.conditions and not difference.cause and not difference.pattern:
        yield f"  occurs: {', '.join(difference.conditions)}"
    if difference.known is not None:
        yield f"  known: {printable(difference.known)}"
    shown = difference.consequences[:_SHOWN_CONSEQUENCES]
    shown += [each for each in difference._second_faults if each not in shown]
    for each in shown:
        yield f"  then: {each.message}"
        if difference.has_other_cause_than(each):
            yield f"    cause: {each.cause}"
    if more := difference.consequence_count - len(shown):
        yield f"  and {counted(more, 'more consequence')}"


def caller_lines(difference: Difference) -> Iterator[str]:
    if difference.caller:
        yield f"called from: {printable(str(difference.caller))}"
    if difference.origin_caller and difference.origin != difference.index:
        yield f"loaded from: {printable(str(difference.origin_caller))}"


def group_lines(group: Group) -> Iterator[str]:
    yield from difference_lines(group.first)
    if group.count > 1:
        yield f"  and {group.others}"


def title(report: Report) -> str:
    subject = report.trace if report.driver == RECORDED else f"{report.trace} on {report.driver}"
    return printable(f"{subject} ({report.identity})" if report.identity else subject)


def body_lines(report: Report, most: int | None = None) -> Iterator[str]:
    groups = groups_of(report.new_differences)
    for group in groups[:most]:
        yield from group_lines(group)
    if more := len(report.new_differences) + report.new_unlisted - sum(group.count for group in groups[:most]):
        yield f"and {counted(more, 'more difference')}"
    yield from (f"baseline entry {printable(entry)}" for entry in report.stale)
    yield from caveats(report)


def caveats(report: Report) -> Iterator[str]:
    """What a pass does not show, and what the program does wrong."""
    for unjudged in report.unjudged:
        yield from unjudged_lines(unjudged, _SHOWN_UNJUDGED)
    for heading, remark in remarks_of(report):
        yield from remark_lines(heading, remark)
    yield from (f"note: {note}" for note in report.notes)


def remarks_of(report: Report) -> list[tuple[str, Remark]]:
    """Each after its heading."""
    return [("refused", each) for each in report.refusals] + [("warning", each) for each in report.warnings]


def remark_lines(heading: str, remark: Remark) -> Iterator[str]:
    yield f"{heading}: {remark.message}"
    if remark.caller:
        yield f"  called from: {printable(str(remark.caller))}"
    if remark.effect:
        yield f"  effect: {printable(remark.effect)}"
    if remark.more:
        yield f"  and {remark.more:,} more like it"


def unjudged_lines(unjudged: Unjudged, most: int | None = None) -> Iterator[str]:
    yield f"not judged: {unjudged.reason} ({counted(unjudged.count, 'call')})"
    shown = unjudged.calls[:most]
    yield from (f"  {_unjudged_call(each)}" for each in shown)
    if more := unjudged.count - len(shown):
        yield f"  and {more:,} more"


def _unjudged_call(call: UnjudgedCall) -> str:
    blame = "" if call.origin is None else f"; because of call {call.origin}"
    where = "probe after call" if call.probe else "call"
    return f"context {call.context}, {where} {call.index} {call.signature}{blame}"
