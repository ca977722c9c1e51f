"""Pairs the calls of two traces, context by context, so that threads may interleave as they like."""

import hashlib
from collections import defaultdict, deque
from dataclasses import dataclass

from ...formats import batches
from ...formats.trace import Batch, Call, Context, Run, Trace
from ..reference import Answers, Machine, Outcome, Stretch, Walk, Walker, rounds


@dataclass(frozen=True, slots=True)
class Played:
    call: Call
    position: int
    outcome: Outcome


class Side:
    """One trace, run in its own order on a reference that follows its driver."""

    def __init__(self, trace: Trace, answers: Answers, skip_probes: bool) -> None:
        self.machine = Machine(trace.header, answers)
        self._walker = Walker(self.machine)
        self._skip_probes = skip_probes
        self._items = batches.for_replay(trace.items)
        self._position = 0  # of the first of `_next`
        self._walk: Walk | None = None  # its calls come first
        self._next: deque[Call | Batch] = deque()  # then these, and then the rest of `_run`
        self._run = Run((), 0)
        self._rounds_done = 0
        self._waiting: dict[int, deque[Played]] = defaultdict(deque)

    def _refill(self) -> bool:
        """Whether a call is left. If the next one is in a batch, `_walk` is at it."""
        while not (self._walk and self._walk.left):
            self._walk = None
            if self._next and isinstance(batch := self._next[0], Batch):
                self._walk = self._walker.walk(batch, self._position)
                self._position += len(batch)
                self._next.popleft()
            elif self._next or self._rounds_done < self._run.times:
                break
            elif (item := next(self._items, None)) is None:
                return False
            elif isinstance(item, Context):
                self.machine.switch(item)
            elif isinstance(item, Run):
                self._run, self._rounds_done = item, 0
            else:
                self._next.append(item)
        return True

    def _in_step(self) -> bool:
        """Whether the next call to be run is also the next to be compared."""
        return not self._skip_probes and not any(self._waiting.values()) and self._refill()

    def walk(self) -> Walk | None:
        """The batch that the next call is in."""
        return self._walk if self._in_step() else None

    def rounds_ahead(self) -> int:
        """How many rounds of a run come next."""
        at_run = self._in_step() and not self._walk and not self._next
        return self._run.times - self._rounds_done if at_run else 0

    def peek_rounds(self, times: int) -> Run:
        return self._run.rounds(self._rounds_done, self._rounds_done + times)

    def pass_rounds(self, run: Run) -> None:
        """Runs what `peek_rounds` gave, only for the state that it leaves."""
        for _ in rounds.take(run, self._position, self._walker, _ForState(self.machine)):
            pass
        self._rounds_done += run.times
        self._position += len(run)

    def unroll(self, times: int) -> None:
        """Has so many of the rounds ahead come as batches."""
        self._next += batches.of_run(self.peek_rounds(times))
        self._rounds_done += times

    def next_call(self) -> Played | None:
        while self._refill():
            if self._walk:
                played = self._walk.step(self._play)
            else:
                if not self._next:
                    self._next += Run(self._run.calls, self._run.times).rounds(self._rounds_done, self._rounds_done + 1)
                    self._rounds_done += 1
                call = self._next.popleft()
                assert isinstance(call, Call)
                played = self._play(call, self._position)[1]
                self._position += 1
            if not (self._skip_probes and played.call.added == "probe"):
                return played
        return None

    def _play(self, call: Call, position: int) -> tuple[Outcome, Played]:
        outcome = self.machine.execute(call, position)
        return outcome, Played(call, position, outcome)

    def drain(self) -> None:
        """Runs the calls that are left, since damage must show even after the traces part."""
        self._waiting.clear()
        self._skip_probes = False
        while self._refill():
            if times := self.rounds_ahead():
                self.pass_rounds(self.peek_rounds(times))
            elif self._walk and (stretch := self._walk.ahead(self._walk.left)):
                self._walk.skip(stretch)
            else:
                self.next_call()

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


class _ForState:
    """Takes calls only for the state that they leave."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def plainly(self, call: Call, index: int) -> tuple[Outcome, bool]:
        return self._machine.execute(call, index), True

    def doubts(self, stretch: Stretch) -> list[int]:
        return []

    def at_once(self, stretch: Stretch, index: int) -> bool:
        return True

    def rounds_at_once(self, run: Run, outcomes: list[Outcome]) -> bool:
        return True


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
