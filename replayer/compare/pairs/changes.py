"""Reports the calls that the second trace adds, lacks or changes, and folds under them the results that follow."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ....formats import describe
from ....formats.trace import Call
from ..findings.collecting import Findings
from ..findings.digests import RunDigest, digest_of
from ..report import Difference, Fault
from .changed_calls import change_between, kind_of_change, one_sided
from .sides import ExecutedCall

_NAMED_CALLS = 3  # of a run, after its first
_MOST_POSITIONS = 1 << 17
_MOST_OPEN = 2000


@dataclass
class _Run:
    """Consecutive calls of one context that only one trace has."""

    difference: Difference
    opening: str
    digest: RunDigest = field(default_factory=RunDigest)
    following: int = 0
    named: list[str] = field(default_factory=list)

    def lengthen(self, call: Call, times: int) -> None:
        self.following += times
        if len(self.named) < _NAMED_CALLS:
            self.named.append(describe.signature(call))
        names = ", ".join(self.named) + (", ..." if self.following > len(self.named) else "")
        self.difference.detail = f"{self.opening}, with {describe.counted(self.following, 'call')} after it: {names}"


@dataclass
class OpenResult:
    """A difference that follows from a change, if it depends on one. Only a slice of the traces can tell."""

    consequence: Difference
    otherwise: Difference | None  # what is to be listed if it does not
    times: int = 1


class Changes:
    def __init__(self, findings: Findings) -> None:
        self.count = 0
        self.by_position: tuple[dict[int, Difference], dict[int, Difference]] = {}, {}  # in each trace
        self.open_results: list[OpenResult] = []
        self._findings = findings
        self._runs: dict[tuple[int, bool], _Run] = {}  # by context, and whether the calls are added

    def add_changed(self, ours: ExecutedCall, theirs: ExecutedCall) -> None:
        change, digest = kind_of_change(ours.call, theirs.call), digest_of(ours.call, theirs.call)
        if difference := self._findings.count_unlisted(change, ours.position, digest):
            self._findings.sight_unlisted(ours.call, ours.position, lambda: change_between(ours, theirs))
        else:
            difference = self._findings.add_change(
                ours.call, ours.position, change_between(ours, theirs), change, digest
            )
            difference.second_index = theirs.position
        self._note(0, [ours.position], difference)
        self._note(1, [theirs.position], difference)

    def add_missing(self, ours: ExecutedCall) -> None:
        self._add_to_run(ours, ours.call.context, ours.position, added=False)

    def add_added(self, theirs: ExecutedCall, context: int, before: int) -> None:
        self._add_to_run(theirs, context, before, added=True)

    def _add_to_run(self, played: ExecutedCall, context: int, position: int, added: bool) -> None:
        if played.call.is_probe:  # which comes and goes with the change that it looks at
            return
        if run := self._runs.get((context, added)):
            run.lengthen(played.call, 1)
        else:
            call = replace(played.call, context=context) if context >= 0 else played.call
            fault, change = one_sided(call, played.position, added)
            difference = self._findings.add_change(call, position, fault, change)
            difference.second_index = played.position if added else None
            run = self._runs[context, added] = _Run(difference, fault.detail)
        run.digest.add(played.call)
        self._note(int(added), [played.position], run.difference)

    def is_told(self, context: int, added: bool) -> bool:
        """Whether further calls of the open run would only be counted."""
        return (run := self._runs.get((context, added))) is not None and run.following > _NAMED_CALLS

    def lengthen(self, context: int, call: Call, times: int, data: bytes, added: bool) -> None:
        if run := self._runs.get((context, added)):
            run.digest.add_data(data)
            if not call.is_probe:
                run.lengthen(call, times)
                run.digest.add_shape(call, times)

    def note_skipped(self, context: int, positions: range, added: bool) -> None:
        """Where the calls stand that `lengthen` was given, so that later results can be folded under them."""
        if run := self._runs.get((context, added)):
            self._note(int(added), positions[-_MOST_POSITIONS // 2 :], run.difference)

    def end_runs(self, context: int) -> None:
        for added in (False, True) if self._runs else ():
            if run := self._runs.pop((context, added), None):
                self._findings.note_result(run.difference, run.digest.text())

    def end_all_runs(self) -> None:
        for context, _ in list(self._runs):
            self.end_runs(context)

    def _note(self, side: int, positions: Iterable[int], difference: Difference) -> None:
        self.count += 1
        changes = self.by_position[side]
        changes.update(dict.fromkeys(positions, difference._stands_under or difference))
        if len(changes) > _MOST_POSITIONS:
            for old in list(changes)[: _MOST_POSITIONS // 2]:
                del changes[old]

    def add_if_unexplained(self, ours: ExecutedCall, theirs: ExecutedCall) -> None:
        self.count += 1
        fault = change_between(ours, theirs)
        self.add_result(ours, theirs, fault, fault)

    def add_result(self, ours: ExecutedCall, theirs: ExecutedCall, consequence: Fault, otherwise: Fault | None) -> None:
        """Folds a difference under the change of the call itself, or of the load that it reads, or leaves it open."""
        difference = self._described(ours, theirs, consequence)
        self._findings.sight(difference, consequence)
        difference._result = ""  # a baseline that accepts a change accepts what follows from it
        places = [(0, ours.position), (0, ours.outcome.origin), (1, theirs.outcome.origin)]
        places += [(side, at) for side, each in enumerate((ours, theirs)) for at in reversed(each.loads)]
        if change := next((self.by_position[side][at] for side, at in places if at in self.by_position[side]), None):
            change.absorb(difference)
        elif len(self.open_results) < _MOST_OPEN:
            on_its_own = self._described(ours, theirs, otherwise) if otherwise else None
            self.open_results.append(OpenResult(difference, on_its_own))
        elif otherwise:
            self._findings.enlist(self._described(ours, theirs, otherwise))
        else:
            self.open_results[-1].times += 1

    def _described(self, ours: ExecutedCall, theirs: ExecutedCall, fault: Fault) -> Difference:
        difference = self._findings.described(ours.call, ours.position, ours.outcome, fault)
        difference.second_index = theirs.position
        return difference
