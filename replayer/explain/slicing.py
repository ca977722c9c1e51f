"""Cuts a trace down to the calls that one result depends on.

The reference runs on stores that note who wrote each value. A call depends on the writers of what
it reads, so the graph holds no more than the present state can still reach.
"""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile

from ...formats.gl.signatures import Role
from ...formats.positions import positioned
from ...formats.trace import Argument, Call, Context, Header, Item, Trace, call_count
from ..drivers.sharing import ShareGroups
from ..reference import Answers, Machine, Model, Outcome, Stretch, Walker, Watcher, with_indices

_RECENT_CALLS = 24
_FEW_CALLS = 50_000
_CALLS_ELSEWHERE = 8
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
    replaced: "_Node | None" = None  # the load whose table this one overwrote


@dataclass(frozen=True)
class Slice:
    """Calls with their positions in the whole trace. The last is the one that they lead up to."""

    header: Header
    contexts: list[Context]
    positions: list[int]
    calls: list[Call]
    needed: frozenset[int] = frozenset()  # the positions of those that the reference's result depends on
    elsewhere: tuple[tuple[int, Call], ...] = ()  # other contexts' latest table calls, with their positions

    @property
    def needed_calls(self) -> list[Call]:
        return [call for position, call in zip(self.positions, self.calls, strict=True) if position in self.needed]

    @property
    def telling_calls(self) -> list[Call]:
        """Those that are needed, and the latest load if it failed, since a driver may have gone through with it."""
        loads = [call for call in self.calls[:-1] if call.function.loads_table]
        return [*(call for call in loads[-1:] if call.error), *self.needed_calls]

    @property
    def latest_load(self) -> int | None:
        """The place of the last one that is needed."""
        places = (place for place, position in enumerate(self.positions) if position in self.needed)
        return max((place for place in places if self.calls[place].function.loads_table), default=None)

    def keeping(self, places: Iterable[int]) -> "Slice":
        places = list(places)
        return replace(self, positions=[self.positions[at] for at in places], calls=[self.calls[at] for at in places])

    def without(self, place: int) -> "Slice":
        return self.keeping(at for at in range(len(self.calls)) if at != place)

    def with_call(self, place: int, call: Call) -> "Slice":
        return replace(self, calls=[*self.calls[:place], call, *self.calls[place + 1 :]])

    def unmarked(self) -> "Slice":
        """With lutrace's own calls as the program's, since in an experiment a probe is the point."""
        return replace(self, calls=[replace(call, added=None) for call in self.calls])

    def machine(self, answers: Answers | None = None, model: type[Model] = Model, exact: bool = False) -> Machine:
        """One that has its contexts, and has run none of its calls."""
        machine = Machine(self.header, answers, model, exact=exact)
        for context in self.contexts:
            machine.switch(context)
        return machine

    def trace(self, name: str = "slice") -> Trace:
        items: list[Item] = [*self.contexts, *self.calls]
        return Trace(self.header, items, name)


def is_draw(call: Call) -> bool:
    """Whether lutrace draws texels with it, and reads them back."""
    return call.function.role is Role.TEXELS


def with_args(call: Call, changed: Mapping[str, Argument]) -> Call:
    return replace(call, args=tuple({**call.named, **changed}.values()))


def slices(
    trace: Trace, answers: Answers, positions: Iterable[int], with_nearby: bool = True
) -> Iterator[Slice | None]:
    """For each position, in order, its slice, or None if that is too large to hold.

    A deviating driver may read state that the reference does not, so a slice `with_nearby` calls also has the
    writers of all the context's state, the last few calls of its share group, the loads that the needed ones
    replaced, and earlier draws.
    """
    wanted = sorted(positions)
    return _Slicer(trace.header, answers, wanted, with_nearby).slices(trace.items, _idle_contexts(trace, wanted))


def _idle_contexts(trace: Trace, positions: list[int]) -> set[int]:
    """Those that no slice can depend on. They are sought only where that costs little beside what it may save."""
    groups, busy = ShareGroups(), set()
    for start, item in positioned(trace.items if positions and positions[-1] < _FEW_CALLS else ()):
        group, end = groups.of(item), start + call_count(item)
        if bisect_left(positions, start) < bisect_left(positions, end):
            busy.add(group)
        if end > positions[-1]:
            break
    return {context for context, group in groups.by_context.items() if group not in busy}


