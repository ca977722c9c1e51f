"""What the host knows of each display list, and what a call of one would reach."""

from dataclasses import dataclass, field

from ....formats import gl, limits
from ....formats.errors import TraceError
from ....formats.gl import targets
from ....formats.gl.lists import NAMES
from ....formats.gl.signatures import Role
from ....formats.marks import Caller
from ....formats.trace import Call
from ....replayer.reference import LevelKey, Settings
from ...emulation.split_lists import Cut, Segment, TextureKey
from ...wire.protocol import Constant
from ...wire.rules import Watch


@dataclass(frozen=True)
class CompiledCall:
    """A command as it was compiled, with the pixel storage that its payload is in."""

    call: Call
    unpacking: Settings = field(default_factory=dict)
    caller: Caller | None = None


class Definition:
    """`watch` says when the list itself involves a table: always, or while there is a pipeline or a palette."""

    def __init__(self, name: int, caller: Caller | None = None) -> None:
        self.caller = caller  # of its glNewList
        self.first = self._segment = Segment(name)
        self.steps: list[Segment | Cut | CompiledCall] = [self.first]
        self.watch = Watch(0)
        self.has_table_calls = False
        self.in_trace = False
        self.hidden: list[int] = []  # the driver's lists that the host has made for it
        self.binds: set[TextureKey] = set()
        self.edits: set[LevelKey] = set()  # the images that it replaces parts of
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
        self.steps.append(held)
        function, args = held.call.function, held.call.named
        if function.role in (Role.CALL_LIST, Role.ATTRIB) or function.method == "list_base":
            self.flow.append(held.call)
        if function.role is Role.ATTRIB:
            self._count_push(-1 if function.pops else 1)
        elif function.binds_texture and args["target"] in targets.TEXTURE_BINDINGS:
            self.binds.add((args["target"], args["texture"]))
            self._segment.binds.add((args["target"], args["texture"]))
        elif function.updates and function.role is Role.IMAGE and args["target"] in targets.DIMENSIONS:
            self.edits.add((args["target"], args["level"]))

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

    def __init__(self, known: dict[int, Definition], call: Call, base: int) -> None:
        self.definitions: dict[int, Definition] = {}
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
        return {bound for definition in self.definitions.values() for bound in definition.binds}

    def matters(self, watched: Watch, outer_depth: int = 0) -> bool:
        """Whether the driver cannot be left to run it alone."""
        definitions = self.definitions.values()
        too_deep = outer_depth + self.depth > Constant.DEEPEST_WHOLE_LIST
        return any(each.watch & watched or (too_deep and each.first.tail) for each in definitions)
