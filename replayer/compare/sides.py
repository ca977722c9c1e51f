"""One of two traces that are compared. Its calls can be taken context by context, however threads interleave."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ...formats import batches
from ...formats.gl.pixels import Placement
from ...formats.trace import Batch, Call, Context, Trace
from ..reference import Answers, Machine, Outcome, Payload, Walk, Walker
from .alignment import Outline

_LONG_WAIT = 256  # calls of other contexts, after which it pays to learn whether a context has ended


@dataclass(frozen=True, slots=True)
class ExecutedCall:
    call: Call
    position: int
    outcome: Outcome
    placement: Placement | None = None  # of its pixel data


class Side:
    """One trace, run in its own order on a reference that follows its driver."""

    def __init__(self, trace: Trace, answers: Answers, skipped: frozenset[str]) -> None:
        self.machine = Machine(trace.header, answers)
        self._trace = trace
        self._walker = Walker(self.machine)
        self._skipped = skipped  # kinds of added call that the other trace cannot have
        self._items = batches.for_replay(trace.items)
        self._position = 0  # of the call after those of `_walk`
        self._walk: Walk | None = None
        self._has_skipped_calls = False  # in that batch
        self._next: Call | None = None  # a call that is in no batch
        self._waiting: dict[int, deque[ExecutedCall]] = {}  # calls that have run ahead of their turn; no queue is empty

    @cached_property
    def outline(self) -> Outline:
        return Outline(self._trace, self._skipped)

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
        while not (self._next or (self._walk and self._walk.left)):
            self._walk = None
            match next(self._items, None):
                case None:
                    return False
                case Context() as context:
                    self.machine.switch(context)
                case Batch() as batch:
                    self._walk = self._walker.walk(batch, self._position)
                    self._has_skipped_calls = any(shape.added in self._skipped for shape in batch.shapes)
                    self._position += len(batch)
                case Call() as call:
                    self._next = call
        return True

    def walk(self) -> Walk | None:
        """The batch that the next call is in, if that call is also the next of its context to be compared."""
        if not self._refill() or not self._walk or self._has_skipped_calls:
            return None
        return None if self._walk.batch.context in self._waiting else self._walk

    def next_call(self) -> ExecutedCall | None:
        while self._refill():
            if self._walk:
                played = self._walk.step(self._play)
            else:
                assert self._next
                played = self._play(self._next, self._position)[1]
                self._next, self._position = None, self._position + 1
            if played.call.added not in self._skipped:
                return played
        return None

    def _play(self, call: Call, position: int) -> tuple[Outcome, ExecutedCall]:
        outcome = self.machine.execute(call, position)
        data = self.machine.model(call.context).command.args.get("data") if call.function.inputs else None
        return outcome, ExecutedCall(call, position, outcome, data.placement if isinstance(data, Payload) else None)

    def skip_in(self, context: int, stop: int) -> Iterator[tuple[Call, int]]:
        """Runs the next calls before `stop` that are in this context and can go together. Yields shapes and counts."""
        while (most := stop - self.position) > 0:
            walk = self.walk()
            if not (walk and walk.batch.context == context and (stretch := walk.ahead(most))):
                return
            walk.skip(stretch)
            yield from ((effect.shape, times) for effect, times in stretch.counts.items())

    def peek(self, context: int) -> ExecutedCall | None:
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

    def take(self, context: int) -> ExecutedCall:
        """What `peek` gave."""
        played = self._waiting[context].popleft()
        if not self._waiting[context]:
            del self._waiting[context]
        return played

    def take_waiting(self, context: int) -> list[ExecutedCall]:
        return list(self._waiting.pop(context, ()))
