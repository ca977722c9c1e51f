"""One of two traces that are compared. Its calls can be taken context by context, however threads interleave."""

from bisect import bisect_left
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ....formats import batches
from ....formats.gl.pixels import Placement
from ....formats.trace import Batch, Call, Context, Trace
from ...reference import Answers, Machine, Outcome, Stretch, Walk, Walker
from ..alignment import Outline
from ..pixels import Leeway
from ..stretch_against_reference import doubtful_read_backs, is_sound

Passing = Callable[[Stretch, int, Sequence[int]], None]  # takes the index of its batch, and some positions in it

_LONG_WAIT = 256  # calls of other contexts, after which it pays to learn whether a context has ended
_FIRST_REACH = 64  # calls that are followed after a stretch had to be cut short


@dataclass(frozen=True, slots=True)
class ExecutedCall:
    call: Call
    position: int
    outcome: Outcome
    placement: Placement | None = None  # of its pixel data
    expected: bytes | None = None  # the reference's own output, for a read-back that is known to be allowed
    loads: Sequence[int] = ()  # some of the calls that made the table which it reads


class Ahead:
    """The calls of a stretch that are to be compared. Those from `at` on have yet to be.

    The model stays as it was before the stretch. To bring it up to each changed call would cost more than all else.
    """

    def __init__(self, stretch: Stretch, index_of_batch: int, skipped: frozenset[str]) -> None:
        self.stretch, self.index_of_batch, self.at = stretch, index_of_batch, 0
        self.positions: Sequence[int] = range(index_of_batch + stretch.start, index_of_batch + stretch.stop)
        self.effects, self.payloads, self.offsets = stretch.effects, stretch.payloads, stretch.offsets
        if left_out := {effect for effect in stretch.counts if effect.shape.added in skipped}:
            kept = [at for at, effect in enumerate(self.effects) if effect not in left_out]
            self.positions = [self.positions[at] for at in kept]
            self.effects, self.payloads = [self.effects[at] for at in kept], [self.payloads[at] for at in kept]
            self.offsets = [self.offsets[at] for at in kept]

    @property
    def left(self) -> int:
        return len(self.effects) - self.at

    @cached_property
    def expected(self) -> dict[int, bytes]:
        """By position, the reference's output for each read-back whose own is allowed."""
        stretch = self.stretch
        sound = {effect for effect in stretch.counts if effect.reads_back and effect.payload_size}
        places = stretch.places_of({effect for effect in sound if is_sound(effect, Leeway())})
        outputs, numbers = stretch.outputs()
        expected = {place: outputs[numbers[place - stretch.start]] for place in places}
        inexact = {place for place in places if expected[place] != stretch.payloads[place - stretch.start]}
        doubtful = set(doubtful_read_backs(stretch, Leeway(), inexact)) if inexact else ()
        return {self.index_of_batch + place: expected[place] for place in places if place not in doubtful}

    def take(self) -> ExecutedCall | None:
        """The next call, unless it has to run on the model."""
        effect, position = self.effects[self.at], self.positions[self.at]
        call = self.stretch.batch.call(place := position - self.index_of_batch)
        if effect.reads_back and position in self.expected:
            outcome, loads = self.stretch.read_back(place, self.index_of_batch)
            played = ExecutedCall(call, position, outcome, None, self.expected[position], loads)
        elif call.function.outputs or call.function.draws_pixels or call.error or call.crash or effect.outcome.doubts:
            return None
        else:
            played = ExecutedCall(call, position, effect.outcome, effect.placement)
        self.at += 1
        return played


