"""Holds the results in one trace against those of the corresponding calls in another."""

import operator
from collections import Counter
from collections.abc import Iterable
from itertools import compress, count

from ...formats.trace import Trace
from ..reference import Answers, Effect, Stretch, Walk
from .alignment import counterparts
from .changed_calls import change_between, only_rooms_differ, same_call
from .changes import Changes
from .pairing import Pairing
from .pixels import Leeway
from .report import RECORDED, Report
from .report_builder import Findings
from .result_against_result import same_results
from .sides import ExecutedCall, Side
from .stretch_against_reference import doubtful_read_backs, is_sound
from .verdicts import Verdict, verdict_on

_FIRST_REACH = 64  # calls that one side follows before the other has shown that it can keep up


def compare(traces: tuple[Trace, Trace], leeway: Leeway) -> tuple["Comparison", tuple[Answers, Answers]]:
    """The finished comparison, and what each driver revealed of its limits."""
    answers = Answers(), Answers()
    comparison, numbers = Comparison(traces, answers, leeway), None
    if not comparison.run(until_calls_differ=True):
        numbers = comparison.counterparts()
        if any(ours != theirs for ours, theirs in numbers.items()):
            answers = Answers(), Answers()
            comparison = Comparison(traces, answers, leeway, numbers)
        comparison.run()
    if any(each.revised for each in answers):
        answers = answers[0].sizes_only(), answers[1].sizes_only()
        comparison = Comparison(traces, answers, leeway, numbers)
        comparison.run()
    return comparison, answers


