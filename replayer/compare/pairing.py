"""Pairs the calls of two traces, context by context, so that threads may interleave as they like."""

import hashlib
from collections import defaultdict, deque
from dataclasses import dataclass

from ...formats.trace import Batch, Call, Context, Run, Trace
from ..reference import Answers, Machine, Outcome, rounds


@dataclass(frozen=True, slots=True)
class Played:
    call: Call
    position: int
    outcome: Outcome


class Side:
    """One trace, run in its own order on a reference that follows its driver."""

    def __init__(self, trace: Trace, answers: Answers, skip_probes: bool) -> None:
        self.machine = Machine(trace.header, answers)
        self._skip_probes = skip_probes
        self._items = iter(trace.items)
        self._position = 0
        self._singles: deque[Call] = deque()  # these come next, then the rest of `_run`
        self._run = Run((), 0)
        self._rounds_done = 0
        self._waiting: dict[int, deque[Played]] = defaultdict(deque)

    def _refill(self) -> bool:
        while not self._singles and self._rounds_done == self._run.times:
            item = next(self._items, None)
            if item is None:
                return False
            if isinstance(item, Context):
                self.machine.switch(item)
            elif isinstance(item, Call):
                self._singles.append(item)
            elif isinstance(item, Batch):
                self._singles += item
            else:
                self._run, self._rounds_done = item, 0
        return True

    def rounds_ahead(self) -> int:
        """How many rounds of a run come next."""
        at_run = self._refill() and not self._singles and not any(self._waiting.values()) and not self._skip_probes
        return self._run.times - self._rounds_done if at_run else 0

    def peek_rounds(self, times: int) -> Run:
        return self._run.rounds(self._rounds_done, self._rounds_done + times)

    def pass_rounds(self, run: Run) -> None:
        """Runs what `peek_rounds` gave, only for the state that it leaves."""

        def plainly(call: Call, index: int) -> tuple[Outcome, bool]:
            return self.machine.execute(call, index), True

        for _ in rounds.take(run, self._position, self.machine, plainly, lambda _run, _outcomes: True):
            pass
        self._rounds_done += run.times
        self._position += len(run)

    def next_call(self) -> Played | None:
        while self._refill():
            if not self._singles:
                self._singles += Run(self._run.calls, self._run.times).rounds(self._rounds_done, self._rounds_done + 1)
                self._rounds_done += 1
            call = self._singles.popleft()
            played = Played(call, self._position, self.machine.execute(call, self._position))
            self._position += 1
            if not (self._skip_probes and call.added == "probe"):
                return played
        return None

    def next_of(self, context: int) -> Played | None:
        while not self._waiting[context]:
            if (played := self.next_call()) is None:
                return None
            self._waiting[played.call.context].append(played)
        return self._waiting[context].popleft()

    def leftover(self, ignored: set[int]) -> Played | None:
        """The first call that nothing was paired with."""
        waiting = [queue[0] for context, queue in self._waiting.items() if queue and context not in ignored]
        if waiting:
            return min(waiting, key=lambda played: played.position)
        return next((played for played in iter(self.next_call, None) if played.call.context not in ignored), None)


def renumbering(first: Trace, second: Trace) -> dict[int, int] | None:
    """Which context of the second makes the calls of each of the first, if racing threads numbered them otherwise."""
    ours, theirs = _digests(first), _digests(second)
    if sorted(ours.values()) != sorted(theirs.values()) or ours == theirs:
        return None
    return dict(zip(sorted(ours, key=ours.__getitem__), sorted(theirs, key=theirs.__getitem__), strict=True))


def _digests(trace: Trace) -> dict[int, bytes]:
    hashes = defaultdict[int, "hashlib._Hash"](hashlib.sha256)
    for call in trace.calls():
        if call.added != "probe":
            hashes[call.context].update(repr((call.function.core_name, call.args)).encode())
    return {context: digest.digest() for context, digest in hashes.items()}