class Side:
    """One trace, run in its own order on a reference that follows its driver."""

    def __init__(self, trace: Trace, answers: Answers, skipped: frozenset[str]) -> None:
        self.machine = Machine(trace.header, answers)
        self._trace = trace
        self._walker = Walker(self.machine)
        self._skipped = skipped  # kinds of added call that are not compared
        self._items = batches.for_replay(trace.items)
        self._position = 0  # of the call after those of `_walk`
        self._walk: Walk | None = None
        self._ahead: Ahead | None = None  # in that batch
        self._reach = _FIRST_REACH
        self._next: Call | None = None  # a call that is in no batch
        self._waiting: dict[int, deque[ExecutedCall]] = {}  # calls that have run ahead of their turn; no queue is empty

    @cached_property
    def outline(self) -> Outline:
        return Outline(self._trace, self._skipped)

    @property
    def position(self) -> int:
        """Of the next call to be run."""
        if ahead := self._ahead:
            return ahead.positions[ahead.at - 1] + 1 if ahead.at else ahead.index_of_batch + ahead.stretch.start
        return self._walk.index if self._walk else self._position

    @property
    def waiting_contexts(self) -> list[int]:
        return list(self._waiting)

    def has_ended(self, context: int) -> bool:
        """Whether all the calls of a context have run."""
        return self.outline.last_positions.get(context, -1) < self.position

    def _refill(self) -> bool:
        """Whether a call is left. It is the next of `_ahead`, or else of `_walk`, or else `_next`."""
        while not self._next and not (self._ahead and self._ahead.left):
            if self._walk and self._ahead:
                self._walk.skip(self._ahead.stretch)
                self._reach = max(self._reach, 4 * len(self._ahead.stretch))
                self._ahead = None
            if self._walk and self._walk.left:
                if not (stretch := self._walk.ahead(self._reach)):
                    break
                self._ahead = Ahead(stretch, self._walk.index - self._walk.place, self._skipped)
                continue
            self._walk = None
            match next(self._items, None):
                case None:
                    return False
                case Context() as context:
                    self.machine.switch(context)
                case Batch() as batch:
                    self._walk = self._walker.walk(batch, self._position)
                    self._position += len(batch)
                case Call() as call:
                    self._next = call
        return True

    def settle(self, stop: int | None = None) -> None:
        """Brings the model up to the calls that have been taken, or to the position `stop`."""
        if self._walk and self._ahead:
            walk, stop = self._walk, self.position if stop is None else stop
            self._ahead, self._reach = None, _FIRST_REACH
            while walk.index < stop:
                if stretch := walk.ahead(stop - walk.index):
                    walk.skip(stretch)
                else:  # a push whose pop is past the stop
                    walk.step(self._play)

    def ahead(self) -> Ahead | None:
        """The stretch that the next call is in, if that call is also the next of its context to be compared."""
        if not self._refill() or not self._ahead or self._ahead.stretch.batch.context in self._waiting:
            return None
        return self._ahead

    def next_call(self) -> ExecutedCall | None:
        while self._refill():
            if self._ahead:
                if taken := self._ahead.take():
                    return taken
                self.settle(self._ahead.positions[self._ahead.at])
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
        placement = self.machine.model(call.context).placement_of_data() if call.function.inputs else None
        return outcome, ExecutedCall(call, position, outcome, placement)

    def skip_in(self, context: int, stop: int, note: Passing | None = None) -> Iterator[tuple[Call, int, bytes]]:
        """Passes the next calls before `stop` that are in this context and can go together.

        It yields shapes and their counts. The first of each stretch comes with all its input payloads, end to end.
        """
        while (ahead := self.ahead()) and ahead.stretch.batch.context == context:
            start, ahead.at = ahead.at, bisect_left(ahead.positions, stop, ahead.at)
            if start == ahead.at:
                return
            if note:
                note(ahead.stretch, ahead.index_of_batch, ahead.positions[start : ahead.at])
            effects, payloads = ahead.effects[start : ahead.at], ahead.payloads[start : ahead.at]
            calls = list(zip(effects, ahead.offsets[start : ahead.at], strict=True))
            positions = dict(zip(calls, ahead.positions[start : ahead.at], strict=True))
            taking = {effect for effect, _ in positions if not effect.reads_back and not effect.shape.is_probe}
            data = b"".join([payload for effect, payload in zip(effects, payloads, strict=True) if effect in taking])
            for alike, times in Counter(calls).items():
                yield ahead.stretch.shape_at(positions[alike] - ahead.index_of_batch), times, data
                data = b""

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
