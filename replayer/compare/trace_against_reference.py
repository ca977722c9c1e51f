"""Judges the results in a trace against the reference pipeline."""

from ...formats import batches
from ...formats.errors import TraceError
from ...formats.trace import Call, Context, Run, Trace, call_count
from ..reference import Answers, Machine, Outcome, Stretch, Walker, over_limit, rounds
from .call_against_reference import fault_of, judged_in_full, observed
from .pixels import Leeway
from .report import Report
from .report_builder import Findings
from .stretch_against_reference import doubtful_read_backs, is_sound


def judge(trace: Trace, leeway: Leeway, probes_count: bool = True) -> tuple[Report, Answers]:
    """The differences, without causes, and what the driver revealed of its limits."""
    answers = Answers()
    report = _Judge(trace, answers, leeway, probes_count).report()
    if answers.revised:  # programs tend to ask for a table's sizes after reading it back
        answers = answers.sizes_only()
        report = _Judge(trace, answers, leeway, probes_count).report()
    return report, answers.sizes_only()


class _Judge:
    def __init__(self, trace: Trace, answers: Answers, leeway: Leeway, probes_count: bool) -> None:
        self._trace = trace
        self._leeway = leeway
        self._machine = Machine(trace.header, answers, exact=leeway.exact)
        self._findings = Findings(Report(trace.name, "recorded", trace.header.driver), self._machine, probes_count)
        self._probes_count = probes_count

    def report(self) -> Report:
        walker, position = Walker(self._machine), 0
        for item in batches.for_replay(self._trace.items):
            if isinstance(item, Context):
                self._machine.switch(item)
                continue
            for _ in rounds.take_item(item, position, walker, self):
                pass
            position += call_count(item)
        return self._findings.conclude(self._trace.header.driver)

    def plainly(self, call: Call, position: int) -> tuple[Outcome, bool]:
        outcome = self._machine.execute(call, position)
        self._findings.count(call, position, outcome)
        self._findings.add_missing(call, position, outcome)
        if observed(call):
            try:
                self._findings.tally(call, judged_in_full(call, outcome), 1)
                fault = fault_of(call, outcome, self._leeway)
            except TraceError as error:
                raise over_limit(call, position, error) from None
            if fault:
                self._findings.add(call, position, outcome, fault)
        return outcome, True

    def doubts(self, stretch: Stretch) -> list[int]:
        unsound = {effect for effect in stretch.counts if not is_sound(effect, self._leeway)}
        return [*stretch.places_of(unsound), *doubtful_read_backs(stretch, self._leeway)]

    def at_once(self, stretch: Stretch, position: int) -> bool:
        self._findings.count_stretch(stretch, position)
        for effect, times in stretch.counts.items():
            if observed(effect.shape):
                self._findings.tally(effect.shape, judged_in_full(effect.shape, effect.outcome), times)
        return True

    def rounds_at_once(self, run: Run, outcomes: list[Outcome]) -> bool | None:
        """Passes the rounds all at once, or leaves them to be judged one by one."""
        if not self._probes_count:  # the index of each call has to be noted
            return None
        for call, outcome in zip(run.pattern, outcomes, strict=True):
            if fault_of(call, outcome, self._leeway) or (outcome.judged and not judged_in_full(call, outcome)):
                return None
        self._findings.count_rounds(run, [outcome.judged for outcome in outcomes])
        return True
