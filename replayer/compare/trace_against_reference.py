"""Judges the results in a trace against the reference pipeline."""

from collections.abc import Collection, Container, Iterable

from ...formats.errors import TraceError
from ...formats.trace import Call, Context, Trace
from ..reference import Answers, Doubt, Machine, Outcome, Stretch, Walker, doubt_about, over_limit, with_indices
from .call_against_reference import NO_OUTPUT, doubt_of, fault_of, lacks_output, observed
from .findings.collecting import Findings
from .pixels import Leeway
from .report import MOST_DIFFERENCES, RECORDED, Report
from .stretch_against_reference import doubtful_calls
from .warnings import Warnings

_NOT_MADE = Doubt("the driver has no such function, or the call could not be made safely", None)
_NOT_SHARED = Doubt("the driver cannot share objects between contexts, or could not be given the call", None)


def judge(
    trace: Trace, leeway: Leeway, uncounted: Collection[str] = (), replayed: bool = False
) -> tuple[Report, Answers]:
    """The differences, without causes, and what the driver revealed of its limits.

    If the trace was `replayed` just now, a call without results is one that the driver was not given.
    """
    answers = Answers()
    report = _Judge(trace, answers, leeway, uncounted, replayed).report()
    if answers.revised:  # programs tend to ask for a table's sizes after reading it back
        answers = answers.sizes_only()
        report = _Judge(trace, answers, leeway, uncounted, replayed).report()
    return report, answers.sizes_only()


def judge_again(
    trace: Trace, answers: Answers, leeway: Leeway, uncounted: Collection[str], only: Container[int]
) -> Report:
    """The differences at some positions alone, with only the first of each kind listed."""
    return _Judge(trace, answers.sizes_only(), leeway, uncounted, replayed=False, only=only).report()


class _Judge:
    def __init__(
        self,
        trace: Trace,
        answers: Answers,
        leeway: Leeway,
        uncounted: Collection[str],
        replayed: bool,
        only: Container[int] | None = None,
    ) -> None:
        self._trace = trace
        self._leeway = leeway
        self._answers, self._provisional = answers, not answers.sizes
        self._machine = Machine(trace.header, answers, exact=leeway.exact)
        report = Report(trace.name, RECORDED, trace.header.driver)
        self._findings = Findings(report, trace, self._machine, uncounted, MOST_DIFFERENCES if only is None else 0)
        self._tally = self._findings.tally
        self._warnings = Warnings(self._machine, self._findings.numbering)
        self._replayed = replayed
        self._only = only
        self._crashed: set[int] = set()
        self._sharing: set[int] = set()

    def report(self) -> Report:
        walker = Walker(self._machine)
        for position, item in with_indices(self._trace.items):
            if isinstance(item, Context):
                self._machine.switch(item)
                if item.shares is not None:
                    self._sharing |= {item.number, item.shares}
            else:
                walker.visit(item, position, self)
        self._findings.report.warnings = self._warnings.conclude()
        return self._findings.conclude(self._trace.header.driver)

    @property
    def _only_learning(self) -> bool:
        """Once a size has come too late, the trace will be judged again, and only its other sizes matter."""
        return self._provisional and self._answers.revised

    def visit_call(self, call: Call, position: int) -> tuple[Outcome, None]:
        outcome = self._machine.execute(call, position)
        if self._only_learning:
            return outcome, None
        self._findings.count(call, position, outcome)
        self._findings.add_missing(call, position, outcome)
        self._warnings.note_call(call, position, outcome)
        wanted = self._only is None or position in self._only
        try:
            self._count(call, outcome, 1, [position])
            fault = fault_of(call, outcome, self._leeway) if wanted and observed(call) else None
        except TraceError as error:
            raise over_limit(call, position, error) from None
        if fault:
            self._findings.add(call, position, outcome, fault)
        if call.crash:
            self._crashed.add(call.context)
        return outcome, None

    def _count(self, call: Call, outcome: Outcome, times: int, positions: Iterable[int]) -> None:
        if doubt := self._doubt(call, outcome):
            self._tally.not_judged(call, doubt, times, positions)
        elif observed(call):
            self._tally.compared(call, times)

    def _doubt(self, call: Call, outcome: Outcome) -> Doubt | None:
        """Why a call that should be judged is not."""
        if observed(call):
            return doubt_of(call, outcome)
        if call.function.is_note:
            return None
        if call.context in self._crashed:
            return Doubt("the driver had crashed", None)
        if self._replayed and outcome.missing:
            return doubt_about(outcome)
        if self._replayed and outcome.allowed_errors is not None:
            return _NOT_SHARED if call.context in self._sharing else _NOT_MADE
        return NO_OUTPUT if lacks_output(call, outcome) else None

    def doubts(self, stretch: Stretch) -> list[int]:
        if self._only_learning:
            return []
        # An update that is not judged is named with its offsets.
        unjudged = {effect for effect in stretch.counts if effect.box and self._doubt(effect.shape, effect.outcome)}
        return [*doubtful_calls(stretch, self._leeway), *stretch.places_of(unjudged), *self._warnings.doubts(stretch)]

    def visit_stretch(self, stretch: Stretch, position: int) -> None:
        self._findings.count_stretch(stretch, position)
        self._warnings.note_stretch(stretch, position)
        for effect, times in stretch.counts.items():
            positions = (at for at, each in enumerate(stretch.effects, position) if each is effect)
            self._count(effect.shape, effect.outcome, times, positions)