class _Slicer:
    def __init__(self, header: Header, answers: Answers, positions: Iterable[int], with_nearby: bool) -> None:
        self._with_nearby = with_nearby
        self._wanted = deque(positions)
        self._watcher = Watcher[_Node](notes_reads=True)
        self._machine = Machine(header, answers.sizes_only(), new_store=self._watcher.new_store)
        self._recent: dict[int, deque[_Node]] = defaultdict(lambda: deque(maxlen=_RECENT_CALLS))
        self._latest: dict[Hashable, tuple[int, Call]] = {}  # in any context, by what the call sets
        self._draws: dict[Hashable, list[_Node]] = {}  # the first and the latest, of each texture and each context
        self._batch_position = 0

    def slices(self, items: Iterable[Item], idle: set[int]) -> Iterator[Slice | None]:
        walker, pieces = Walker(self._machine, tables_only=True), with_indices(items)
        while self._wanted:
            position, item = next(pieces)
            if isinstance(item, Context):
                if item.number not in idle:
                    self._machine.switch(item)
            elif item.context in idle:
                for at, call in enumerate([item] if isinstance(item, Call) else item, position):
                    self._note_setter(at, call)
            elif isinstance(item, Call):
                yield from self.visit_call(item, position)[1]
            else:
                self._batch_position = position
                for found in walker.take(item.part(0, self._wanted[-1] + 1 - position), position, self):
                    yield from found

    def visit_call(self, call: Call, position: int) -> tuple[Outcome, list[Slice | None]]:
        model, node = self._machine.model(call.context), _Node(position, call)
        self._watcher.begin(node)
        outcome = self._machine.execute(call, position)
        node.parents, self._watcher.running = self._watcher.read, None
        _bound_chain(node)
        self._recent[call.context].append(node)
        self._note_setter(position, call)
        if call.function.loads_table and self._watcher.replaced:
            node.replaced = self._watcher.replaced[0]
            node.replaced.replaced = None  # or every load would stay in memory
        found = []
        while self._wanted and self._wanted[0] == position:
            self._wanted.popleft()
            found.append(self._slice_for(node, model) if node.whole else None)
        for key in _drawn_by(call, model):
            self._draws.setdefault(key, [node])[1:] = [node]
        return outcome, found

    def _note_setter(self, position: int, call: Call) -> None:
        if not (call.function.loads_table or call.function.sets_mode) or call.function.selects_texture:
            return
        key = call.function.method, call.args[0], call.named.get("pname"), call.context
        self._latest.pop(key, None)
        self._latest[key] = position, call
        if len(self._latest) > _RECENT_CALLS:
            del self._latest[next(iter(self._latest))]

    def _slice_for(self, node: _Node, model: Model) -> Slice:
        needed = _with_parents([node])
        if not self._with_nearby:
            return _slice(self._machine, needed, needed)
        context = node.call.context
        replaced = [each.replaced for each in needed if each.replaced]
        sharing = (number for number, other in self._machine.models.items() if other.shares_with(model))
        recent = (each for number in sharing for each in self._recent[number])
        draws = (each for key in _drawn_by(node.call, model) for each in self._draws.get(key, ()))
        nearby = (*recent, *draws, *self._watcher.writers_in(model).values(), *replaced)
        nodes = _with_parents([*needed, *(each for each in nearby if each.whole)])
        elsewhere = [pair for pair in self._latest.values() if pair[1].context != context]
        return replace(_slice(self._machine, nodes, needed), elsewhere=tuple(elsewhere[-_CALLS_ELSEWHERE:]))

    def doubts(self, stretch: Stretch) -> list[int]:
        """Whatever may be among the last few calls of a slice has to run, and so has a call that fails on a table."""
        failing = {effect for effect in stretch.counts if effect.needs_table and effect.changes_modes}
        places = stretch.places_of(failing)
        recent = _RECENT_CALLS if self._with_nearby else 1
        wanted = takewhile(lambda position: position - self._batch_position < stretch.stop + recent, self._wanted)
        for last in (*(position - self._batch_position for position in wanted), len(stretch.batch) - 1):
            places += range(max(last + 1 - recent, stretch.start), min(last + 1, stretch.stop))
        return places

    def visit_stretch(self, stretch: Stretch, position: int) -> list[Slice | None]:
        """No later call can depend on one whose writes do not last."""
        for place in stretch.lasting_places():
            self.visit_call(stretch.batch.call(place), self._batch_position + place)
        return []


def _drawn_by(call: Call, model: Model) -> tuple[Hashable, ...]:
    """A driver may have cached what it drew earlier."""
    if not is_draw(call) or not model.outcome.out:
        return ()
    return call.context, model.bound(call.named["target"], call.named["unit"])


def _bound_chain(node: _Node) -> None:
    size = sum(len(value) for value in (*node.call.args, node.call.source) if isinstance(value, bytes))
    node.length = 1 + max((parent.length for parent in node.parents), default=0)
    node.weight = size + max((parent.weight for parent in node.parents), default=0)
    node.whole = all(parent.whole for parent in node.parents)
    if not node.whole or node.length > _LONGEST_CHAIN or node.weight - size > _HEAVIEST_CHAIN:
        node.parents, node.whole = set(), False


def _with_parents(pending: list[_Node]) -> set[_Node]:
    found = set(pending)
    while pending:
        unseen = pending.pop().parents - found
        found |= unseen
        pending += unseen
    return found


def _slice(machine: Machine, found: set[_Node], needed: set[_Node]) -> Slice:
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
    positions, calls = [node.position for node in nodes], [node.call for node in nodes]
    return Slice(header, contexts, positions, calls, frozenset(node.position for node in needed))
