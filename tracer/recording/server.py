"""Serves one recorded process until it ends."""

import struct
from collections.abc import Callable
from dataclasses import dataclass

from ...formats.errors import TraceError
from ...formats.gl.signatures import Role
from ...formats.trace import Call
from ..emulation.extensions import Offer
from ..wire.channels import FRAME, Channel, Header, ProgramGone
from ..wire.live_context import LiveContext
from ..wire.program import Program, decode_arguments
from ..wire.protocol import TABLE, Action, Frame, Watch
from .answers.answer import Answer
from .answers.dispatcher import Dispatcher
from .answers.permits import Permits
from .context.recorder import Recorder, ShareGroup
from .posts import Posts
from .sink import Origin, Sink

QUESTION = struct.Struct("<IIQ")  # pending error, glBegin's mode plus one, hash of the ambient state
ANSWER = struct.Struct("<Q10I")  # as `struct answer` in native/calls.c

_SHARED_WATCH = int(Watch.TEXTURES | Watch.DRAWS | Watch.LISTS)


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
        self._posts = Posts(channel, self._contexts)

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
        if kind in (Frame.POST, Frame.PATCH, Frame.POLL):
            self._posts.take(header, body)
            return
        self._posts.interrupt()
        if kind == Frame.ASK:
            self._ask(self._contexts[a], b, c, body)
        elif kind == Frame.HELLO:
            self._hello(a, b, bool(c))
        elif kind == Frame.GONE:
            self._forget(a)
        elif kind == Frame.NOTE:
            self._note(body.decode(errors="replace"))

    def _hello(self, context: int, group: int, inherited: bool) -> None:
        live = LiveContext(self._program)
        if not live.legacy:
            self._note(
                f"a context of {live.driver} has no fixed-function pipeline, so no color tables; it is left alone"
            )
            self._reply(Answer(), 0)
            return
        offer = Offer.make(self._options.emulate, live.extensions, live.driver.gl_version)
        recorder = Recorder(
            live, self._groups.setdefault(group, ShareGroup()), self._sink, offer, self._options.probe, inherited
        )
        self._sink.first = self._sink.first or recorder.journal.origin
        self._contexts[context] = Dispatcher(recorder, self._permits)
        self._program.send(Frame.AMBIENT, 0, [struct.pack(f"<{len(live.ambient_names)}I", *live.ambient_names)])
        self._reply(Answer(), self._contexts[context].watch())

    def _forget(self, context: int) -> None:
        gone = self._contexts.pop(context, None)
        self._posts.slots = {slot: held for slot, held in self._posts.slots.items() if held[0] is not gone}

    def _ask(self, dispatcher: Dispatcher, number: int, slot: int, body: bytes) -> None:
        function, recorder = TABLE[number], dispatcher.recorder
        pending, primitive, ambient_hash = QUESTION.unpack_from(body)
        recorder.live.inside_begin = bool(primitive)
        recorder.live.expect_ambient(ambient_hash)
        recorder.journal.note_error(pending)
        written, recorder.last_forwarded = recorder.journal.written, None
        try:
            answer = dispatcher.answer(
                function, decode_arguments(function, body[QUESTION.size :]), primitive - 1 if primitive else None
            )
        except TraceError as error:
            self._note(f"{function.name} was left to the driver and is not recorded: {error}")
            made: Call | None = recorder.last_forwarded
            answer = Answer(error=made.error, ret=made.ret) if made else Answer(Action.FORWARD)
        if answer.permit:
            self._posts.slots[slot] = dispatcher, answer.permit
        if recorder.journal.written != written and (not answer.permit or function.role is Role.ATTRIB):
            self._permits.end_epoch()
        self._reply(answer, dispatcher.watch())

    def _reply(self, answer: Answer, watch: int) -> None:
        permit = answer.permit
        terms = (permit.action, permit.size, permit.watch, permit.lasts) if permit else (Action.NONE, 0, 0, False)
        others = watch & _SHARED_WATCH if len(self._contexts) > 1 else 0
        fields = answer.ret or 0, answer.action, answer.error or 0, watch, others, self._permits.epoch, *terms, 0
        self._program.send(Frame.DONE, 0, [ANSWER.pack(*fields), answer.string])

    def _find_unfinished(self) -> None:
        for dispatcher in self._contexts.values():
            if call := dispatcher.recorder.in_driver:
                journal = dispatcher.recorder.journal
                self.unfinished = journal.origin, journal.stamp(call)
        if posted := self._posts.unfinished():
            self.unfinished = posted[0].recorder.journal.origin, posted[1]
