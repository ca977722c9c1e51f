"""What all commands have in common: state, dispatch, errors and glBegin/glEnd."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from ....formats import gl
from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.gl.signatures import ENUM_KINDS, Function, Param, Role, extent
from ....formats.trace import Call, Numbers, Room
from ..outcome import NO_ERROR, Memory, Outcome, Values, as_type
from ..pixels import doubts
from ..pixels.doubts import Doubt
from ..profile import Profile
from ..store import INITIAL_MODES, Store, Variable

ERRORS = frozenset(range(gl.INVALID_ENUM, gl.INVALID_FRAMEBUFFER_OPERATION + 1)) | {gl.TABLE_TOO_LARGE}
_LAST_PRIMITIVE = 0x000E  # GL_PATCHES
_MOST_FLAGS = 16


class Stop(Exception):
    """Ends a command that has no effect."""


@dataclass(frozen=True, slots=True)
class Command:
    """A call whose pointers have been followed, ready to run or to be kept in a display list."""

    function: Function
    args: dict[str, Any]
    index: int
    source: bytes | None
    missing: str | None = None  # the extension for lack of which the driver refuses it


@dataclass(frozen=True, slots=True)
class Flag:
    """An error that was raised, or might have been: the one we take, and all that would be right."""

    taken: int
    allowed: frozenset[int]


INSIDE_BEGIN = Variable(False)
UNPOLLED = Variable[tuple[Flag, ...]](())  # raised since glBegin
_FLAGS = Variable[tuple[Flag, ...]](())  # for glGetError


class Core:
    """A command states its rules with `error_if` and `may_fail`, and calls `settle` before it acts."""

    def __init__(self, profile: Profile, objects: Store | None = None, new_store: Callable[[], Store] = Store) -> None:
        self.profile = profile
        self.new_store = new_store
        self.state = new_store()
        self.objects = new_store() if objects is None else objects  # textures, buffers and lists, shared
        self.state.update(INITIAL_MODES)
        self.call: Call
        self.command: Command
        self.outcome: Outcome
        self.layers = 1
        self.list_depth = 0
        self._previewing = False
        self._excused = False
        self._raised: list[Flag] = []
        self._certain: list[int] = []
        self._possible: dict[int, bool] = {}

    def execute(self, call: Call, index: int, layers: int = 1) -> Outcome:
        """With `layers`, the call stands for that many calls, whose payloads it has end to end."""
        self._start(call, index, layers)
        if call.function.is_note:
            self.outcome.error = self.outcome.allowed_errors = None
            return self.outcome
        if call.pending:
            self._latch(Flag(call.pending, frozenset({call.pending})))
        if self.profile.lacking and (missing := self._missing_extension(call)):
            self.outcome.missing = missing
            self.excuse(Doubt(doubts.lacks(missing)))
            self.command = replace(self.command, missing=missing)
        self.submit(self.command)
        if self.state[INSIDE_BEGIN] or bool(self.state[UNPOLLED]) or self._raised:
            self._conclude()
        return self.outcome

    def preview(self, call: Call) -> Outcome:
        """Whether a call would fail, and what it would read and write. Nothing changes."""
        self._start(call, 0, 1)
        self._previewing = True
        try:
            self.run(self.command)
        finally:
            self._previewing = False
        self.outcome.error = first_error(self._raised)
        return self.outcome

    def _start(self, call: Call, index: int, layers: int) -> None:
        function = call.function
        self.call, self.outcome, self.layers, self._raised = call, Outcome(index=index), layers, []
        self.command = Command(function, self.capture(function, call.named), index, call.source)
        if function.outputs and function.outputs[0].kind in ("pixels", "bytes"):
            rooms = [arg.size for arg in call.args if isinstance(arg, Room)]
            self.outcome.out = Memory(sum(rooms) * layers) if rooms else None

    def _missing_extension(self, call: Call) -> str | None:
        needed = extension_of(call)
        by_older_name = call.function.role is Role.TABLE or (call.args[:1] and call.args[0] in targets.IMAGING_TABLES)
        if needed == targets.IMAGING and by_older_name and targets.SGI_COLOR_TABLE not in self.profile.lacking:
            return None
        return needed if needed in self.profile.lacking else None

    def capture(self, function: Function, args: dict[str, Any]) -> dict[str, Any]:
        """The arguments with their pixel data read."""
        return args

    def submit(self, command: Command) -> None:
        self.run(command)

    def run(self, command: Command) -> None:
        self.command, self._certain, self._possible, self._excused = command, [], {}, False
        if command.missing:
            self.refused(command.missing)
            return
        function, args = command.function, command.args
        try:
            if self.state[INSIDE_BEGIN] and function.role not in (Role.END, Role.CALL_LIST):
                self.check_between_begin_and_end(function)
            if self.profile.judging:
                self.check_features()
            if limits := function.limits.values():  # `destination` holds the outputs to them
                self.error_if(min(args[name] for name in limits) < 0, gl.INVALID_VALUE)
                args = {name: value for name, value in args.items() if name not in limits}
            getattr(self, function.method)(**args)
        except Stop:
            pass

    def check_features(self) -> None:
        """States the rules that depend on the driver's version."""

    def refused(self, extension: str) -> None:
        """Stands in for a command that needs an extension which the driver lacks."""
        if self.list_depth:
            self.excuse(Doubt(doubts.follows_refusal(extension), self.command.index))

    def check_between_begin_and_end(self, function: Function) -> None:
        """§2.6.3"""
        if function.client_state:
            self.may_fail(True, gl.INVALID_OPERATION, by_default=True)
        else:
            self.error_if(True, gl.INVALID_OPERATION)

    def error_if(self, condition: object, *errors: int) -> None:
        """A rule of the specification. Of several errors, the first is canonical."""
        if condition:
            self._certain += errors

    def may_fail(self, condition: object, *errors: int, by_default: object = False) -> None:
        """A rule that the specification leaves to the implementation."""
        if condition:
            for error in errors:
                self._possible[error] = self._possible.get(error, False) or bool(by_default)

    def settle(self) -> None:
        """Stops the command if it fails. No error has priority over another (§2.5)."""
        if self._certain or self._possible:
            allowed = frozenset((*self._certain, *self._possible)) | (frozenset() if self._certain else NO_ERROR)
            by_default = (error for error, default in self._possible.items() if default)
            taken = self._certain[0] if self._certain else next(by_default, gl.NO_ERROR)
            if (observed := self.observed_error) is not None and observed in allowed and not self.has_failed:
                taken = observed
            self.flag(taken, ERRORS | NO_ERROR if self._excused else allowed)
            self._certain, self._possible = [], {}
            if taken:
                raise Stop
        if self._previewing:
            raise Stop

    def flag(self, taken: int, allowed: frozenset[int]) -> None:
        if len(self._raised) < _MOST_FLAGS or Flag(taken, allowed) not in self._raised:
            self._raised.append(Flag(taken, allowed))

    def cannot_judge(self, reason: str) -> NoReturn:
        """Ends a command that is about state outside this model."""
        self.settle()
        self.excuse(Doubt(reason))
        raise Stop

    def leave_unjudged(self, why: Doubt) -> None:
        """Of the commands in a display list, the first to say so gives the reason."""
        if self.outcome.judged:
            self.outcome.judged, self.outcome.doubts = False, (why,)

    def excuse(self, why: Doubt) -> None:
        """Neither the command's result nor its error is held against the driver. This does not end it."""
        self.leave_unjudged(why)
        self.flag(gl.NO_ERROR, ERRORS | NO_ERROR)
        self._excused = True

    @property
    def has_failed(self) -> bool:
        """Whether an earlier command of a display list accounts for the call's error."""
        return any(flag.taken for flag in self._raised)

    @property
    def observed_error(self) -> int | None:
        return self.call.error if self.profile.follows_driver else None

    @property
    def observed_values(self) -> Numbers | None:
        return self.call.out if self.profile.follows_driver and isinstance(self.call.out, tuple) else None

    def _conclude(self) -> None:
        """Turns the raised errors into the call's own. After glBegin they wait for glEnd."""
        outcome, flags = self.outcome, (*self.state[UNPOLLED], *self._raised)
        if self.state[INSIDE_BEGIN]:
            self.state[UNPOLLED] = tuple(dict.fromkeys(flags))
            outcome.error = outcome.allowed_errors = None
            return
        if self.state[UNPOLLED]:
            self.state[UNPOLLED] = ()
        flag = _first_of(flags)
        if outcome.judged or flag.taken:
            outcome.error, outcome.allowed_errors = flag.taken, flag.allowed
        else:
            outcome.error = outcome.allowed_errors = None
        if (observed := self.observed_error) is not None and observed in flag.allowed:
            flag = Flag(observed, frozenset({observed}))
        if flag.allowed != NO_ERROR and not self.call.added:
            self._latch(flag)

    def _latch(self, flag: Flag) -> None:
        if flag not in (flags := self.state[_FLAGS]) and len(flags) < _MOST_FLAGS:
            self.state[_FLAGS] = (*flags, flag)

    @property
    def pending_error(self) -> int:
        """What glGetError would return."""
        return first_error(flags) if (flags := self.state[_FLAGS]) else gl.NO_ERROR

    def get_error(self) -> None:
        """§2.5: one flag keeps the first error. A GL with more may return them in any order."""
        self.outcome.ret, self.outcome.allowed_rets = gl.NO_ERROR, NO_ERROR
        self.settle()
        if flags := self.state[_FLAGS]:
            first = _first_of(flags)
            self.outcome.ret, self.outcome.allowed_rets = first.taken, first.allowed
            returned = self.call.ret if self.profile.follows_driver else gl.NO_ERROR
            left = (first.allowed - {returned}) | NO_ERROR
            self.state[_FLAGS] = (Flag(gl.NO_ERROR, left),) if returned != gl.NO_ERROR and left != NO_ERROR else ()

    def begin(self, mode: int) -> None:
        self.error_if(mode > _LAST_PRIMITIVE, gl.INVALID_ENUM)
        self.may_fail(gl.POLYGON < mode <= _LAST_PRIMITIVE, gl.INVALID_ENUM, gl.INVALID_OPERATION)
        self.settle()
        self.state[INSIDE_BEGIN] = True

    def end(self) -> None:
        self.error_if(not self.state[INSIDE_BEGIN], gl.INVALID_OPERATION)
        self.settle()
        self.state[INSIDE_BEGIN] = False

    def answer(self, room: Room | None, *values: float) -> Values:
        """Gives the result of a typed query."""
        answer = Values(as_type(values, self.command.function.outputs[0].kind)[: room.size if room else 0])
        if room:
            self.outcome.out = answer
        return answer

    def numbers(self, values: Numbers | float | None) -> Numbers:
        """The array argument at its proper length. A short one leaves the result undefined."""
        param: Param = self.command.function.params[-1]
        if param.size is None:
            return (values,) if isinstance(values, int | float) else ()
        count = min(max(extent(param, self.command.args)[0], 0), 1 << 16)
        given = values if isinstance(values, tuple) else ()
        if len(given) < count:
            filler = 0 if param.kind in ENUM_KINDS | {"uint"} else float("nan")
            return given + (filler,) * (count - len(given))
        return given[:count]


def first_error(flags: Iterable[Flag]) -> int:
    return next((flag.taken for flag in flags if flag.taken), gl.NO_ERROR)


def _first_of(flags: tuple[Flag, ...]) -> Flag:
    """What glGetError after all of these returns."""
    allowed = frozenset().union(*(flag.allowed for flag in flags))
    certain = any(gl.NO_ERROR not in flag.allowed for flag in flags)
    return Flag(first_error(flags), allowed - NO_ERROR if certain else allowed)
