"""Puts the findings of the rule into words. For that the runs are followed again, to the commands that they name."""

import contextlib
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import islice

from ....formats import describe
from ....formats.describe import counted
from ....formats.errors import LutraceError
from ....formats.gl import enums
from ....formats.trace import Trace
from ..findings.collecting import Findings
from ..findings.digests import digest_of
from ..leaving_out import Omissions
from ..pairs.changed_calls import change_between, kind_of_change, one_sided, same_call
from ..pairs.sides import ExecutedCall
from ..report import MOST_DIFFERENCES, SIDES, Difference, Evidence, Fault, Report
from .log import new_log
from .rule import Finding, Kind, Place, Rule
from .states import Run


@contextlib.contextmanager
def _logged(traces: tuple[Trace, Trace], omissions: Omissions) -> Iterator[Rule]:
    with new_log() as log:
        for log.side, trace in enumerate(traces):
            Run(log, omissions, _have_uses(traces)).follow(trace)
        yield Rule(log)


def _have_uses(traces: tuple[Trace, Trace]) -> bool:
    return all(trace.header.uses for trace in traces)


def have_same_states(traces: tuple[Trace, Trace], omissions: Omissions) -> bool:
    """False also if that cannot be found out."""
    with contextlib.suppress(LutraceError), _logged(traces, omissions) as rule:
        return not any(rule.findings())
    return False


def state_differences(traces: tuple[Trace, Trace], omissions: Omissions) -> Report:
    report = Report.of_diff(*traces)
    with _logged(traces, omissions) as rule:
        findings = rule.findings()
        listed = list(islice(findings, MOST_DIFFERENCES))
        for each in findings:
            report.unlisted += 1
            if each.place.side == 0:
                report._sightings.add_bare(each.place.position)
    if rule.dropped_frames:
        images = counted(rule.dropped_frames, "image")
        report.notes.append(f"frames that one run has dropped, and so were not compared: {images}")
    if listed:
        _Teller(report, traces, omissions, listed).tell()
    return report


class _Teller:
    def __init__(self, report: Report, traces: tuple[Trace, Trace], omissions: Omissions, found: list[Finding]) -> None:
        self._report, self._found = report, found
        places = [place for each in found for place in (each.place, each.other) if place]
        self._runs = []
        with new_log() as log:
            for side, trace in enumerate(traces):
                wanted = [(each.position, each.state) for each in places if each.side == side]
                self._runs.append(Run(log, omissions, _have_uses(traces), wanted))
                self._runs[-1].follow(trace if wanted else replace(trace, items=()))
        self._findings = Findings(report, traces[0], self._runs[0].machine)

    def _command(self, place: Place | None) -> ExecutedCall:
        assert place
        command = self._runs[place.side].commands[place.position, place.state]
        assert command
        return command

    def tell(self) -> None:
        for each in self._found:
            ours, side = self._command(each.place), each.place.side
            if each.kind is Kind.CHANGED:
                self._tell_changed(ours, self._command(each.other))
                continue
            fault, change = one_sided(ours.call, ours.position, added=side == 1)
            if each.kind is Kind.LONE:
                fault = replace(fault, detail=f"the {SIDES[1 - side]} trace never has this state")
            elif each.kind is Kind.OUT_OF_ORDER:
                source = self._command(each.other).position
                detail = f"it follows the state of call {source}, which in the {SIDES[1 - side]} trace it never does"
                fault = Fault("calls", detail, symptom="out of order")
            else:
                fault = Fault("calls", "the second trace draws it only through other palettes", symptom="other palette")
            self._add(ours, side, fault, (change, fault.symptom), digest_of(ours.call))
        self._report.differences.sort(key=lambda each: (each._is_of_second, each.index))

    def _tell_changed(self, ours: ExecutedCall, theirs: ExecutedCall) -> None:
        a, b = ours.call, theirs.call
        if a.function.core_name == b.function.core_name and not same_call(a, b):
            fault, change = change_between(ours, theirs), kind_of_change(a, b)
        else:
            instead = describe.signature(b) + (f", which raises {enums.name(b.error)}" if b.error else "")
            fault = Fault("calls", f"changed in the second trace: it has {instead}", symptom="changed")
            change = a.name, fault.detail
        self._add(ours, 0, fault, change, digest_of(a, b)).second_index = theirs.position

    def _add(self, command: ExecutedCall, side: int, fault: Fault, change: Hashable, digest: str) -> Difference:
        difference = self._findings.add_change(command.call, command.position, fault, change, digest, bool(side))
        difference._evidence = Evidence(difference._evidence.pictures)
        if side:
            difference.second_index = command.position
        return difference
