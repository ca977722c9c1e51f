"""Holds the results in one trace against those of the same calls in another."""

import operator
from collections import Counter
from itertools import compress, count
from typing import NamedTuple

from ...formats import batches
from ...formats.trace import Call, Trace
from ..reference import Answers, Effect, Stretch, Walk
from .call_against_call import calls_differ, results_differ, same_call, same_results
from .call_against_reference import Fault, fault_of, judged_in_full
from .pairing import Played, Side
from .pixels import Leeway
from .report import Report
from .report_builder import Findings
from .stretch_against_reference import doubtful_read_backs, is_sound

_FEWEST_ROUNDS = 8
_FIRST_REACH = 256  # calls that one side follows before the other has shown that it can keep up
_PARTING = "the traces are of different calls from here"


class _Verdict(NamedTuple):
    fault: Fault | None
    settled: bool  # else the results count as not judged


class Comparison:
    """`numbers` gives the second trace's context for each of the first that it numbers otherwise."""

    def __init__(
        self, traces: tuple[Trace, Trace], answers: tuple[Answers, Answers], leeway: Leeway, numbers: dict[int, int]
    ) -> None:
        a, b = traces
        self._first = Side(a, answers[0], skip_probes=a.header.probed and not b.header.probed)
        self._second = Side(b, answers[1], skip_probes=b.header.probed and not a.header.probed)
        self._leeway, self._numbers = leeway, numbers
        self._crashed: set[int] = set()
        self._reach = _FIRST_REACH
        self.parted = False
        self.positions: dict[int, tuple[int, int]] = {}  # of the differing calls in both traces, by the first
        self.report = Report(f"{a.name} and {b.name}", "recorded", b.header.driver)
        self._findings = Findings(self.report, self._first.machine)
        while not self.parted and (self._pass_rounds() or self._pass_stretches() or self._compare_call()):
            pass
        self._first.drain()
        self._second.drain()
        self.several_contexts = len(self._first.machine.models) > 1
        emulating = [trace.header.driver for trace in traces if trace.header.driver and trace.header.driver.emulated]
        self._findings.conclude(next(iter(emulating), None))

    def _counterpart(self, context: int) -> int:
        return self._numbers.get(context, context)

    def _compare_call(self) -> bool:
        """Whether the first trace had another."""
        if (ours := self._first.next_call()) is None:
            if extra := self._second.leftover(set(map(self._counterpart, self._crashed))):
                self._first.machine.model(extra.call.context)
                self._part(extra, Fault("calls", f"{_PARTING}: the first has ended"))
            return False
        self._findings.count(ours.call, ours.position, ours.outcome)
        theirs = self._second.next_of(self._counterpart(ours.call.context))
        if theirs is None:
            if ours.call.context not in self._crashed:
                self._part(ours, Fault("calls", f"{_PARTING}: the second has ended"))
        elif fault := calls_differ(ours.call, theirs.call, self._first.machine.model(ours.call.context)):
            self._part(ours, fault)
        else:
            self._compare_results(ours, theirs)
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
        verdict = self._verdict(ours, theirs)
        self._tally(a, b, verdict, 1)
        if verdict and verdict.fault:
            self._findings.add(a, ours.position, ours.outcome, verdict.fault)
            if self.report.differences[-1]._position == ours.position:
                self.positions[ours.position] = ours.position, theirs.position

    def _verdict(self, ours: Played, theirs: Played) -> _Verdict | None:
        """None if the two have no result in common."""
        a, b = ours.call, theirs.call
        if ours.outcome.missing != theirs.outcome.missing:
            return _Verdict(None, settled=False)
        if not _comparable(a, b):
            return None
        if same_results(a, b):
            return _Verdict(None, settled=True)
        fault = results_differ(ours, theirs, self._leeway)
        if fault and not self._follows_from_missing_extension(ours, theirs):
            return _Verdict(fault, settled=True)
        return _Verdict(None, judged_in_full(a, ours.outcome) and judged_in_full(b, theirs.outcome))

    def _follows_from_missing_extension(self, *sides: Played) -> bool:
        return bool(self._findings.missing) and not any(fault_of(side.call, side.outcome, Leeway()) for side in sides)

    def _tally(self, a: Call, b: Call, verdict: _Verdict | None, times: int) -> None:
        if verdict:
            self._findings.tally(a if b.out is not None else b, verdict.settled, times)

    def _pass_rounds(self) -> bool:
        """Passes rounds that are equal in both traces, and turns other runs into batches."""
        ours, theirs = self._first.rounds_ahead(), self._second.rounds_ahead()
        times = min(ours, theirs)
        if times >= _FEWEST_ROUNDS:
            run = self._first.peek_rounds(times)
            if self._judged_alike(run.context) and run.calls == self._second.peek_rounds(times).calls:
                self._first.pass_rounds(run)
                self._second.pass_rounds(run)
                self._findings.count_rounds(run, [True for _ in run.pattern])
                return True
            self._first.unroll(times)
            self._second.unroll(times)
        elif ours and (walk := self._second.walk()) and walk.left >= batches.FEWEST_CALLS:
            self._first.unroll(min(ours, walk.left))
        elif theirs and (walk := self._first.walk()) and walk.left >= batches.FEWEST_CALLS:
            self._second.unroll(min(theirs, walk.left))
        return False

    def _judged_alike(self, context: int) -> bool:
        if self._numbers or context not in self._second.machine.models:
            return False
        return self._first.machine.model(context).profile.lacking == self._second.machine.model(context).profile.lacking

    def _pass_stretches(self) -> bool:
        """Compares the calls ahead whose effects both sides know. Those in doubt are compared one by one."""
        first, second = self._first.walk(), self._second.walk()
        if not first or not second or self._counterpart(first.batch.context) != second.batch.context:
            return False
        stretches = _ahead(first, second, self._reach)
        if stretches is None:
            return False
        ours, theirs = stretches
        self._reach = max(4 * len(ours), _FIRST_REACH)
        pairs = Counter(zip(ours.effects, theirs.effects, strict=True))
        if not (doubts := self._doubts(ours, theirs, pairs)):
            self._pass(first, second, ours, theirs, pairs)
            return True
        for offset in sorted(doubts):
            self._pass_until(ours.start + offset, first, second)
            self._compare_call()
            if self.parted:
                return True
        self._pass_until(ours.stop, first, second)
        return True

    def _pass_until(self, stop: int, first: Walk, second: Walk) -> None:
        """Passes calls that are known to raise no doubt."""
        while first.place < stop:
            if stretches := _ahead(first, second, stop - first.place):
                ours, theirs = stretches
                self._pass(first, second, ours, theirs, Counter(zip(ours.effects, theirs.effects, strict=True)))
            else:
                self._compare_call()

    def _pass(
        self, first: Walk, second: Walk, ours: Stretch, theirs: Stretch, pairs: Counter[tuple[Effect, Effect]]
    ) -> None:
        self._findings.count_stretch(ours, first.index)
        for (a, b), times in pairs.items():
            self._tally(a.shape, b.shape, self._verdict(_played(a), _played(b)), times)
        first.skip(ours)
        second.skip(theirs)

    def _doubts(self, ours: Stretch, theirs: Stretch, pairs: Counter[tuple[Effect, Effect]]) -> set[int]:
        """Those calls, counted from the start of the stretches, that may differ."""
        doubts: set[int] = set()
        if differing := {pair for pair in pairs if not self._agree(*pair)}:
            doubts.update(
                compress(count(), map(differing.__contains__, zip(ours.effects, theirs.effects, strict=True)))
            )
        if ours.payloads == theirs.payloads:
            return doubts
        unjudged = {(a, b) for a, b in pairs if a.outcome.missing != b.outcome.missing and not a.shape.function.inputs}
        excusable = {pair for pair in pairs if self._may_both_be_right(*pair)}
        read_backs = set()
        for offset in compress(count(), map(operator.ne, ours.payloads, theirs.payloads)):
            pair = ours.effects[offset], theirs.effects[offset]
            if pair in excusable:
                read_backs.add(offset)
            elif pair not in unjudged:
                doubts.add(offset)
        for stretch in (ours, theirs):
            places = {stretch.start + offset for offset in read_backs - doubts}
            doubts.update(place - stretch.start for place in doubtful_read_backs(stretch, Leeway(), places))
        return doubts

    def _agree(self, a: Effect, b: Effect) -> bool:
        """Whether calls of these effects do not differ, unless it is in their payloads."""
        if not same_call(a.shape, b.shape) or a.shape.crash or b.shape.crash:
            return False
        if a.outcome.missing != b.outcome.missing:
            return (a.outcome.missing or b.outcome.missing) in self._findings.missing
        if a.reads_back or b.reads_back:
            return same_results(a.shape, b.shape)
        verdict = self._verdict(_played(a), _played(b))
        return verdict is None or verdict.fault is None

    def _may_both_be_right(self, a: Effect, b: Effect) -> bool:
        return self._leeway == Leeway() and all(each.reads_back and is_sound(each, Leeway()) for each in (a, b))


def _ahead(first: Walk, second: Walk, most: int) -> tuple[Stretch, Stretch] | None:
    """Two stretches of one length."""
    ours = first.ahead(min(most, second.left))
    theirs = second.ahead(len(ours)) if ours else None
    if ours and theirs and len(theirs) < len(ours):
        ours = first.ahead(len(theirs))
    return (ours, theirs) if ours and theirs else None


def _played(effect: Effect) -> Played:
    return Played(effect.shape, 0, effect.outcome)


def _comparable(a: Call, b: Call) -> bool:
    pairs = (a.error, b.error), (a.out, b.out), (a.ret, b.ret)
    return bool(a.crash or b.crash) or any(ours is not None and theirs is not None for ours, theirs in pairs)
