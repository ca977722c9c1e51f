"""Serves one recorded process until it ends."""

import contextlib
import gc
import struct
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ...formats import fast_paths, gl
from ...formats.errors import TraceError
from ...formats.gl.signatures import Function
from ...formats.marks import FrameEnd, as_ends
from ...formats.trace import Call
from ..emulation.extensions import Offer, Wishes
from ..emulation.textures import FAULTS
from ..wire.channels import Channel, ProgramGone
from ..wire.live_context import LiveContext
from ..wire.program import Diverged, Program, decode_arguments
from ..wire.protocol import (
    TABLE,
    Action,
    Ask,
    Asking,
    Attached,
    CalledFrom,
    Crashed,
    Done,
    Fault,
    Framed,
    FromProgram,
    Gone,
    Hello,
    Listed,
    NativeSite,
    Note,
    Orphaned,
    Poll,
    PythonSite,
    Screenshot,
    Unlisted,
    Used,
    Warned,
)
from ..wire.rules import Watch
from ..wire.tracked import ASKED_SETTINGS
from .answers.answer import Answer
from .answers.dispatcher import Dispatcher
from .context.adoption import adopt_imaging
from .context.recorder import NewContext, Recorder, ShareGroup
from .context.uses import Uses, as_call, is_change
from .fast_paths.approvals import Approvals, Asked
from .fast_paths.dispatcher import FastDispatcher
from .fast_paths.listed import definition_from
from .fast_paths.posts import Posts
from .fast_paths.welcome import aliases, welcome
from .long_strings import StringRead
from .process_writer import ProcessWriter
from .screenshots import screenshot
from .sink import Sink, TracedContext
from .sites import Sites
from .slow_path.dispatcher import SlowDispatcher

_SHARED_WATCH = int(Watch.TEXTURES | Watch.OBJECTS | Watch.DRAWS | Watch.LISTS)


@dataclass(frozen=True)
class Options:
    wishes: Wishes
    probe: bool = False
    callers: bool = False
    screenshots: int = 0  # one for so many frames
    frames: range | None = None  # that the trace is cut to


