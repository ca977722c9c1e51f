"""Holds the results in one trace against those of the corresponding calls in another."""

from collections.abc import Iterable

from ...formats.trace import SCREENSHOT, Trace
from ..reference import Answers, Effect
from .alignment import counterparts
from .findings.collecting import Findings
from .leaving_out import LEFT_OUT
from .objects import with_paired_objects
from .pairs.changed_calls import only_rooms_differ, same_call
from .pairs.changes import Changes
from .pairs.pairing import Pairing
from .pairs.result_against_result import same_results
from .pairs.sides import Ahead, ExecutedCall, Side
from .pairs.verdicts import Verdict, verdict_on
from .pixels import Leeway
from .report import Report

_MOST_UNCOUNTED = 1 << 15


def compare(traces: tuple[Trace, Trace], leeway: Leeway) -> "Comparison":
    """Traces whose calls agree are read once. Others start again, with their objects and contexts paired."""
    comparison, numbers, notes = Comparison(traces, (Answers(), Answers()), leeway), None, list[str]()
    if not comparison.run(until_calls_differ=True):
        paired, notes = with_paired_objects(traces)
        if paired is not traces:
            traces, comparison = paired, Comparison(paired, (Answers(), Answers()), leeway)
        numbers = comparison.counterparts()
        if any(ours != theirs for ours, theirs in numbers.items()):
            comparison = Comparison(traces, (Answers(), Answers()), leeway, numbers)
        comparison.run()
    first, second = comparison.answers
    if first.revised or second.revised:
        comparison = Comparison(traces, (first.sizes_only(), second.sizes_only()), leeway, numbers)
        comparison.run()
    comparison.report.notes += notes
    return comparison


class Comparison:
    """`numbers` gives the second trace's context for each of the first. Without it, equal numbers correspond."""

    def __init__(
        self,
        traces: tuple[Trace, Trace],
        answers: tuple[Answers, Answers],
        leeway: Leeway,
        numbers: dict[int, int] | None = None,
    ) -> None:
        a, b = self.traces = traces
        self.answers = answers  # what each driver has revealed of its limits
        self._first = Side(a, answers[0], a.header.added_beyond(b.header) | {SCREENSHOT, LEFT_OUT})
        self._second = Side(b, answers[1], b.header.added_beyond(a.header) | {SCREENSHOT, LEFT_OUT})
        self._leeway = leeway
        self._agreeing: dict[tuple[Effect, Effect], list[int]] = {}  # with the positions that have yet to be counted
        self._uncounted = 0
        self.report = Report.of_diff(a, b)
        self.findings = Findings(self.report, a, self._first.machine, settle=self._first.settle)
        self.changes = Changes(self.findings)
        self._pairing = Pairing(self._first, self._second, numbers, self.changes)

    def run(self, until_calls_differ: bool = False) -> bool:
        """Whether it got to the end."""
        while self._pass_agreeing_calls() or self._compare_call():
            if until_calls_differ and self.changes.count:
                self._count_agreeing()  # whose verdicts may now be others
                return False
        if until_calls_differ and self.changes.count:
            return False
        self._count_agreeing()
        self.changes.end_all_runs()
        drivers = [trace.header.driver for trace in self.traces]
        self.findings.conclude(next((driver for driver in drivers if driver and driver.emulated), None))
        return True

    def counterparts(self) -> dict[int, int]:
        return counterparts(self._first.outline, self._second.outline)

    @property
    def may_load_same_tables(self) -> bool:
        return self._first.outline.tables.tobytes() == self._second.outline.tables.tobytes()

    def _compare_call(self) -> bool:
        """Whether the first trace had another."""
        if (ours := self._first.next_call()) is None:
            self._pairing.finish()
            return False
        theirs = self._pairing.counterpart_of(ours)
        self.findings.count(ours.call, ours.position, ours.outcome)
        if theirs is None:
            self._pairing.skip_missing(ours, self.findings)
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
                self.changes.add_if_unexplained(ours, theirs)
            else:
                self.changes.add_changed(ours, theirs)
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
            same_driver=self.traces[0].header.driver == self.traces[1].header.driver,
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

    def _pass_agreeing_calls(self) -> bool:
        """Whether there were any, among the calls ahead whose effects both sides know."""
        if self._pairing.orphaned() or not (ours := self._first.ahead()) or not (theirs := self._second.ahead()):
            return False
        context = ours.stretch.batch.context
        if self._pairing.counterpart(context) != theirs.stretch.batch.context:
            return False
        if not (count := self._note_agreeing(ours, theirs)):
            return False
        self.findings.note_passed(ours.stretch, ours.index_of_batch, ours.positions[ours.at : ours.at + count])
        self.changes.end_runs(context)
        ours.at, theirs.at, self._uncounted = ours.at + count, theirs.at + count, self._uncounted + count
        if self._uncounted > _MOST_UNCOUNTED:
            self._count_agreeing()
        return True

    def _note_agreeing(self, ours: Ahead, theirs: Ahead) -> int:
        """How many there are in a row. Nearly every call goes through this loop."""
        agreeing, start, skew = self._agreeing, ours.at, theirs.at - ours.at
        effects, payloads, positions = ours.effects, ours.payloads, ours.positions
        their_effects, their_payloads = theirs.effects, theirs.payloads
        offsets, their_offsets = ours.offsets, theirs.offsets
        stop = start + min(ours.left, theirs.left)
        for at in range(start, stop):
            pair = effects[at], their_effects[at + skew]
            if (found := agreeing.get(pair)) is None:
                if not self._agree(*pair):
                    return at - start
                found = agreeing[pair] = []
            if payloads[at] != their_payloads[at + skew] and not self._excuses(ours, theirs, at, at + skew):
                return at - start
            if offsets[at] != their_offsets[at + skew]:
                return at - start
            found.append(positions[at])
        return stop - start

    def _excuses(self, ours: Ahead, theirs: Ahead, our_place: int, their_place: int) -> bool:
        """Whether two outputs that differ are not judged, or are both allowed for the same entries."""
        a, b = ours.effects[our_place], theirs.effects[their_place]
        if a.outcome.missing != b.outcome.missing:
            return not a.shape.function.inputs
        if not a.reads_back or self._leeway != Leeway():
            return False
        expected = ours.expected.get(ours.positions[our_place]), theirs.expected.get(theirs.positions[their_place])
        return None not in expected and (expected[0] == expected[1] or not self.changes.count)

    def _count_agreeing(self) -> None:
        for pair, positions in self._agreeing.items():
            if positions:
                a, b = map(_played, pair)
                self.findings.tally.made(a.call, len(positions))
                self._tally(a, b, self._verdict(a, b), len(positions), positions)
        self._agreeing, self._uncounted = {}, 0

    def _agree(self, a: Effect, b: Effect) -> bool:
        """Whether calls of these effects do not differ, unless it is in their payloads."""
        if not same_call(a.shape, b.shape) or a.shape.crash or b.shape.crash:
            return False
        if a.outcome.missing != b.outcome.missing:
            return (a.outcome.missing or b.outcome.missing) in self.findings.missing
        if a.reads_back or b.reads_back:
            return same_results(a.shape, b.shape)
        verdict = self._verdict(_played(a), _played(b))
        return verdict is None or not (verdict.fault or verdict.with_other_inputs or (a.box and verdict.doubt))


def _played(effect: Effect) -> ExecutedCall:
    return ExecutedCall(effect.shape, 0, effect.outcome)
