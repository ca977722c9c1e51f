"""Display lists. One that only binds textures is held back until a list that uses tables needs it.

Under emulation a list is split at each emulated command. The driver compiles the parts between
them, and the model calls those in turn.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ....formats import gl, limits
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ...emulation.model import EmulatingModel, Segment, TextureKey
from ...wire.program import ORIGINAL
from ...wire.protocol import Listed
from ...wire.rules import RECTANGLES
from .journal import Journal

_MOST_PARTS = 4096
_FIRST_HIDDEN_NAME = 1 << 24  # far above those that programs choose for themselves


class Part(NamedTuple):
    """Of a list that is split: a list of the driver's, or a call of one of the program's."""

    name: int
    is_call: bool = False


class Bindings(NamedTuple):
    """What lists may bind when they run."""

    known: set[TextureKey]
    any_other: bool = False


@dataclass
class Definition:
    calls: list[Call] = field(default_factory=list)  # those that are not in the trace yet
    callees: set[int] = field(default_factory=set)
    binds: set[TextureKey] = field(default_factory=set)
    calls_any: bool = False  # through glCallLists
    uses_tables: bool = False  # so it is in the trace
    needs_model: bool = False  # it has more than pixel rectangles and calls, which the driver could run alone
    pushes: int = 0  # that it has not popped
    parts: list[Part] = field(default_factory=list)

    def note(self, call: Call, texture_targets: list[int]) -> None:
        method, args = call.function.method, call.named
        if method == "call_list":
            self.callees.add(args["name"])
        elif method == "bind_texture" and args["target"] in texture_targets:
            self.binds.add((args["target"], args["texture"]))
        elif call.function.role is Role.ATTRIB:
            self.pushes += 1 if method == "push_attrib" else -1
            self.needs_model |= self.pushes < 0


@dataclass
class SharedLists:
    definitions: dict[int, Definition] = field(default_factory=dict)
    segmented: dict[int, list[int]] = field(default_factory=dict)
    any_uses_tables: bool = False
    next_hidden: int = _FIRST_HIDDEN_NAME

    def reach(self, names: Iterable[int]) -> dict[int, Definition]:
        """These lists and all that they call."""
        found: dict[int, Definition] = {}
        pending = list(names)
        while pending:
            if (name := pending.pop()) not in found and name in self.definitions:
                found[name] = self.definitions[name]
                pending += found[name].callees
        return found

    def use_tables(self, names: Iterable[int]) -> bool:
        return self.any_uses_tables and any(definition.uses_tables for definition in self.reach(names).values())

    def bindings(self, names: Iterable[int]) -> Bindings:
        reached = self.reach(names).values()
        known = {bound for definition in reached for bound in definition.binds}
        return Bindings(known, any(definition.calls_any for definition in reached))

    def driver_lists(self, name: int) -> list[int] | None:
        """What the driver can call in a list's place while no imaging stage is active. None if that will not do."""
        for definition in self.reach([name]).values():
            if definition.uses_tables and (definition.needs_model or definition.pushes):
                return None
            called_by_driver = definition.callees - {part.name for part in definition.parts if part.is_call}
            if not called_by_driver.isdisjoint(self.segmented):
                return None
        names: list[int] = []
        pending = [(Part(name, is_call=True), 0)]
        while pending:
            part, depth = pending.pop()
            if depth >= limits.LIST_DEPTH or len(names) > _MOST_PARTS:
                return None
            if part.is_call and part.name in self.segmented:
                pending += [(each, depth + 1) for each in reversed(self.definitions[part.name].parts)]
            else:
                names.append(part.name)
        return names


@dataclass
class OpenList:
    opening: Call
    name: int
    mode: int
    definition: Definition = field(default_factory=Definition)
    hidden: list[int] = field(default_factory=list)
    color_matrix: bool = False  # its commands so far leave the color matrix current