class Server:
    def __init__(self, channel: Channel, sink: Sink, options: Options, note: Callable[[str], None]) -> None:
        self.channel = channel
        self.unfinished: tuple[TracedContext, Call] | None = None  # the call that the process died in
        self.advice: str | None = None  # if it has crashed
        self._string_read, self._warned = StringRead(), set[str]()
        self._sink, self._options, self._note = sink, options, note
        self.process_writer, self._sites = ProcessWriter(sink), Sites(note)
        self._program = Program(channel)
        self._contexts: dict[int, Dispatcher] = {}
        self._left_alone: dict[int, tuple[LiveContext, TracedContext]] = {}  # but for their screenshots
        self._groups: dict[int, ShareGroup] = {}
        self._recording = recording = sink.output is not None
        self._approvals = Approvals()
        self._uses, self._used_targets = Uses(), 0
        self._posts = Posts(
            self._approvals,
            lambda context: self._contexts[context].recorder,
            self.process_writer,
            self._sites,
            self._uses,
            recording,
        )

    def serve(self) -> None:
        try:
            while True:
                if posted := self.channel.next_posts():
                    with self._surviving("some calls are not recorded"):
                        self._posts.take(*posted)
                else:
                    self._handle(*self.channel.next_message())
                while self._program.set_aside:
                    self._handle(*self._program.set_aside.pop(0))
                self.process_writer.catch_up()
        except ProgramGone:
            self.advice = self._string_read.advice()
            self._find_unfinished()
        finally:
            self.channel.close()
            self._sites.close()

    @contextlib.contextmanager
    def _surviving(self, consequence: str) -> Iterator[None]:
        """A fault of ours costs the program one call's emulation, and no more."""
        try:
            yield
        except ProgramGone:
            raise
        except TraceError as error:
            self._program.forget_answer()
            self._note(f"{consequence}: {error}")
        except Exception as error:
            self._program.forget_answer()
            place = traceback.extract_tb(error.__traceback__)[-1]
            self._note(f"{consequence}: internal error at {Path(place.filename).name}:{place.lineno}, {error!r}")

    def _handle(self, message: FromProgram, body: bytes) -> None:
        self._program.begin_answer(takes_turns=False)
        with self._surviving("the emulation may have missed some calls"):
            self._posts.settle()
        if isinstance(message, Ask):
            self._ask(message, body)
        elif isinstance(message, Hello):
            self._hello(message)
        elif isinstance(message, Screenshot):
            with self._surviving("a screenshot is missing"):
                self._take_screenshot(message)
            self._let_go_on(message.context)
        else:
            with self._surviving("the trace may lack a call"):
                self._take(message, body)

    def _take(self, message: FromProgram, body: bytes) -> None:
        """A message that nobody waits for."""
        match message:
            case Poll():
                self._contexts[message.context].recorder.journal.program_polled(message.pending, message.returned)
            case Used():
                recorder = self._contexts[message.context].recorder
                units = self._approvals.states[recorder].imaging.texture_table_units
                if recorder.group.used_targets and self._uses.admit(message, units, recorder.is_indexed):
                    recorder.journal.write(as_call(message))
            case Listed():
                lists = self._contexts[message.context].recorder.lists
                lists.define(message.name, definition_from(message, body, self._sites.by_number))
                lists.write(message.name)
            case Unlisted():
                self._contexts[message.context].recorder.lists.delete(Call("glDeleteLists", message[1:]))
            case Warned():
                self._warn(TABLE[message.function], FAULTS[Fault(message.fault)])
            case Attached():
                self._contexts[message.context].recorder.group.attached.add(message.texture)
            case Orphaned() if message.context in self._contexts:
                self._contexts[message.context].recorder.follow_orphan(message)
            case Crashed() if advice := self._string_read.advice():
                self._note(advice)
            case Gone():
                self._forget(message.context)
                self._forget_group(message.share_group)
            case Framed():
                self.process_writer.end_frames(as_ends([FrameEnd(0, bool(message.flush), message.context)]))
            case CalledFrom():
                self.process_writer.called_from(self._sites.by_number.get(message.site))
            case NativeSite():
                self._sites.add_native(message, body)
            case PythonSite():
                self._sites.add_python(message, body)
            case Note():
                self._note(body.decode(errors="replace"))

    def _hello(self, hello: Hello) -> None:
        with self._surviving("a context is left alone"):
            self._take_context(hello)
        self._let_go_on(hello.context)

    def _let_go_on(self, context: int) -> None:
        if dispatcher := self._contexts.get(context):
            self._reply(dispatcher, Answer())
        else:
            every = self._options.screenshots if context in self._left_alone else 0
            uses = self._used_targets if self._recording else 0
            self._program.finish(Done(Action.NONE, notes_frames=every > 0, notes_uses=uses, screenshots=every))

    def _take_screenshot(self, message: Screenshot) -> None:
        if dispatcher := self._contexts.get(message.context):
            recorder = dispatcher.recorder
            recorder.live.inside_begin = False
            recorder.live.forget_settings()
            live, origin, path = recorder.live, recorder.journal.origin, recorder.model.driver_path()
        else:
            (live, origin), path = self._left_alone[message.context], None
        if call := screenshot(live, path, bool(message.flush)):
            self.process_writer.write(origin, call)

    def _take_context(self, hello: Hello) -> None:
        live = LiveContext(self._program)
        self._sink.saw_a_context = True
        if not live.legacy and self._options.screenshots:
            self._left_alone[hello.context] = live, TracedContext(live.driver, live.framebuffer)
            return
        if not live.legacy:
            kind = "is one of OpenGL ES" if "OpenGL ES" in live.driver.version else "has no fixed-function pipeline"
            self._note(f"a context of {live.driver} {kind}, and so has no color tables; it is left alone")
            return
        offer = Offer.make(self._options.wishes, live)
        group = self._groups.setdefault(hello.share_group, ShareGroup())
        new = NewContext(live, group, self.process_writer, offer, self._options.probe, bool(hello.inherited))
        is_fast = hello.native and fast_paths.enabled()
        dispatcher = FastDispatcher(new) if is_fast else SlowDispatcher(new, sees_all_draws=bool(hello.native))
        recorder = dispatcher.recorder
        self._sink.first = self._sink.first or recorder.journal.origin
        self._program.send(welcome(recorder), aliases(live))
        if recorder.inherited and recorder.model.driver_has_imaging:
            adopt_imaging(recorder.journal, recorder.adopt)
        self._approvals.add_context(recorder)
        self._contexts[hello.context] = dispatcher

    def _forget_group(self, number: int) -> None:
        if number in self._groups and self._groups.pop(number).uses_textures:
            gc.collect()  # a model refers to itself, and Python counts objects, not megabytes

    def _forget(self, context: int) -> None:
        self._left_alone.pop(context, None)
        if gone := self._contexts.pop(context, None):
            self._approvals.remove_context(gone.recorder)
            self._posts.forget(gone.recorder)

    def _ask(self, ask: Ask, body: bytes) -> None:
        function, dispatcher = TABLE[ask.function], self._contexts[ask.context]
        recorder, args = dispatcher.recorder, decode_arguments(function, body)
        is_fast = isinstance(dispatcher, FastDispatcher)
        self._program.begin_answer(takes_turns=is_fast, remembered=ask.remembered)
        self._take_question(recorder, ask, body[8 * len(args) :], is_fast)
        written, recorder.last_forwarded, answer = recorder.journal.written, None, None
        with self._surviving(f"{function.name} was left to the driver and is not recorded"):
            answer = dispatcher.answer(function, args, ask.primitive - 1 if ask.primitive else None, ask.asking)
        approvable = answer is not None and bool(ask.asking & Asking.APPROVABLE)
        answer = answer or _left_to_driver(recorder.last_forwarded)
        self._follow_for_warnings(recorder, function, args)
        with self._surviving(f"calls after {function.name} may draw wrongly"):
            dispatcher.conclude(function, answer)
            recorded = recorder.journal.written != written
            if recorded and is_change(function):
                self._uses.clear()
            self._approvals.follow(Asked(recorder, function, answer, approvable, recorded))
        try:
            self._reply(dispatcher, answer)
        except Diverged:
            self._note(f"calls after {function.name} may draw wrongly: internal error, an earlier answer has not held")
            if not self._program.remembered:
                self._reply(dispatcher, answer)

    def _take_question(self, recorder: Recorder, ask: Ask, rest: bytes, is_fast: bool) -> None:
        live, numbers = recorder.live, struct.unpack(f"<{len(rest) // 8}d", rest)
        live.inside_begin = bool(ask.primitive)
        recorder.journal.note_error(ask.pending)
        recorder.model.touched.clear()
        if is_fast and not ask.primitive:
            live.take_settings(zip(ASKED_SETTINGS, numbers, strict=False))
            numbers = numbers[len(ASKED_SETTINGS) :]
        elif is_fast or not ask.primitive:
            live.forget_settings()
        if numbers:
            recorder.model.set_imaging_values(numbers)

    def _follow_for_warnings(self, recorder: Recorder, function: Function, args: tuple[float, ...]) -> None:
        self._string_read.calls_since += 1
        if function.name == "glGetString" and args[0] == gl.EXTENSIONS:
            own = " ".join(recorder.live.extensions)
            self._string_read = StringRead(len(own if recorder.offer.string is None else recorder.offer.string))
        while recorder.warnings:
            self._warn(function, recorder.warnings.pop(0))

    def _warn(self, function: Function, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            caller = self.process_writer.caller
            self._note(f"{function.name}{f' in {caller}' if caller else ''} {warning}")

    def _reply(self, dispatcher: Dispatcher, answer: Answer) -> None:
        recorder, watch = dispatcher.recorder, dispatcher.watch()
        self._used_targets |= recorder.group.used_targets
        done = Done(
            answer.action,
            answer.error or gl.NO_ERROR,
            answer.ret or 0,
            watch,
            others_watch=watch & _SHARED_WATCH,
            attribute_depth=recorder.model.attribute_depth + len(recorder.journal.pushes),
            notes_frames=self._recording,
            notes_callers=self._options.callers,
            notes_uses=self._used_targets if self._recording else 0,
            screenshots=self._options.screenshots,
            **self._approvals.states[recorder].fields,
        )
        self._program.finish(done, b"" if answer.string is None else answer.string + b"\0")

    def _find_unfinished(self) -> None:
        for dispatcher in self._contexts.values():
            if call := dispatcher.recorder.in_driver:
                journal = dispatcher.recorder.journal
                self.unfinished = journal.origin, journal.stamp(call)
        if draft := self.channel.unfinished():
            self._posts.settle()
            if posted := self._posts.unfinished(draft):
                self.unfinished = posted[0].journal.origin, posted[1]


def _left_to_driver(made: Call | None) -> Answer:
    return Answer(error=made.error, ret=made.ret) if made else Answer(Action.FORWARD)
