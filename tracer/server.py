"""Serves one recorded process until it ends."""

import struct
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..formats import gl
from ..formats.errors import TraceError
from ..formats.runs import FEWEST_ROUNDS
from ..formats.signatures import Role
from ..formats.trace import Call, Run
from .channels import FRAME, Channel, ProgramGone
from .dispatch import Answer, Dispatcher
from .emulation.extensions import Offer
from .live import LiveContext
from .permits import Permit, Permits
from .program import Program, decode_arguments
from .protocol import TABLE, Action, Frame, Watch
from .recorder import Recorder, ShareGroup
from .sink import Origin, Sink

QUESTION = struct.Struct("<IIQ")  # pending error, glBegin's mode plus one, hash of the ambient state
ANSWER = struct.Struct("<Q10I")  # as `struct answer` in native/calls.c

_SHARED_WATCH = Watch.TEXTURES | Watch.DRAWS | Watch.LISTS
_LONGEST_ROUND = 4

Header = tuple[int, int, int, int, int]


@dataclass(frozen=True)
class Options:
    emulate: str = "auto"
    probe: bool = False


class Server:
    def __init__(self, channel: Channel, sink: Sink, options: Options, note: Callable[[str], None]) -> None:
        self.channel = channel
        self.unfinished: tuple[Origin, Call] | None = None  # the call that the process died in
        self._sink, self._options, self._note = sink, options, note
        self._program = Program(channel)
        self._contexts: dict[int, Dispatcher] = {}
        self._groups: dict[int, ShareGroup] = {}
        self._permits = Permits()
        self._slots: dict[int, tuple[Dispatcher, Permit]] = {}
        self._recent: list[Header] = []  # the posts and polls since anything else

    def serve(self) -> None:
        try:
            while True:
                header: Header = FRAME.unpack(self.channel.receive(FRAME.size, expected=False))
                self._handle(header, self.channel.receive(header[-1]))
        except ProgramGone:
            self._find_unfinished()
        finally:
            self.channel.close()

    def _handle(self, header: Header, body: bytes) -> None:
        kind, a, b, c, _ = header
        if kind == Frame.POST:
            self._post(a, b, c, body)
        elif kind == Frame.POLL and a in self._contexts:
            self._contexts[a].recorder.journal.program_polled(b, c)
        else:
            self._recent.clear()
            if kind == Frame.ASK:
                self._ask(self._contexts[a], b, c, body)
            elif kind == Frame.HELLO:
                self._hello(a, b, bool(c))
            elif kind == Frame.GONE:
                self._forget(a)
            elif kind == Frame.NOTE:
                self._note(body.decode(errors="replace"))
            return
        self._recent = [*self._recent[-_LONGEST_ROUND + 1 :], header]
        self._take_rounds()

    def _hello(self, context: int, group: int, inherited: bool) -> None:
        live = LiveContext(self._program)
        if not live.legacy:
            self._note(
                f"a context of {live.driver} has no fixed-function pipeline, so no color tables; it is left alone"
            )
            self._reply(Answer(), Watch(0))
            return
        offer = Offer.make(self._options.emulate, live.extensions)
        recorder = Recorder(
            live, self._groups.setdefault(group, ShareGroup()), self._sink, offer, self._options.probe, inherited
        )
        self._sink.first = self._sink.first or recorder.journal.origin
        self._contexts[context] = Dispatcher(recorder, self._permits)
        self._program.send(Frame.AMBIENT, 0, [struct.pack(f"<{len(live.ambient_names)}I", *live.ambient_names)])
        self._reply(Answer(), self._contexts[context].watch())

    def _forget(self, context: int) -> None:
        gone = self._contexts.pop(context, None)
        self._slots = {slot: held for slot, held in self._slots.items() if held[0] is not gone}

    def _ask(self, dispatcher: Dispatcher, number: int, slot: int, body: bytes) -> None:
        function, recorder = TABLE[number], dispatcher.recorder
        pending, primitive, ambient_hash = QUESTION.unpack_from(body)
        recorder.live.inside_begin = bool(primitive)
        recorder.live.expect_ambient(ambient_hash)
        recorder.journal.note_error(pending)
        written = recorder.journal.written
        try:
            answer = dispatcher.answer(
                function, decode_arguments(function, body[QUESTION.size :]), primitive - 1 if primitive else None
            )
        except TraceError as error:
            self._note(f"{function.name} was left to the driver and is not recorded: {error}")
            answer = Answer(Action.FORWARD)
        if answer.permit:
            self._slots[slot] = dispatcher, answer.permit
        if recorder.journal.written != written and (not answer.permit or function.role is Role.ATTRIB):
            self._permits.end_epoch()
        self._reply(answer, dispatcher.watch())

    def _reply(self, answer: Answer, watch: Watch) -> None:
        permit = answer.permit
        terms = (permit.action, permit.size, permit.watch, permit.lasts) if permit else (Action.NONE, 0, 0, False)
        others = watch & _SHARED_WATCH if len(self._contexts) > 1 else 0
        fields = answer.ret or 0, answer.action, answer.error or 0, watch, others, self._permits.epoch, *terms, 0
        self._program.send(Frame.DONE, 0, [ANSWER.pack(*fields), answer.string])

    def _post(self, slot: int, pending: int, error: int, data: bytes) -> None:
        dispatcher, permit = self._slots[slot]
        recorder = dispatcher.recorder
        recorder.journal.note_error(pending)
        call = recorder.posted(permit, error, data)
        if permit.ambient is None:
            dispatcher.attrib_made(call)
        else:
            recorder.record_posted(permit, call)

    def _take_rounds(self) -> None:
        """If the last few frames repeat in what has arrived, takes all those rounds as one run."""
        ahead = self.channel.ahead()
        if len(ahead) < FEWEST_ROUNDS * FRAME.size:
            return
        following, recent = FRAME.unpack_from(ahead), self._recent
        if following not in recent or following[0] != Frame.POST:
            return
        headers = recent[len(recent) - 1 - recent[::-1].index(following) :]
        dispatcher, first = self._slots[following[1]]
        if not first.call.function.inputs or not all(self._repeatable(header, dispatcher, first) for header in headers):
            return
        size = sum(FRAME.size + header[-1] for header in headers)
        rounds = np.frombuffer(ahead, np.uint8, len(ahead) // size * size).reshape(-1, size)
        starts = np.cumsum([0] + [FRAME.size + header[-1] for header in headers]).tolist()[:-1]
        for count in (FEWEST_ROUNDS, len(rounds)):  # a glance first, so that a near miss costs little
            same = np.ones(min(count, len(rounds)), bool)
            for start, header in zip(starts, headers, strict=True):
                same &= (
                    rounds[:count, start : start + FRAME.size] == np.frombuffer(FRAME.pack(*header), np.uint8)
                ).all(axis=1)
            if (times := len(same) if same.all() else int(same.argmin())) < FEWEST_ROUNDS:
                return
        calls = [
            dispatcher.recorder.posted(
                self._slots[slot][1], error, rounds[:times, start + FRAME.size :][:, :length].tobytes()
            )
            if kind == Frame.POST
            else Call("glGetError", error=gl.NO_ERROR, ret=error)
            for start, (kind, slot, _, error, length) in zip(starts, headers, strict=True)
        ]
        dispatcher.recorder.record_rounds(Run(tuple(calls), times))
        self.channel.skip(times * size)

    def _repeatable(self, header: Header, dispatcher: Dispatcher, first: Permit) -> bool:
        kind, a, pending, _, _ = header
        if kind == Frame.POLL:
            return not pending and self._contexts.get(a) is dispatcher
        owner, permit = self._slots[a]
        return not pending and owner is dispatcher and permit.ambient == first.ambient

    def _find_unfinished(self) -> None:
        for dispatcher in self._contexts.values():
            if call := dispatcher.recorder.in_driver:
                journal = dispatcher.recorder.journal
                self.unfinished = journal.origin, journal.stamp(call)
        if frame := self.channel.unfinished():
            dispatcher, permit = self._slots[FRAME.unpack_from(frame)[1]]
            if permit.action is Action.FORWARD_AND_POST and permit.ambient:
                call = dispatcher.recorder.posted(permit, None, frame[FRAME.size :]).answered()
                dispatcher.recorder.journal.catch_up(call, permit.ambient)
                self.unfinished = dispatcher.recorder.journal.origin, call
