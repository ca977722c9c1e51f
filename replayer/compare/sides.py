"""One of two traces that are compared. Its calls can be taken context by context, however threads interleave."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ...formats import batches
from ...formats.gl.pixels import Placement
from ...formats.trace import Batch, Call, Context, Run, Trace
from ..reference import Answers, Machine, Outcome, Payload, Walk, Walker, rounds
from .alignment import Outline

_LONG_WAIT = 256  # calls of other contexts, after which it pays to learn whether a context has ended


@dataclass(frozen=True, slots=True)
class Played:
    call: Call
    position: int
    outcome: Outcome
    placement: Placement | None = None  # of its pixel data


class Side:
    """One trace, run in its own order on a reference that follows its driver."""

    def __init__(self, trace: Trace, answers: Answers, skip_probes: bool) -> None:
        self.machine = Machine(trace.header, answers)
        self._trace = trace
        self._walker = Walker(self.machine)
        self._skip_probes = skip_probes
        self._items = batches.for_replay(trace.items)
        self._position = 0  # of the first of `_next`
        self._walk: Walk | None = None  # its calls come first
        self._next: deque[Call | Batch] = deque()  # then these, and then the rest of `_run`
        self._run = Run((), 0)
        self._rounds_done = 0
        self._waiting: dict[int, deque[Played]] = {}  # calls that have run ahead of their turn; no queue is empty

    @cached_property
    def outline(self) -> Outline:
        return Outline(self._trace, with_probes=not self._skip_probes)

    @property
    def position(self) -> int:
        """Of the next call to be run."""
        return self._walk.index if self._walk else self._position

    @property
    def waiting_contexts(self) -> list[int]:
        return list(self._waiting)

    def has_ended(self, context: int) -> bool:
        """Whether all the calls of a context have run."""
        return self.outline.last_positions.get(context, -1) < self.position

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
        """Whether the next call to be run is also the next of its context to be compared."""
        if self._skip_probes or not self._refill():
            return False
        coming = self._walk.batch if self._walk else self._next[0] if self._next else self._run
        return coming.context not in self._waiting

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
        for _ in rounds.take(run, self._position, self._walker, rounds.ForState(self.machine)):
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
        data = self.machine.model(call.context).command.args.get("data") if call.function.inputs else None
        return outcome, Played(call, position, outcome, data.placement if isinstance(data, Payload) else None)

    def skip_in(self, context: int, stop: int) -> Iterator[tuple[Call, int]]:
        """Runs the next calls before `stop` that are in this context and can go together. Yields shapes and counts."""
        while (most := stop - self.position) > 0:
            if self.rounds_ahead() and self._run.context == context and most >= len(self._run.calls):
                self.pass_rounds(run := self.peek_rounds(min(self.rounds_ahead(), most // len(self._run.calls))))
                yield from run.counted()
            elif (walk := self.walk()) and walk.batch.context == context and (stretch := walk.ahead(most)):
                walk.skip(stretch)
                yield from ((effect.shape, times) for effect, times in stretch.counts.items())
            else:
                return

    def peek(self, context: int) -> Played | None:
        """The next call of a context. Those of others before it wait their turn."""
        passed = 0
        while context not in self._waiting:
            if passed == _LONG_WAIT and self.has_ended(context):
                return None
            if (played := self.next_call()) is None:
                return None
            self._waiting.setdefault(played.call.context, deque()).append(played)
            passed += 1
        return self._waiting[context][0]

    def take(self, context: int) -> Played:
        """What `peek` gave."""
        played = self._waiting[context].popleft()
        if not self._waiting[context]:
            del self._waiting[context]
        return played

    def take_waiting(self, context: int) -> list[Played]:
        return list(self._waiting.pop(context, ()))
