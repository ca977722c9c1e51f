"""Cuts display lists while the program compiles them."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import cast

from ....formats import gl
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ....replayer.drivers.own_calls import OwnCall
from ...wire.protocol import Constant
from ..context.journal import Journal
from ..context.lists import CompiledCall, ListWriter
from .cut_lists import Cut, CutList, Reach, compiled
from .list_names import ListNames, may_be_hidden


@dataclass
class SharedLists:
    names: ListNames = field(default_factory=ListNames)
    callers: set[int] = field(default_factory=set)  # lists that have been cut
    any_could_matter: bool = False


@dataclass
class OpenList:
    name: int
    mode: int
    definition: CutList
    color_matrix: bool  # its commands so far leave the color matrix current

    @property
    def executes(self) -> bool:
        return self.mode == gl.COMPILE_AND_EXECUTE


class Cutter:
    """Lists are cut only under emulation, when `splits` is true: a cut takes a level of nesting, unless we step."""

    def __init__(self, journal: Journal, writer: ListWriter, shared: SharedLists, splits: bool) -> None:
        self.shared, self.splits = shared, splits
        self.open: OpenList | None = None
        self._journal, self._live, self._writer = journal, journal.live, writer
        self._definitions = cast(dict[int, CutList], writer.definitions)
        if splits:
            shared.names.prepare(self._live)

    def reach(self, call: Call, base: float) -> Reach:
        return Reach(self._definitions, call, int(base))

    def exists(self, name: int) -> bool | None:
        """As far as the program may know. None if the driver is to say."""
        if name in self._definitions:
            return True
        return False if may_be_hidden(name) or (self.open and self.open.name == name) else None

    def generate(self, generated: int, count: int) -> int:
        """Gives the first name for a glGenLists to which the driver has answered so."""
        first = self.shared.names.in_place_of(generated, count, self._live, self.exists)
        for name in range(first, first + count):
            self._definitions.setdefault(name, CutList(name))
        return first

    def start(self, name: int, mode: int) -> None:
        definition = CutList(name, self._journal.process_writer.caller)
        self.open = OpenList(name, mode, definition, self._journal.model.color_matrix_is_current)
        self._live.compiling = True

    def add(self, held: CompiledCall, cut: Cut | None = None) -> None:
        """The call under way, to the open list."""
        assert self.open
        self.open.definition.add(replace(held, caller=self._journal.process_writer.caller), cut)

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
        name, definition, shared = self.open.name, self.open.definition, self.shared
        if definition.first.tail:
            self._live.do(definition.first.fill_tail())
        definition.finish()
        self._delete_hidden({name: self._definitions[name]} if name in self._definitions else {})
        self._writer.define(name, definition)
        shared.names.highest = max(shared.names.highest, name)
        if definition.first.tail:
            shared.callers.add(name)
        shared.any_could_matter = shared.any_could_matter or bool(definition.watch) or self._may_nest_deep(name)
        self.open, self._live.compiling = None, False

    def _may_nest_deep(self, name: int) -> bool:
        if name not in self.shared.callers:
            return False
        if len(self.shared.callers) >= Constant.DEEPEST_WHOLE_LIST:
            return True
        flows = [self._definitions[caller].flow for caller in self.shared.callers]
        # With so few callers, only a cycle can, and one has a list that is both called and calling.
        calls = [call for flow in flows for call in flow if call.function.role is Role.CALL_LIST]
        return any(call.function.takes_offsets or call.args[0] in self.shared.callers for call in calls)

    def delete(self, deletion: Call) -> None:
        doomed = self._writer.delete(deletion)
        self._delete_hidden(cast(dict[int, CutList], doomed))

    def _delete_hidden(self, of: dict[int, CutList]) -> None:
        self.shared.callers.difference_update(of)
        self._live.do([("glDeleteLists", hidden, 1) for each in of.values() for hidden in each.hidden])
