"""The approvals that one process has been given, and the state that each of its contexts is in."""

import itertools
import struct
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.signatures import STRUCT_CODES, Function, Role
from ....formats.limits import MIB
from ....formats.trace import Call
from ....replayer.drivers.own_calls import OwnCall
from ....replayer.reference import Settings
from ...wire.program import encoded
from ...wire.protocol import Action, Approve, Effect
from ..answers.answer import Answer
from ..context import journal
from ..context.recorder import Recorder
from ..context.routing import Route
from .states import State, States
from .terms import Terms, TermsFor

_MOST_APPROVALS = 8192
_MOST_BYTES = 32 * MIB  # of their lookups
_DRAWS = (Role.BEGIN, Role.DRAW, Role.CALL_LIST)
_BY_STATE_ALONE = (Role.SWITCH, Role.TRANSFER, Role.MATRIX, Role.STRING)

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
    modes: dict[tuple[int, ...], Modes] = field(default_factory=dict)  # the settings, by unit and unpack skips


@dataclass(frozen=True)
class Asked:
    """A call that the host has just answered."""

    recorder: Recorder
    function: Function
    args: tuple[float, ...]
    key: int
    answer: Answer
    recorded: bool  # something was written to the trace
    uploaded: bool  # the host has changed a texture on the driver
    before: list[OwnCall]  # what a draw has needed besides,
    after: list[OwnCall]  # and what undoes that


class Approvals:
    def __init__(self, recording: bool) -> None:
        self.epoch = 1
        self.by_number: dict[int, Approval] = {}
        self.states: dict[Recorder, State] = {}
        self._recording = recording
        self._all_states = States()
        self._numbers = itertools.count(1)
        self._given = self._bytes = 0
        self._has_watched_draws = False  # in any context, so that the host could upload textures
        self._sightings: set[Hashable] = set()

    def add_context(self, recorder: Recorder) -> None:
        self.states[recorder] = self._all_states.of(recorder.model)

    def remove_context(self, recorder: Recorder) -> None:
        del self.states[recorder]
        self.by_number = {number: each for number, each in self.by_number.items() if each.recorder is not recorder}

    def follow(self, asked: Asked) -> None:
        """Notes what an answer has changed, and approves calls like it if it can."""
        recorder, before = asked.recorder, self.states[asked.recorder]
        if asked.recorded:
            self.states[recorder] = self._all_states.of(recorder.model)
        self._has_watched_draws = self._has_watched_draws or recorder.draws.wanted
        terms = self._terms(asked, before) if asked.key else None
        if asked.uploaded or (asked.recorded and (terms is None or asked.function.method == "tex_image")):
            self.epoch = self.epoch % 0xFFFFFFFF + 1
        if terms:
            self._give(asked, terms, before)

    def _terms(self, asked: Asked, before: State) -> Terms | None:
        function, answer = asked.function, asked.answer
        draws = function.role in _DRAWS or function.draws_pixels
        # What a draw needs then depends on textures that are no part of its key, and that any context may change.
        host_watches = draws and self._has_watched_draws
        if host_watches and asked.uploaded:
            return None
        terms = self._for_recorded(asked, before) if answer.capture else _for_unrecorded(asked, draws)
        if terms and asked.after:
            first = encoded(asked.before)
            message = Approve(Action.FORWARD, Effect.SURROUND, size=len(first))
            terms = None if answer.capture else Terms(message, first + encoded(asked.after))
        if terms and host_watches:
            return replace(terms, message=terms.message._replace(lasts=False))
        return terms

    def _for_recorded(self, asked: Asked, before: State) -> Terms | None:
        recorder, answer = asked.recorder, asked.answer
        assert answer.capture
        if recorder.prober or answer.route not in (Route.DRIVER, Route.EMULATE):
            return None
        after = self.states[recorder]
        switches_units = before.imaging.texture_table_units != after.imaging.texture_table_units
        if switches_units and targets.TEXTURE_TABLE in recorder.offer.emulated:  # which changes who does the uploads
            return None

        def seen_before(detail: Hashable) -> bool:
            if len(self._sightings) >= _MOST_APPROVALS:
                self._sightings.clear()
            seen = (asked.key, detail) in self._sightings
            self._sightings.add((asked.key, detail))
            return seen

        return TermsFor(recorder, answer.capture, answer.route is Route.EMULATE, seen_before).decide()

    def _give(self, asked: Asked, terms: Terms, before: State) -> None:
        recorder, capture, after = asked.recorder, asked.answer.capture, self.states[asked.recorder]
        forget_others = self._given >= _MOST_APPROVALS or self._bytes >= _MOST_BYTES
        if forget_others:
            self.by_number.clear()
            self._given = self._bytes = 0
        self._given, self._bytes = self._given + 1, self._bytes + len(terms.body)
        message = terms.message._replace(
            number=next(self._numbers),
            forget_others=forget_others,
            posted=capture is not None and (self._recording or terms.changes_state),
            state=after.number,
            watch=after.watch,
            shared_palette=after.shared_palette,
        )
        if capture and message.posted:
            call = capture.call.with_bytes(lambda _: b"")
            call.pending = None
            settings, target = _settings_read_by(call, recorder), journal.binding_read_by(call)
            self.by_number[message.number] = Approval(recorder, message, call, settings, target, before, after)
        recorder.live.program.send(message, terms.body)


def _settings_read_by(call: Call, recorder: Recorder) -> Settings:
    pnames = [*journal.storage_read_by(call), *journal.transfer_read_by(call)]
    if journal.reads_active_texture(call):
        pnames.append(gl.ACTIVE_TEXTURE)
    return {pname: recorder.live.settings[pname] for pname in pnames}


def _for_unrecorded(asked: Asked, draws: bool) -> Terms | None:
    function, answer = asked.function, asked.answer
    if answer.constant:
        size = struct.calcsize(STRUCT_CODES[function.outputs[0].kind]) if function.outputs else 0
        return Terms(Approve(Action.EMULATE, Effect.ANSWER, size=size))
    if answer.action is not Action.FORWARD or asked.recorded or asked.uploaded:
        return None
    if draws or function.role in _BY_STATE_ALONE:
        return Terms(Approve(Action.FORWARD))
    if function.role in (Role.IMAGE, Role.TEXTURE) and not function.deletes_textures:
        return Terms(Approve(Action.FORWARD, lasts=False))
    return None
