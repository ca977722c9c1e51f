"""Cuts a trace down to the calls that one result depends on.

The reference runs on stores that note who wrote each value. A call depends on the writers of what
it reads, so the graph holds no more than the present state can still reach.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile

from ...formats import batches
from ...formats.trace import Call, Context, Header, Item, Trace, call_count
from ..reference import Answers, Dependencies, Machine, Outcome, Stretch, Walker

_RECENT_CALLS = 24
_LONGEST_CHAIN = 20_000
_HEAVIEST_CHAIN = 64 << 20  # bytes of payloads


@dataclass(eq=False, slots=True)
class _Node:
    position: int
    call: Call
    parents: set["_Node"] = field(default_factory=set)
    length: int = 0
    weight: int = 0
    whole: bool = True  # false once a chain was too long to keep


@dataclass(frozen=True)
class Slice:
    """Calls with their positions in the whole trace. The last is the one that they lead up to."""

    header: Header
    contexts: list[Context]
    positions: list[int]
    calls: list[Call]

    def keeping(self, places: Iterable[int]) -> "Slice":
        places = list(places)
        return replace(self, positions=[self.positions[at] for at in places], calls=[self.calls[at] for at in places])

    def trace(self, name: str = "slice") -> Trace:
        items: list[Item] = [*self.contexts, *self.calls]
        return Trace(self.header, items, name)


def slices(trace: Trace, answers: Answers, positions: Iterable[int]) -> Iterator[Slice | None]:
    """For each position, in order, its slice, or None if that is too large to hold.

    A deviating driver may read state that the reference does not, so a slice also has the
    writers of all the context's state, and its last few calls.
    """
    return _Slicer(trace.header, answers, positions).slices(trace.items)


class _Slicer:
    def __init__(self, header: Header, answers: Answers, positions: Iterable[int]) -> None:
        self._wanted = deque(sorted(positions))
        self._dependencies = Dependencies[_Node]()
        self._machine = Machine(header, answers.sizes_only(), new_store=self._dependencies.new_store)
        self._recent: dict[int, deque[_Node]] = defaultdict(lambda: deque(maxlen=_RECENT_CALLS))
        self._batch_position = 0

    def slices(self, items: Iterable[Item]) -> Iterator[Slice | None]:
        walker, position = Walker(self._machine), 0
        pieces = batches.without_runs(items)
        while self._wanted:
            item = next(pieces)
            if isinstance(item, Context):
                self._machine.switch(item)
            elif isinstance(item, Call):
                yield from self.plainly(item, position)[1]
            else:
                self._batch_position = position
                for found in walker.take(item.part(0, self._wanted[-1] + 1 - position), position, self):
                    yield from found
            position += call_count(item)

    def plainly(self, call: Call, position: int) -> tuple[Outcome, list[Slice | None]]:
        model, node = self._machine.model(call.context), _Node(position, call)
        self._dependencies.begin(node)
        outcome = self._machine.execute(call, position)
        node.parents = self._dependencies.end()
        _bound_chain(node)
        self._recent[call.context].append(node)
        found = []
        while self._wanted and self._wanted[0] == position:
            self._wanted.popleft()
            nearby = [
                each for each in (*self._recent[call.context], *self._dependencies.writers_in(model)) if each.whole
            ]
            found.append(_slice(self._machine, [node, *nearby]) if node.whole else None)
        return outcome, found

    def doubts(self, stretch: Stretch) -> list[int]:
        """Whatever may be among the last few calls of a slice has to run, and so has a call that fails on a table."""
        failing = {effect for effect in stretch.counts if effect.needs_table and effect.changes_modes}
        places = stretch.places_of(failing)
        wanted = takewhile(
            lambda position: position - self._batch_position < stretch.stop + _RECENT_CALLS, self._wanted
        )
        for last in (*(position - self._batch_position for position in wanted), len(stretch.batch) - 1):
            places += range(max(last + 1 - _RECENT_CALLS, stretch.start), min(last + 1, stretch.stop))
        return places

    def at_once(self, stretch: Stretch, position: int) -> list[Slice | None]:
        """No later call can depend on one whose writes do not last."""
        for place in stretch.lasting_places():
            self.plainly(stretch.batch.call(place), self._batch_position + place)
        return []


def _bound_chain(node: _Node) -> None:
    size = sum(len(value) for value in (*node.call.args, node.call.source) if isinstance(value, bytes))
    node.length = 1 + max((parent.length for parent in node.parents), default=0)
    node.weight = size + max((parent.weight for parent in node.parents), default=0)
    node.whole = all(parent.whole for parent in node.parents)
    if not node.whole or node.length > _LONGEST_CHAIN or node.weight - size > _HEAVIEST_CHAIN:
        node.parents, node.whole = set(), False


def _slice(machine: Machine, pending: list[_Node]) -> Slice:
    found = set(pending)
    while pending:
        unseen = pending.pop().parents - found
        found |= unseen
        pending += unseen
    nodes = sorted(found, key=lambda node: node.position)
    numbers = {node.call.context for node in nodes}
    for number in reversed(machine.settings):
        if number in numbers and (shares := machine.settings[number].shares) is not None:
            numbers.add(shares)
    header = machine.header
    contexts = [
        replace(
            setting,
            driver=None if setting.driver == header.driver else setting.driver,
            framebuffer=None if setting.framebuffer == header.framebuffer else setting.framebuffer,
        )
        for number, setting in machine.settings.items()
        if number in numbers
    ]
    return Slice(header, contexts, [node.position for node in nodes], [node.call for node in nodes])