class ListKeeper:
    def __init__(self, journal: Journal, model: EmulatingModel, shared: SharedLists) -> None:
        self.shared = shared
        self.open: OpenList | None = None
        self.running = Bindings(set())  # of the list that is being called
        self._journal, self._model = journal, model

    def note(self, call: Call) -> None:
        """A command is being compiled into the open list."""
        assert self.open
        self.open.definition.note(call, self._journal.live.textures)
        if call.function.method == "matrix_mode":
            self.open.color_matrix = call.named["mode"] == gl.COLOR

    def take_over(self, listed: Listed, calls: list[Call]) -> None:
        """A list that the interposer has kept to itself so far."""
        definition = Definition(calls, calls_any=bool(listed.calls_any))
        for call in calls:
            definition.note(call, self._journal.live.textures)
        if not listed.open:
            self._define(listed.name, definition)
            return
        opening = Call("glNewList", (listed.name, listed.mode), error=gl.NO_ERROR)
        color_matrix = self._model.setting(gl.MATRIX_MODE) == gl.COLOR
        self.open = OpenList(opening, listed.name, listed.mode, definition, color_matrix=color_matrix)

    def put_in_trace(self) -> None:
        """Puts the open list into the trace, as far as it has come."""
        assert self.open
        definition = self.open.definition
        if definition.uses_tables:
            return
        if not self._journal.live.inside_begin:
            self._journal.catch_up_in_full()
        if self.open.mode == gl.COMPILE_AND_EXECUTE:
            self.write_held(definition.callees)
        for call in (self.open.opening, *definition.calls):
            self._journal.record(call)
        definition.calls, definition.uses_tables, self.shared.any_uses_tables = [], True, True

    def write_held(self, names: Iterable[int]) -> None:
        for name, definition in self.shared.reach(names).items():
            if definition.calls:
                held = [(call.name, *call.args) for call in definition.calls]
                self._journal.add(("glNewList", name, gl.COMPILE), *held, ("glEndList",))
                definition.calls = []

    def end_segment(self) -> None:
        """Leaves the driver compiling nothing, so that we may use it."""
        assert self.open
        self._journal.live.do([("glEndList",)])
        self._compile_segment()

    def _compile_segment(self) -> None:
        assert self.open
        hidden = self.open.hidden
        name = hidden[-1] if hidden else self.open.name
        self._model.compile(Segment(name, first=not hidden))
        self.open.definition.parts.append(Part(name))

    def add_part(self, call: Call) -> None:
        """Between two segments: gives the driver its own version of an emulated rectangle or call."""
        assert self.open
        parts = self.open.definition.parts
        if call.function.method == "call_list":
            parts.append(Part(call.named["name"], is_call=True))
        elif call.function.method in RECTANGLES:
            parts.append(Part(self._hidden_name()))
            self._journal.live.do([("glNewList", parts[-1].name, gl.COMPILE), ORIGINAL, ("glEndList",)])

    def begin_segment(self) -> None:
        assert self.open
        self._journal.live.do([("glNewList", self._hidden_name(), self.open.mode)])

    def _hidden_name(self) -> int:
        assert self.open
        live, shared = self._journal.live, self.shared
        while live.run([("glIsList", shared.next_hidden)])[0].ret:
            shared.next_hidden += 1
        self.open.hidden.append(shared.next_hidden)
        shared.next_hidden += 1
        return self.open.hidden[-1]

    def close(self, closing: Call) -> None:
        """After the driver's glEndList."""
        assert self.open
        name, definition = self.open.name, self.open.definition
        self._drop_segments(name)
        if self.open.hidden:
            self._compile_segment()
            self.shared.segmented[name] = self.open.hidden
        if definition.uses_tables:
            self._journal.record(closing)
        self._define(name, definition)
        self.open = None

    def _define(self, name: int, definition: Definition) -> None:
        if not definition.uses_tables and self._model.has_list(name):
            self._journal.add(("glDeleteLists", name, 1))
        self.shared.definitions[name] = definition

    def deleted(self, deletion: Call) -> None:
        first, count = deletion.named.values()
        doomed = [name for name in self.shared.definitions if first <= name < first + count]
        if any(self._model.has_list(name) for name in doomed):
            self._journal.record(deletion)
        for name in doomed:
            self._drop_segments(name)
            del self.shared.definitions[name]

    def _drop_segments(self, name: int) -> None:
        self._journal.live.do([("glDeleteLists", hidden, 1) for hidden in self.shared.segmented.pop(name, [])])
