"""The approvals that one process has been given, and the state that each of its contexts is in."""

import itertools
import struct
from dataclasses import dataclass, field, replace

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import TYPES
from ....formats.gl.signatures import STRUCT_CODES, Function, Role
from ....formats.trace import Call
from ....replayer.reference import Settings
from ...emulation.planning import Plan
from ...wire.plans import Effect, Sink
from ...wire.protocol import NUMBERS, Action, Approve
from ..answers.answer import Answer
from ..context import journal
from ..context.recorder import Recorder
from ..context.routing import Route
from .mirror import tag_of
from .states import State
from .terms import terms_for

_MOST_APPROVALS = 8192
_MOST_CONVERSIONS = 256  # of 16-bit pixels, each of which may keep 256 KiB in the interposer
_PASSING = (Role.SWITCH, Role.TRANSFER, Role.MATRIX, Role.STRING, Role.IMAGE, Role.TEXTURE)

Modes = tuple[tuple[int, float], ...]  # names and values


@dataclass(eq=False)
class Approval:
    """What the host needs to turn a post back into a call."""

    recorder: Recorder
    terms: Approve
    call: Call  # the one that it was given for, less its payload
    settings: Settings  # those that it reads
    binding_target: int | None
    before: State
    after: State
    size: int  # of what it writes to memory
    bits: tuple[int, ...]  # of the frame buffer that it reads
    modes: dict[tuple[int, ...], Modes] = field(default_factory=dict)  # the settings, by unit, buffer and unpack skips


@dataclass(frozen=True)
class Asked:
    """A call that the host has just answered."""

    recorder: Recorder
    function: Function
    answer: Answer
    approvable: bool
    recorded: bool  # something was written to the trace


class Approvals:
    def __init__(self) -> None:
        self.by_number: dict[int, Approval] = {}
        self.states: dict[Recorder, State] = {}
        self._numbers = itertools.count(1)
        self._given = self._conversions = 0

    def add_context(self, recorder: Recorder) -> None:
        self.states[recorder] = State.of(recorder.model)

    def remove_context(self, recorder: Recorder) -> None:
        del self.states[recorder]
        self.by_number = {number: each for number, each in self.by_number.items() if each.recorder is not recorder}

    def follow(self, asked: Asked) -> None:
        """Notes what an answer has changed, and approves calls like it if it can."""
        recorder, answer, before = asked.recorder, asked.answer, self.states[asked.recorder]
        if asked.recorded and not asked.function.asks:
            self.states[recorder] = State.of(recorder.model)
        if not asked.approvable or recorder.live.program.remembered:
            return
        if not answer.capture and (terms := _for_unrecorded(asked)):
            recorder.live.program.send(self._numbered(recorder, terms))
        is_whole = answer.route in (Route.DRIVER, Route.EMULATE)
        if answer.capture and is_whole and (plan := terms_for(recorder, answer.capture, answer.route is Route.EMULATE)):
            self._give(recorder, answer, plan, before)

    def _numbered(self, recorder: Recorder, terms: Approve) -> Approve:
        forget_others = self._given >= _MOST_APPROVALS or self._conversions >= _MOST_CONVERSIONS
        if forget_others:
            self.by_number.clear()
            self._given = self._conversions = 0
        self._given += 1
        self._conversions += terms.type in TYPES and TYPES[terms.type].size == 2
        return terms._replace(number=next(self._numbers), forget_others=forget_others, **self.states[recorder].fields)

    def _give(self, recorder: Recorder, answer: Answer, plan: Plan, before: State) -> None:
        capture = answer.capture
        assert capture
        call = replace(capture.call.with_bytes(lambda _: b""), pending=None, source=None)
        target, settings = journal.binding_read_by(call), _settings_read_by(call, recorder)
        terms = self._numbered(recorder, plan.terms)._replace(
            posted=True,
            reads_transfer=bool(journal.transfer_read_by(call)),
            made_as=NUMBERS[answer.made_as] + 1 if answer.made_as else 0,
            tag=tag_of(recorder.model.bound(target)) if target else 0,
        )
        size = capture.placements["room"].end if terms.sink == Sink.MEMORY else 0
        if size:  # each post has an error of its own, which decides what the output is
            call.error = gl.NO_ERROR
        after = self.states[recorder]
        self.by_number[terms.number] = Approval(
            recorder, terms, call, settings, target, before, after, size, capture.bits
        )
        recorder.live.program.send(terms, plan.body)


def _settings_read_by(call: Call, recorder: Recorder) -> Settings:
    """Transfer modes that are not all neutral are posted by themselves."""
    pnames, settings = list(journal.storage_read_by(call)), recorder.live.settings
    if all(settings[pname] == value for pname, value in targets.CORE_TRANSFER.items()):
        pnames += journal.transfer_read_by(call)
    if call.function.role is Role.PIXEL_MAP:
        pnames.append(gl.PIXEL_UNPACK_BUFFER_BINDING)
    if journal.reads_active_texture(call):
        pnames.append(gl.ACTIVE_TEXTURE)
    return {pname: settings[pname] for pname in pnames}


def _for_unrecorded(asked: Asked) -> Approve | None:
    function, answer = asked.function, asked.answer
    if answer.constant:
        size = struct.calcsize(STRUCT_CODES[function.outputs[0].kind]) if function.outputs else 0
        return Approve(Action.EMULATE, effect=Effect.ANSWER, size=size)
    passes = answer.action is Action.FORWARD and not asked.recorded
    return Approve(Action.FORWARD) if passes and function.role in _PASSING else None
