"""What a shape of call does, as learnt by running one such call on the model."""

import enum
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from ....formats import batches, gl
from ....formats.gl import targets
from ....formats.gl.pixels import Placement
from ....formats.gl.signatures import Function, Role
from ....formats.trace import Call
from ..model import Model
from ..outcome import Memory, Outcome
from ..store import Key
from ..table import Table
from .modes import ModeReader, Modes

T = TypeVar("T")
TableFormat = tuple[int, int]  # a table's internal format and width: all that validation asks of it

_BINDING_QUERIES = frozenset(targets.TEXTURE_BINDINGS.values())
_LARGEST_OUTPUT = 1 << 20
_MOST_EFFECTS = 8192
_MOST_MODES = 256


class Binding(NamedTuple):
    unit: int
    target: int


Address = Binding | Key[Table]
"""Of a table in a context's state, or of the binding whose texture has it as its palette."""


class Action(enum.Enum):
    """What a call does besides setting modes."""

    NOTHING = enum.auto()
    BIND = enum.auto()
    LOAD = enum.auto()  # replaces a table
    PATCH = enum.auto()  # replaces some of its entries
    READ = enum.auto()  # writes its entries to an output buffer


@dataclass(eq=False, slots=True, weakref_slot=True)
class Effect:
    """What holds for all calls of one shape and payload size under the same modes."""

    shape: Call
    payload_size: int | None
    outcome: Outcome  # without the pixels of a read-back
    before: Modes
    after: Modes
    action: Action = Action.NOTHING
    address: Address | None = None  # of the table or the binding that the call uses
    table_format: TableFormat | None = None  # of the table that it loads
    output_size: int = 0  # of a read-back
    placement: Placement | None = None  # of the entries in its payload

    @property
    def reads_back(self) -> bool:
        return self.action is Action.READ

    @property
    def changes_modes(self) -> bool:
        return self.after is not self.before

    @property
    def needs_table(self) -> bool:
        """Whether the call's outcome depends on the table that it finds."""
        return _finds_table(self.shape.function)

    @property
    def target(self) -> int:
        target = self.shape.args[0]
        assert isinstance(target, int)
        return target


@dataclass(slots=True)
class ByTableFormat:
    """The effects of a shape whose validity depends on the table at `address`."""

    address: Address
    effects: dict[TableFormat | None, Effect] = field(default_factory=dict)
    action: None = None


def may_be_known(shape: Call) -> bool:
    function = shape.function
    if function.role is Role.TEXELS:
        return not shape.named["n"]
    if _uses_only_modes(function):
        return not (function.outputs and shape.args[0] in _BINDING_QUERIES)
    return function.binds_texture or (function.role is Role.TABLE and not function.copies)


def _uses_only_modes(function: Function) -> bool:
    return function.sets_mode or function.role in (Role.SWITCH, Role.GET_ERROR) or not function.is_gl


def _finds_table(function: Function) -> bool:
    return function.role is Role.TABLE and bool(function.updates or function.outputs)


def format_of(table: Table) -> TableFormat | None:
    """None for a table that may be in one of several states."""
    return None if table.otherwise else (table.internalformat, table.width)


class Effects:
    """Those that are known for one context. They are forgotten when they grow many, or may no longer hold."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._kinds: dict[Hashable, int] = {}
        self._forget()

    def _forget(self) -> None:
        self.by_modes: dict[Modes, dict[int, Effect | ByTableFormat]] = defaultdict(dict)
        self._reader = ModeReader(self.model)
        self._count = 0
        self._profile, self._learnt = self.model.profile, self.model.profile.answers.learnt

    def begin_batch(self) -> None:
        if len(self._kinds) > _MOST_EFFECTS:
            self._kinds = {}
            self._forget()

    def kind_of(self, shape: Call, payload_size: int) -> int:
        """One number for a shape and a payload size, which holds at least until the next batch."""
        return self._kinds.setdefault((batches.shape_key(shape), payload_size), len(self._kinds))

    def modes(self) -> Modes | None:
        profile = self.model.profile
        if profile is not self._profile or profile.answers.learnt != self._learnt:
            self._forget()
        return self._reader.current()

    def learn(self, kind: int, call: Call, run: Callable[[], tuple[Outcome, T]]) -> T:
        """Notes what `run` does, which must execute the call on the model."""
        if self._count > _MOST_EFFECTS or len(self._reader) > _MOST_MODES:
            self._forget()
        before, reader = self.modes(), self._reader
        in_doubt = self._uses_a_table_in_doubt(call)
        outcome, result = run()
        after = self.modes()
        if before and after and reader is self._reader and (outcome.missing or not in_doubt):
            self._note(kind, _bare_effect(call, outcome, before, after), outcome)
        return result

    def _uses_a_table_in_doubt(self, call: Call) -> bool:
        if not _finds_table(call.function) or call.args[0] not in targets.TABLE_TARGETS:
            return False
        return format_of(self.model.table(call.named["target"])) is None

    def _note(self, kind: int, effect: Effect, outcome: Outcome) -> None:
        function, known = effect.shape.function, self.by_modes[effect.before]
        self._count += 1
        if outcome.missing or _uses_only_modes(function):
            known[kind] = effect
        elif function.binds_texture:
            if outcome.error == gl.NO_ERROR:  # a failure depends on which textures there are
                effect.action, effect.address = Action.BIND, self._binding(effect.target)
                known[kind] = effect
        elif effect.target in targets.TABLE_TARGETS:
            self._note_table_call(known, kind, effect, outcome)

    def _note_table_call(
        self, known: dict[int, Effect | ByTableFormat], kind: int, effect: Effect, outcome: Outcome
    ) -> None:
        target = effect.target
        effect.address = self._binding(target) if target in targets.PALETTED_TEXTURES else self.model.slot(target)[1]
        table_format, effect.placement = format_of(self.model.table(target)), self.model.placement_of_data()
        if outcome.changed and self._passes_through_tables(target):
            return
        if not effect.needs_table:
            if outcome.changed:
                effect.action, effect.table_format = Action.LOAD, table_format
            known[kind] = effect
            return
        if outcome.changed:
            effect.action = Action.PATCH
        elif isinstance(outcome.out, Memory):
            if outcome.out.undefined or outcome.out.size > _LARGEST_OUTPUT:
                return
            effect.action, effect.output_size = Action.READ, outcome.out.size
        by_format = known.setdefault(kind, ByTableFormat(effect.address))
        assert isinstance(by_format, ByTableFormat)
        by_format.effects[table_format] = effect

    def _binding(self, target: int) -> Binding:
        return Binding(self.model.unit, targets.texture_target(target))

    def _passes_through_tables(self, target: int) -> bool:
        """Such a load depends on the contents of other tables."""
        lookups = (gl.MAP_COLOR, *targets.IMAGING_TABLES)
        return target in targets.PALETTE_TARGETS and any(self.model.state[lookup] for lookup in lookups)


def _bare_effect(call: Call, outcome: Outcome, before: Modes, after: Modes) -> Effect:
    shape, payload = batches.split(call)
    out = Memory(outcome.out.size) if isinstance(outcome.out, Memory) else outcome.out
    return Effect(
        shape, None if payload is None else len(payload), replace(outcome, out=out, changed=[]), before, after
    )
