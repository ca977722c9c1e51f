"""The display lists of a share group. A list is held back from the trace until it involves a table."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.signatures import Role
from ....formats.marks import Caller
from ....formats.trace import STATE, Call
from ....replayer.reference import Settings
from ...emulation.model import TextureKey
from .journal import Journal


@dataclass(frozen=True)
class CompiledCall:
    """A command as it was compiled, with the pixel storage that its payload is in."""

    call: Call
    unpacking: Settings = field(default_factory=dict)
    caller: Caller | None = None


class Update(NamedTuple):
    """An image that a list replaces a part of."""

    face: int
    level: int
    texture: int | None  # None unless the list has bound it itself


class Definition:
    """The commands of one list that could come to matter."""

    def __init__(self, caller: Caller | None = None) -> None:
        self.caller = caller  # of its glNewList
        self.steps: list[object] = []  # each a `CompiledCall`, or a mark that only the model gets
        self.is_empty, self.has_table_calls, self.in_trace = True, False, False
        self.binds: set[TextureKey] = set()
        self.loads: list[Call] = []  # its commands on tables and on texture images
        self.updates: set[Update] = set()
        self._bound: dict[int, int] = {}  # by target, as far as its own commands tell

    def add(self, held: CompiledCall) -> None:
        function, args = held.call.function, held.call.named
        self.steps.append(held)
        self.is_empty = False
        if function.binds_texture and args["target"] in targets.TEXTURE_BINDINGS:
            self.binds.add((args["target"], args["texture"]))
            self._bound[args["target"]] = args["texture"]
        elif function.selects_unit or function.pops or function.role is Role.CALL_LIST:
            self._bound.clear()
        elif function.role is Role.TABLE or function.has_level:
            self.loads.append(held.call)
        if function.updates and function.role is Role.IMAGE and (face := args["target"]) in targets.DIMENSIONS:
            self.updates.add(Update(face, args["level"], self._bound.get(targets.texture_target(face))))


def bound_by(definitions: Iterable[Definition]) -> set[TextureKey]:
    return {bound for definition in definitions for bound in definition.binds}


class ListWriter:
    def __init__(self, journal: Journal, definitions: dict[int, Definition]) -> None:
        self.definitions = definitions
        self._journal, self._model = journal, journal.model

    def define(self, name: int, definition: Definition) -> None:
        self.definitions[name] = definition
        if definition.has_table_calls:
            self.write(name)
        elif self._model.has_list(name):
            self._journal.add(("glDeleteLists", name, 1))

    def delete(self, deletion: Call) -> dict[int, Definition]:
        """Gives those that there were."""
        first, count = deletion.named.values()
        doomed = {name: each for name, each in self.definitions.items() if first <= name < first + count}
        if any(each.has_table_calls for each in doomed.values()):
            with self._journal.keeping_pending():
                self._journal.record(deletion.answered(gl.NO_ERROR))
        elif any(map(self._model.has_list, doomed)):
            self._journal.add((deletion.name, *deletion.args))
        for name in doomed:
            del self.definitions[name]
        return doomed

    def write(self, name: int) -> None:
        """As GL_COMPILE: what was executed while it was compiled is in the trace already, as calls of their own."""
        journal, definition = self._journal, self.definitions[name]
        if definition.in_trace or (definition.is_empty and not definition.has_table_calls):
            return
        added, error = (None, gl.NO_ERROR) if definition.has_table_calls else (STATE, None)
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
