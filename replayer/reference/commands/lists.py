"""Display lists (§5.4). A command's pixels are read when it is compiled, and the rest when it runs."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, replace

from ....formats import gl, limits
from ....formats.errors import TraceError
from ....formats.gl.lists import BYTES_PER_OFFSET, NAMES, list_offsets
from ....formats.gl.targets import PROXIES
from ....formats.trace import Numbers
from ..profile import Profile
from ..store import INITIAL_MODES, Store, Variable, VariableArray
from .core import Command
from .storage import Access, Payload, Storage

_PIXELS_PER_COMMAND = 1024


@dataclass(frozen=True, slots=True)
class Draft:
    """The list being compiled, as its last command and the draft before that."""

    name: int
    mode: int
    last: object = None
    before: "Draft | None" = None

    def commands(self) -> tuple[object, ...]:
        commands, draft = [], self
        while draft.before:
            commands.append(draft.last)
            draft = draft.before
        return tuple(reversed(commands))


LIST = VariableArray[tuple[object, ...]]((), is_mode=False)  # by name, among the shared objects
_DRAFT = Variable[Draft | None](None)
INITIAL_MODES[gl.LIST_BASE] = 0


class Lists(Storage):
    def __init__(self, profile: Profile, objects: Store | None = None, new_store: Callable[[], Store] = Store) -> None:
        super().__init__(profile, objects, new_store)
        self._work = self._credit = 0
        self._reached: set[int] = set()

    @property
    def draft(self) -> Draft | None:
        return self.state[_DRAFT]

    def is_compiled(self, command: Command) -> bool:
        proxy = command.function.takes_proxy and command.args["target"] in PROXIES
        return command.function.compiled and not proxy

    def compile(self, command: object) -> None:
        assert self.draft
        self.state[_DRAFT] = replace(self.draft, last=command, before=self.draft)

    def submit(self, command: Command) -> None:
        if self._work:
            self._work, self._credit, self._reached = 0, 0, set()
        draft = self.draft
        if draft and self.is_compiled(command):
            if draft.mode == gl.COMPILE and self._refuses_buffer_at_once(command):
                return
            self.compile(command)
            if draft.mode == gl.COMPILE:
                return
        self.run(command)

    def _refuses_buffer_at_once(self, command: Command) -> bool:
        """The specification does not say whether a bad buffer access fails now or when the list runs."""
        if command.missing or not any(
            isinstance(arg, Payload) and arg.access not in (None, Access()) for arg in command.args.values()
        ):
            return False
        refused = self.observed_error == gl.INVALID_OPERATION
        self.flag(gl.INVALID_OPERATION if refused else gl.NO_ERROR, frozenset({gl.NO_ERROR, gl.INVALID_OPERATION}))
        return refused

    def new_list(self, name: int, mode: int) -> None:
        self.error_if(name == 0, gl.INVALID_VALUE)
        self.error_if(mode not in (gl.COMPILE, gl.COMPILE_AND_EXECUTE), gl.INVALID_ENUM)
        self.error_if(self.draft, gl.INVALID_OPERATION)
        self.settle()
        self.state[_DRAFT] = Draft(name, mode)

    def end_list(self) -> None:
        draft = self.draft
        self.error_if(draft is None, gl.INVALID_OPERATION)
        self.settle()
        assert draft
        self.objects[LIST, draft.name], self.state[_DRAFT] = draft.commands(), None

    def delete_lists(self, name: int, range: int) -> None:
        self.error_if(range < 0, gl.INVALID_VALUE)
        self.settle()
        for doomed in [each for each in self.objects.indices(LIST) if name <= each < name + range]:
            self.objects.remove((LIST, doomed))

    def call_list(self, name: int) -> None:
        self.may_fail(name == 0, gl.INVALID_VALUE, by_default=True)
        self.settle()
        self.run_list(name)

    def list_base(self, base: int) -> None:
        self.settle()
        self.state[gl.LIST_BASE] = base

    def call_lists(self, n: int, type: int, lists: Numbers | None) -> None:
        self.error_if(n < 0, gl.INVALID_VALUE)
        self.error_if(type not in BYTES_PER_OFFSET, gl.INVALID_ENUM)
        self.settle()
        base, words = int(self.state[gl.LIST_BASE]), self.numbers(lists) if lists else ()
        for offset in list_offsets(struct.pack(f"<{len(words)}I", *words), type, len(words)):
            self._count_work(1, first_time=not self.list_depth)
            self.run_list((base + offset) % NAMES)

    def _count_work(self, weight: int, first_time: bool) -> None:
        """Nested lists can multiply work without end, so what a call repeats very often counts against the trace."""
        self._work += 1
        if self._work > limits.LIST_COMMANDS:
            raise TraceError(f"a display list runs more than the limit of {limits.LIST_COMMANDS:,} commands")
        self._credit += weight * (limits.FREE_REPEATS - 1) if first_time else -weight
        if self._credit < 0:
            repeated, self._credit = -self._credit, 0
            self.profile.budget.repeat(repeated)

    def run_list(self, name: int) -> None:
        depth = self.list_depth
        if depth >= limits.LIST_DEPTH:
            return
        self.list_depth = depth + 1
        first_time = name not in self._reached
        try:
            for command in self.objects[LIST, name]:
                self._count_work(_weight(command), first_time)
                self._reached.add(name)
                self.run_compiled(command)
        finally:
            self.list_depth = depth

    def run_compiled(self, command: object) -> None:
        assert isinstance(command, Command)
        self.run(command)


def _weight(command: object) -> int:
    """A command counts as several if it has many pixels."""
    if not isinstance(command, Command) or "width" not in command.args:
        return 1
    pixels = abs(command.args["width"] * command.args.get("height", 1) * command.args.get("depth", 1))
    return 1 + min(pixels, limits.IMAGE_PIXELS) // _PIXELS_PER_COMMAND
