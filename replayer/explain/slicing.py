"""Cuts a trace down to the calls that one result depends on.

The reference runs on stores that note who wrote each value. A call depends on the writers of what
it reads, so the graph holds no more than the present state can still reach.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from ...formats.trace import Call, Context, Header, Item, Trace, unrolled
from ..reference import Answers, Dependencies, Machine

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
    wanted = deque(sorted(positions))
    dependencies = Dependencies[_Node]()
    machine = Machine(trace.header, answers.sizes_only(), new_store=dependencies.new_store)
    recent: dict[int, deque[_Node]] = defaultdict(lambda: deque(maxlen=_RECENT_CALLS))
    position = 0
    items = unrolled(trace.items)
    while wanted:
        item = next(items)
        if isinstance(item, Context):
            machine.switch(item)
            continue
        model = machine.model(item.context)
        node = _Node(position, item)
        dependencies.begin(node)
        machine.execute(item, position)
        node.parents = dependencies.end()
        _bound_chain(node)
        recent[item.context].append(node)
        while wanted and wanted[0] == position:
            wanted.popleft()
            nearby = [each for each in (*recent[item.context], *dependencies.writers_in(model)) if each.whole]
            yield _slice(machine, [node, *nearby]) if node.whole else None
        position += 1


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
