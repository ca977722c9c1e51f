"""Display lists as the host cuts them, and what a call of one would reach.

A list is cut at each command that could come to involve a table. The driver compiles the segments between the
cuts as lists of their own. The model has marks for both among its commands, and so can step through the list.
"""

from dataclasses import dataclass, field

from ....formats import gl, limits
from ....formats.errors import TraceError
from ....formats.gl import targets
from ....formats.gl.lists import NAMES
from ....formats.gl.signatures import Role
from ....formats.marks import Caller
from ....formats.trace import Call
from ....replayer.drivers.own_calls import OwnCall
from ...emulation.model import TextureKey
from ...wire.protocol import Constant
from ...wire.rules import Watch
from ..context.lists import CompiledCall, Definition, bound_by


def compiled(name: int, *calls: OwnCall) -> list[OwnCall]:
    return [("glNewList", name, gl.COMPILE), *calls, ("glEndList",)]


@dataclass(eq=False)
class Segment:
    """Stands before the commands that the driver has in it.

    The first segment has the list's own name, and ends by calling a hidden list, the tail, which calls all the
    rest. So the driver can still run the whole list alone, and to run that segment only, we empty the tail.
    """

    name: int
    binds: set[TextureKey] = field(default_factory=set)
    tail: int = 0
    rest: list[OwnCall] = field(default_factory=list)  # what the tail holds

    def fill_tail(self) -> list[OwnCall]:
        return compiled(self.tail, *self.rest)


@dataclass(frozen=True)
class Cut:
    """Stands before a command that is in no segment."""

    call: Call | None  # that may be emulated; None if it is always the driver's
    on_driver: OwnCall | None  # makes the driver run the command; None if it is always emulated


class CutList(Definition):
    """`watch` says when the list itself involves a table: always, or while there is a pipeline or a palette."""

    def __init__(self, name: int, caller: Caller | None = None) -> None:
        super().__init__(caller)
        self.first = self._segment = Segment(name)
        self.steps.append(self.first)
        self.watch = Watch(0)
        self.hidden: list[int] = []  # the driver's lists that the host has made for it
        self.flow: list[Call] = []  # its calls of lists, and what decides their base
        self.pushes = self.pushes_in_segment = 0  # that it has not popped

    def start_segment(self, name: int) -> None:
        self._segment, self.pushes_in_segment = Segment(name), 0
        self.steps.append(self._segment)
        self.first.rest.append(("glCallList", name))

    def add(self, held: CompiledCall, cut: Cut | None = None) -> None:
        if cut:
            self.steps.append(cut)
        if cut and cut.on_driver:
            self.first.rest.append(cut.on_driver)
        super().add(held)
        function, args = held.call.function, held.call.named
        if function.role in (Role.CALL_LIST, Role.ATTRIB) or function.sets_list_base:
            self.flow.append(held.call)
        if function.role is Role.ATTRIB:
            self._count_push(-1 if function.pops else 1)
        elif function.binds_texture and args["target"] in targets.TEXTURE_BINDINGS:
            self._segment.binds.add((args["target"], args["texture"]))

    def _count_push(self, change: int) -> None:
        self.pushes += change
        self.pushes_in_segment = max(self.pushes_in_segment + change, 0)
        if self.pushes < 0:
            self.watch |= Watch.ALWAYS

    def finish(self) -> None:
        if self.pushes:  # the trace's attribute stack must follow the driver's
            self.watch |= Watch.ALWAYS


class Reach:
    """The lists that a call runs, found by following it as the driver would."""

    def __init__(self, known: dict[int, CutList], call: Call, base: int) -> None:
        self.definitions: dict[int, CutList] = {}
        self.depth = 0
        self._known, self._base, self._work = known, base, 0
        self._pushed: list[int | None] = []  # the base, where a push has saved it
        self._follow(call, 1)

    def _follow(self, call: Call, depth: int) -> None:
        args = call.named
        match call.function.method:
            case "call_list":
                self._enter(args["name"], depth)
            case "call_lists":
                for name in [(self._base + offset) % NAMES for offset in args["lists"]]:
                    self._enter(name, depth)
            case "list_base":
                self._base = args["base"]
            case "push_attrib":
                self._pushed.append(self._base if args["mask"] & gl.LIST_BIT else None)
            case "pop_attrib" if self._pushed and (base := self._pushed.pop()) is not None:
                self._base = base

    def _enter(self, name: int, depth: int) -> None:
        self._work += 1
        if self._work > limits.LIST_COMMANDS:
            raise TraceError(f"a display list runs more than the limit of {limits.LIST_COMMANDS:,} commands")
        self.depth = max(self.depth, depth)
        if depth <= limits.LIST_DEPTH and name in self._known:
            self.definitions[name] = self._known[name]
            for call in self._known[name].flow:
                self._follow(call, depth + 1)

    @property
    def binds(self) -> set[TextureKey]:
        return bound_by(self.definitions.values())

    def matters(self, watched: Watch, outer_depth: int = 0) -> bool:
        """Whether the driver cannot be left to run it alone."""
        definitions = self.definitions.values()
        too_deep = outer_depth + self.depth > Constant.DEEPEST_WHOLE_LIST
        return any(each.watch & watched or (too_deep and each.first.tail) for each in definitions)