class Comparison:
    """`numbers` gives the second trace's context for each of the first. Without it, equal numbers correspond."""

    def __init__(
        self,
        traces: tuple[Trace, Trace],
        answers: tuple[Answers, Answers],
        leeway: Leeway,
        numbers: dict[int, int] | None = None,
    ) -> None:
        a, b = self._traces = traces
        self._first = Side(a, answers[0], skipped=a.header.added_beyond(b.header))
        self._second = Side(b, answers[1], skipped=b.header.added_beyond(a.header))
        self._leeway = leeway
        self._reach = _FIRST_REACH
        self.report = Report(f"{a.name} and {b.name}", RECORDED, b.header.driver)
        self.findings = Findings(self.report, a, self._first.machine)
        self.changes = Changes(self.findings)
        self._pairing = Pairing(self._first, self._second, numbers, self.changes)

    def run(self, until_calls_differ: bool = False) -> bool:
        """Whether it got to the end."""
        while self._pass_stretches() or self._compare_call():
            if until_calls_differ and self.changes.count:
                return False
        if until_calls_differ and self.changes.count:
            return False
        drivers = [trace.header.driver for trace in self._traces]
        self.findings.conclude(next((driver for driver in drivers if driver and driver.emulated), None))
        return True

    def counterparts(self) -> dict[int, int]:
        return counterparts(self._first.outline, self._second.outline)

    def _compare_call(self) -> bool:
        """Whether the first trace had another."""
        if (ours := self._first.next_call()) is None:
            self._pairing.finish()
            return False
        theirs = self._pairing.counterpart_of(ours)
        self.findings.count(ours.call, ours.position, ours.outcome)
        if theirs is None:
            self._pairing.skip_missing(ours, self.findings.tally)
        else:
            self._compare(ours, theirs)
        return True

    def _compare(self, ours: ExecutedCall, theirs: ExecutedCall) -> None:
        a, b = ours.call, theirs.call
        if ours.outcome.missing != theirs.outcome.missing:
            lacking, which = (ours, "first") if ours.outcome.missing else (theirs, "second")
            self.findings.add_missing(a, ours.position, lacking.outcome, f"in the {which} trace, ")
        other_room = False
        if not same_call(a, b) and not a.is_probe:
            if other_room := only_rooms_differ(a, b):
                self.changes.add_if_unexplained(ours, theirs, change_between(ours, theirs))
            else:
                self.changes.add_changed(ours, theirs, change_between(ours, theirs))
        verdict = self._verdict(ours, theirs)
        self._tally(ours, theirs, verdict, 1, [ours.position])
        if verdict is None:
            return
        if verdict.with_other_inputs is None and verdict.fault:
            self.findings.add(a, ours.position, ours.outcome, verdict.fault).second_index = theirs.position
        elif verdict.with_other_inputs and not other_room:
            self.changes.add_result(ours, theirs, verdict.with_other_inputs, verdict.fault)

    def _verdict(self, ours: ExecutedCall, theirs: ExecutedCall) -> Verdict | None:
        return verdict_on(
            ours,
            theirs,
            self._leeway,
            extensions_missing=bool(self.findings.missing),
            calls_differ=bool(self.changes.count),
            same_driver=self._traces[0].header.driver == self._traces[1].header.driver,
        )

    def _tally(
        self, ours: ExecutedCall, theirs: ExecutedCall, verdict: Verdict | None, times: int, positions: Iterable[int]
    ) -> None:
        a, b = ours.call, theirs.call
        if verdict and verdict.doubt:
            self.findings.tally.not_judged(a, verdict.doubt, times, positions)
        elif verdict:
            counted = a if b.out is not None else a.answered(a.error)
            self.findings.tally.compared(counted, times, self._second.machine.settings[b.context])

    def _pass_stretches(self) -> bool:
        """Compares the calls ahead whose effects both sides know. Those in doubt are compared one by one."""
        if self._pairing.orphaned():
            return False
        first, second = self._first.walk(), self._second.walk()
        if not first or not second or self._pairing.counterpart(first.batch.context) != second.batch.context:
            return False
        stretches = _ahead(first, second, self._reach)
        if stretches is None:
            return False
        ours, theirs = stretches
        self._reach = max(2 * len(ours), _FIRST_REACH)
        pairs = Counter(zip(ours.effects, theirs.effects, strict=True))
        if not (doubts := self._doubts(ours, theirs, pairs)):
            self._pass(first, second, ours, theirs, pairs)
            return True
        skew, calls_differed = second.place - first.place, bool(self.changes.count)
        for offset in sorted(doubts):
            self._pass_until(ours.start + offset, first, second)
            self._compare_call()
            in_step = self._second.walk() is second and second.place - first.place == skew
            if not in_step or bool(self.changes.count) != calls_differed:  # so the doubts no longer hold
                self._reach = _FIRST_REACH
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
        self.findings.count_stretch(ours, first.index)
        self.changes.end_runs(first.batch.context)
        for pair, times in pairs.items():
            places = enumerate(zip(ours.effects, theirs.effects, strict=True), first.index)
            a, b = map(_played, pair)
            self._tally(a, b, self._verdict(a, b), times, (at for at, each in places if each == pair))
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
            return (a.outcome.missing or b.outcome.missing) in self.findings.missing
        if a.reads_back or b.reads_back:
            return same_results(a.shape, b.shape)
        verdict = self._verdict(_played(a), _played(b))
        return verdict is None or not (verdict.fault or verdict.with_other_inputs)

    def _may_both_be_right(self, a: Effect, b: Effect) -> bool:
        if self._leeway != Leeway() or self.changes.count:
            return False
        return all(each.reads_back and is_sound(each, Leeway()) for each in (a, b))


def _ahead(first: Walk, second: Walk, most: int) -> tuple[Stretch, Stretch] | None:
    """Two stretches of one length."""
    ours = first.ahead(min(most, second.left))
    theirs = second.ahead(len(ours)) if ours else None
    if ours and theirs and len(theirs) < len(ours):
        ours = first.ahead(len(theirs))
    return (ours, theirs) if ours and theirs else None


def _played(effect: Effect) -> ExecutedCall:
    return ExecutedCall(effect.shape, 0, effect.outcome)
