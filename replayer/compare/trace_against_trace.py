"""Holds the results in one trace against those of the same calls in another."""

from ...formats.trace import Call, Trace
from ..reference import Answers
from .call_against_call import calls_differ, results_differ, same_results
from .call_against_reference import Fault, fault_of, judged_in_full
from .pairing import Played, Side
from .pixels import Leeway
from .report import Report
from .report_builder import Findings

_FEWEST_ROUNDS = 8


class Comparison:
    def __init__(
        self, traces: tuple[Trace, Trace], answers: tuple[Answers, Answers], leeway: Leeway, numbers: dict[int, int]
    ) -> None:
        a, b = traces
        self._first = Side(a, answers[0], skip_probes=a.header.probed and not b.header.probed)
        self._second = Side(b, answers[1], skip_probes=b.header.probed and not a.header.probed)
        self._leeway, self._numbers = leeway, numbers
        self._crashed: set[int] = set()
        self._unequal_rounds = 0
        self.parted = False
        self.positions: dict[int, tuple[int, int]] = {}  # of the differing calls in both traces, by the first
        self.report = Report(f"{a.name} and {b.name}", "recorded", b.header.driver)
        self._findings = Findings(self.report, self._first.machine)
        self._compare()
        for side in (self._first, self._second):  # damage must show even after the traces part
            while side.next_call():
                pass
        self.several_contexts = len(self._first.machine.models) > 1
        emulating = [trace.header.driver for trace in traces if trace.header.driver and trace.header.driver.emulated]
        self._findings.conclude(next(iter(emulating), None))

    def _compare(self) -> None:
        while not self.parted:
            if self._pass_equal_rounds():
                continue
            if (ours := self._first.next_call()) is None:
                if extra := self._second.leftover({self._numbers.get(number, number) for number in self._crashed}):
                    self._first.machine.model(extra.call.context)
                    self._part(
                        extra, Fault("calls", "the traces are of different calls from here: the first has ended")
                    )
                return
            self._findings.count(ours.call, ours.position, ours.outcome)
            theirs = self._second.next_of(self._numbers.get(ours.call.context, ours.call.context))
            if theirs is None:
                if ours.call.context not in self._crashed:
                    self._part(
                        ours, Fault("calls", "the traces are of different calls from here: the second has ended")
                    )
            elif fault := calls_differ(ours.call, theirs.call, self._first.machine.model(ours.call.context)):
                self._part(ours, fault)
            else:
                self._compare_results(ours, theirs)

    def _pass_equal_rounds(self) -> bool:
        self._unequal_rounds -= 1
        times = min(self._first.rounds_ahead(), self._second.rounds_ahead())
        if times < _FEWEST_ROUNDS or self._unequal_rounds > 0 or self._findings.missing:
            return False
        run = self._first.peek_rounds(times)
        if run.calls != self._second.peek_rounds(times).calls or self._numbers:
            self._unequal_rounds = times
            return False
        self._first.pass_rounds(run)
        self._second.pass_rounds(run)
        self._findings.count_rounds(run, [True] * len(run.pattern))
        return True

    def _part(self, played: Played, fault: Fault) -> None:
        self.parted = True
        self._findings.add(played.call, played.position, played.outcome, fault)

    def _compare_results(self, ours: Played, theirs: Played) -> None:
        a, b = ours.call, theirs.call
        if a.crash or b.crash:
            self._crashed.add(a.context)
        if ours.outcome.missing != theirs.outcome.missing:
            lacking, which = (ours, "first") if ours.outcome.missing else (theirs, "second")
            self._findings.add_missing(a, ours.position, lacking.outcome, f"in the {which} trace, ")
            self.report.not_judged += 1
        elif _comparable(a, b):
            same = same_results(a, b)
            fault = None if same else results_differ(ours, theirs, self._leeway)
            if (
                fault
                and self._findings.missing
                and not any(fault_of(side.call, side.outcome, Leeway()) for side in (ours, theirs))
            ):
                fault = None  # it follows from the missing extension
            settled = (
                same or fault is not None or (judged_in_full(a, ours.outcome) and judged_in_full(b, theirs.outcome))
            )
            self._findings.tally(a if b.out is not None else b, settled, 1)
            if fault:
                self._findings.add(a, ours.position, ours.outcome, fault)
                if self.report.differences[-1]._position == ours.position:
                    self.positions[ours.position] = ours.position, theirs.position


def _comparable(a: Call, b: Call) -> bool:
    pairs = (a.error, b.error), (a.out, b.out), (a.ret, b.ret)
    return bool(a.crash or b.crash) or any(ours is not None and theirs is not None for ours, theirs in pairs)
