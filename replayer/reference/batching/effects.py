"""What a shape of call does."""

import enum
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ....formats import batches, gl
from ....formats.gl.pixels import Placement, Shape
from ....formats.gl.signatures import Function, Role
from ....formats.trace import Call
from ..commands.texture_objects import Level, LevelKey
from ..outcome import Outcome
from ..store import Key
from ..table import Table
from .modes import Modes

TableFormat = tuple[int, int]  # a table's internal format and width: all that validation asks of it
Offsets = tuple[Any, ...]  # of an update of texels; empty for other calls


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
    UPDATE = enum.auto()  # replaces some texels
    WRITE = enum.auto()  # replaces some bytes of a buffer
    PUSH = enum.auto()  # of attributes
    POP = enum.auto()


class Box(NamedTuple):
    """The texels that an update replaces, but for its offsets: calls that differ only in those have one effect."""

    level: LevelKey
    image: Level  # without its contents
    shape: Shape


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
    placement: Placement | None = None  # of the pixels in its payload
    from_buffer: bool = False  # the payload is that of the call before, which writes it to the unpack buffer
    box: Box | None = None
    steps: tuple["Effect", ...] = ()  # the binds and loads of the display list that it calls
    table: Table | None = None  # what such a load gives, since its pixels are compiled in
    holds: Callable[[], bool] | None = None  # whether the list, buffer or stack that it uses still allows it

    @property
    def reads_back(self) -> bool:
        return self.action is Action.READ

    @property
    def changes_modes(self) -> bool:
        return self.after is not self.before

    @property
    def needs_table(self) -> bool:
        """Whether the call's outcome depends on the table that it finds."""
        return finds_table(self.shape.function)

    @property
    def target(self) -> int:
        target = self.shape.args[0]
        assert isinstance(target, int)
        return target

    @property
    def may_bind(self) -> bool:
        return self.action is Action.BIND or self.action is Action.POP or bool(self.steps)

    @property
    def saved(self) -> Hashable:
        """Equal for pushes that save the same modes."""
        return self.before, self.shape.name, self.shape.args

    @property
    def saves_bindings(self) -> bool:
        return not self.shape.function.client_state and bool(self.target & gl.TEXTURE_BIT)

    def with_pixels(self, payload: bytes) -> Call:
        """Such a call, with its pixels in client memory."""
        return replace(self.shape, args=(*self.shape.args[:-1], payload))


@dataclass(slots=True)
class ByFormat:
    """The effects of a shape that depend on the table at `address`, or on a `level` of the texture there.

    Without an address the shape is a pop, and they depend on what the push `saved`.
    """

    address: Address | None
    level: LevelKey | None = None
    effects: dict[Hashable, Effect] = field(default_factory=dict)
    action: None = None


def without_offsets(shape: Call) -> Call:
    """An update with offsets of 0. Any other shape stays as it is."""
    where = batches.OFFSETS.get(shape.name)
    return batches.with_offsets(shape, [0] * len(shape.args[where])) if where else shape


def finds_table(function: Function) -> bool:
    return function.role is Role.TABLE and bool(function.updates or function.outputs)


def format_of(table: Table) -> TableFormat | None:
    """None for a table that may be in one of several states."""
    return None if table.otherwise else (table.internalformat, table.width)
