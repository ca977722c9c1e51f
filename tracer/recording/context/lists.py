"""Keeps the display lists of a share group. A list is held back from the trace until it involves a table."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ....formats import gl
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ....replayer.drivers.own_calls import OwnCall
from ...emulation.model import EmulatingModel
from ...emulation.split_lists import Cut, compiled
from ...wire.protocol import Constant
from .definitions import CompiledCall, Definition, Reach
from .journal import Journal
from .list_names import ListNames, may_be_hidden


@dataclass
class SharedLists:
    definitions: dict[int, Definition] = field(default_factory=dict)
    names: ListNames = field(default_factory=ListNames)
    callers: set[int] = field(default_factory=set)  # lists that have been cut
    any_could_matter: bool = False


@dataclass
class OpenList:
    name: int
    mode: int
    definition: Definition
    color_matrix: bool  # its commands so far leave the color matrix current

    @property
    def executes(self) -> bool:
        return self.mode == gl.COMPILE_AND_EXECUTE


class ListKeeper:
    """Lists are cut only under emulation, when `splits` is true."""

    def __init__(self, journal: Journal, model: EmulatingModel, shared: SharedLists, splits: bool) -> None:
        self.shared, self.splits = shared, splits
        self.open: OpenList | None = None
        self._journal, self._live, self._model = journal, journal.live, model
        if splits:
            shared.names.prepare(self._live)

    def reach(self, call: Call, base: float) -> Reach:
        return Reach(self.shared.definitions, call, int(base))

    def exists(self, name: int) -> bool | None:
        """As far as the program may know. None if the driver is to say."""
        if name in self.shared.definitions:
            return True
        return False if may_be_hidden(name) or (self.open and self.open.name == name) else None

    def generate(self, generated: int, count: int) -> int:
        """Gives the first name for a glGenLists to which the driver has answered so."""
        first = self.shared.names.in_place_of(generated, count, self._live, self.exists)
        for name in range(first, first + count):
            self.shared.definitions.setdefault(name, Definition(name))
        return first

    def start(self, name: int, mode: int, definition: Definition) -> None:
        self.open = OpenList(name, mode, definition, self._model.color_matrix_is_current)
        self._live.compiling = True

    def add(self, held: CompiledCall, cut: Cut | None = None) -> None:
        """The call under way, to the open list."""
        assert self.open
        self.open.definition.add(replace(held, caller=self._journal.process_writer.caller), cut)

    def take_over(self, name: int, definition: Definition) -> None:
        """A list that the interposer has compiled."""
        self._define(name, definition)
        if len(definition.steps) > 1:
            self._write(name, definition, added=None if definition.has_table_calls else "state")

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Ends a segment, so that we may use the driver, and then starts the next."""
        assert self.open
        definition, live = self.open.definition, self._live
        if not definition.first.tail:
            definition.first.tail = self.shared.names.take_prepared()
            definition.hidden.append(definition.first.tail)
            live.do([("glCallList", definition.first.tail)])
        live.do([("glEndList",)])
        live.compiling = False
        try:
            yield
        finally:
            name = self._hidden_name()
            definition.start_segment(name)
            live.compiling = True
            live.do([("glNewList", name, self.open.mode)])

    def compile_apart(self, call: OwnCall) -> OwnCall:
        """During a pause. Gives what makes the driver run that call."""
        name = self._hidden_name()
        self._live.program.do(compiled(name, call))
        return "glCallList", name

    def _hidden_name(self) -> int:
        assert self.open
        self.open.definition.hidden.append(self.shared.names.take(self._live))
        return self.open.definition.hidden[-1]

    def close(self) -> None:
        """After the driver's glEndList."""
        assert self.open
        name, definition = self.open.name, self.open.definition
        if definition.first.tail:
            self._live.do(definition.first.fill_tail())
        self._define(name, definition)
        self.shared.names.delete_unused(self._live)
        if definition.has_table_calls:
            self._write(name, definition, added=None)
        self.open, self._live.compiling = None, False

    def _define(self, name: int, definition: Definition) -> None:
        shared = self.shared
        definition.finish()
        self._drop(name)
        if self._model.has_list(name) and not definition.has_table_calls:
            self._journal.add(("glDeleteLists", name, 1))
        shared.definitions[name] = definition
        shared.names.highest = max(shared.names.highest, name)
        if definition.first.tail:
            shared.callers.add(name)
        shared.any_could_matter = shared.any_could_matter or bool(definition.watch) or self._may_nest_deep(name)

    def _may_nest_deep(self, name: int) -> bool:
        if name not in self.shared.callers:
            return False
        if len(self.shared.callers) >= Constant.DEEPEST_WHOLE_LIST:
            return True
        flows = [self.shared.definitions[caller].flow for caller in self.shared.callers]
        # With so few callers, only a cycle can, and one has a list that is both called and calling.
        calls = [call for flow in flows for call in flow if call.function.role is Role.CALL_LIST]
        return any(call.function.method == "call_lists" or call.args[0] in self.shared.callers for call in calls)

    def _drop(self, name: int) -> None:
        self.shared.callers.discard(name)
        if earlier := self.shared.definitions.pop(name, None):
            self.shared.names.unused += earlier.hidden

    def delete(self, deletion: Call) -> None:
        first, count = deletion.named.values()
        doomed = [name for name in self.shared.definitions if first <= name < first + count]
        if any(self.shared.definitions[name].has_table_calls for name in doomed):
            with self._journal.keeping_pending():
                self._journal.record(deletion.answered(gl.NO_ERROR))
        elif any(self._model.has_list(name) for name in doomed):
            self._journal.add((deletion.name, *deletion.args))
        for name in doomed:
            self._drop(name)
        self.shared.names.delete_unused(self._live)

    def write_reached(self, reach: Reach) -> None:
        for name, definition in reach.definitions.items():
            if not definition.in_trace and len(definition.steps) > 1:
                self._write(name, definition, added="state")

    def _write(self, name: int, definition: Definition, added: str | None) -> None:
        """As GL_COMPILE: what was executed while it was compiled is in the trace already, as calls of their own."""
        journal, error = self._journal, None if added else gl.NO_ERROR
        with journal.keeping_pending():
            with journal.called_from(definition.caller):
                journal.record(Call("glNewList", (name, gl.COMPILE), error=error, added=added))
            for step in definition.steps:
                if isinstance(step, CompiledCall):
                    with journal.called_from(step.caller):
                        journal.set_modes(step.unpacking, step.unpacking)
                        journal.record(replace(step.call, added=added or step.call.added))
                else:
                    self._model.compile(step)
            journal.record(Call("glEndList", error=error, added=added))
        definition.in_trace = True


def cut_at_flow(call: Call) -> Cut:
    """For a call of lists or a pop, which the tail can hold as it is."""
    return Cut(call, (call.name, *call.args))
