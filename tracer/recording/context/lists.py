"""Display lists. One that only binds textures is held back until a list that uses tables needs it.

Under emulation a list is split at each emulated command. The driver compiles the parts between
them, and the model calls those in turn.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ....formats import gl
from ....formats.trace import Call
from ...emulation.model import EmulatingModel, Segment
from .journal import Journal

_FIRST_HIDDEN_NAME = 1 << 24  # far above those that programs choose for themselves


@dataclass
class Definition:
    calls: list[Call] = field(default_factory=list)  # those that are not in the trace yet
    callees: set[int] = field(default_factory=set)
    binds: set[tuple[int, int]] = field(default_factory=set)
    uses_tables: bool = False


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
        self.running: set[tuple[int, int]] = set()  # what the list that is being called may bind
        self._journal, self._model = journal, model

    def note(self, call: Call) -> None:
        """A command is being compiled into the open list."""
        assert self.open
        method, args = call.function.method, call.named
        if method == "call_list":
            self.open.definition.callees.add(args["name"])
        elif method == "bind_texture" and args["target"] in self._journal.live.textures:
            self.open.definition.binds.add((args["target"], args["texture"]))
        elif method == "matrix_mode":
            self.open.color_matrix = args["mode"] == gl.COLOR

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
        self._model.compile(Segment(hidden[-1] if hidden else self.open.name, first=not hidden))

    def begin_segment(self) -> None:
        assert self.open
        live, shared = self._journal.live, self.shared
        while live.run([("glIsList", shared.next_hidden)])[0].ret:
            shared.next_hidden += 1
        self.open.hidden.append(shared.next_hidden)
        shared.next_hidden += 1
        live.do([("glNewList", self.open.hidden[-1], self.open.mode)])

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
        elif self._model.has_list(name):
            self._journal.add(("glDeleteLists", name, 1))
        self.shared.definitions[name], self.open = definition, None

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
