"""Serves one recorded process until it ends."""

import struct
from collections.abc import Callable
from dataclasses import dataclass

from ...formats.errors import TraceError
from ...formats.gl.signatures import Role
from ...formats.trace import Call
from ..emulation.extensions import Offer
from ..wire.channels import Channel, ProgramGone
from ..wire.live_context import LiveContext
from ..wire.program import Program, decode_arguments
from ..wire.protocol import TABLE, Action, Ask, Done, FromProgram, Gone, Hello, Note, Patch, Poll, Post, Welcome
from ..wire.rules import Watch
from .answers.answer import Answer
from .answers.approvals import Approvals
from .answers.dispatcher import Dispatcher
from .context.recorder import Recorder, ShareGroup
from .posts import Posts
from .sink import Origin, Sink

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
        self._approvals = Approvals()
        self._posts = Posts(channel, self._contexts)

    def serve(self) -> None:
        try:
            while True:
                self._handle(*self.channel.next_message(expected=False))
        except ProgramGone:
            self._find_unfinished()
        finally:
            self.channel.close()

    def _handle(self, message: FromProgram, body: bytes) -> None:
        if isinstance(message, Post | Patch | Poll):
            self._posts.take(message, body)
            return
        self._posts.interrupt()
        match message:
            case Ask():
                self._ask(message, body)
            case Hello():
                self._hello(message.context, message.share_group, bool(message.inherited))
            case Gone():
                self._forget(message.context)
            case Note():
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
        self._contexts[context] = Dispatcher(recorder, self._approvals)
        self._program.send(Welcome(), struct.pack(f"<{len(live.setting_names)}I", *live.setting_names))
        self._reply(Answer(), self._contexts[context].watch())

    def _forget(self, context: int) -> None:
        gone = self._contexts.pop(context, None)
        self._posts.slots = {slot: held for slot, held in self._posts.slots.items() if held[0] is not gone}

    def _ask(self, ask: Ask, body: bytes) -> None:
        function, dispatcher = TABLE[ask.function], self._contexts[ask.context]
        recorder, primitive = dispatcher.recorder, ask.primitive
        recorder.live.inside_begin = bool(primitive)
        recorder.live.expect_settings(ask.settings_hash)
        recorder.journal.note_error(ask.pending)
        written, recorder.last_forwarded = recorder.journal.written, None
        try:
            answer = dispatcher.answer(function, decode_arguments(function, body), primitive - 1 if primitive else None)
        except TraceError as error:
            self._note(f"{function.name} was left to the driver and is not recorded: {error}")
            made: Call | None = recorder.last_forwarded
            answer = Answer(error=made.error, ret=made.ret) if made else Answer(Action.FORWARD)
        if answer.approval:
            self._posts.slots[ask.approval] = dispatcher, answer.approval
        if recorder.journal.written != written and (not answer.approval or function.role is Role.ATTRIB):
            self._approvals.end_epoch()
        self._reply(answer, dispatcher.watch())

    def _reply(self, answer: Answer, watch: int) -> None:
        approval = answer.approval
        terms = (
            (approval.action, approval.size, approval.watch, approval.lasts) if approval else (Action.NONE, 0, 0, False)
        )
        others = watch & _SHARED_WATCH if len(self._contexts) > 1 else 0
        done = Done(answer.action, answer.error or 0, answer.ret or 0, watch, others, self._approvals.epoch, *terms)
        self._program.send(done, answer.string)

    def _find_unfinished(self) -> None:
        for dispatcher in self._contexts.values():
            if call := dispatcher.recorder.in_driver:
                journal = dispatcher.recorder.journal
                self.unfinished = journal.origin, journal.stamp(call)
        if posted := self._posts.unfinished():
            self.unfinished = posted[0].recorder.journal.origin, posted[1]
