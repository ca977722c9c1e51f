"""The trace that all recorded processes write to."""

import contextlib
import itertools
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...formats import limits
from ...formats.errors import LutraceError
from ...formats.extensions import is_table_call
from ...formats.files.access import TraceWriter, read, write
from ...formats.files.output import PathLike
from ...formats.marks import CALLS, FLUSH, TIMES, Caller, Ends, MarkQueue, Marks
from ...formats.trace import SCREENSHOT, Batch, Call, Context, Driver, Framebuffer, Header, counted_shapes
from ...replayer.cutting import cut
from .trace_file import TraceFile

_FLUSH_EVERY = 0.5  # seconds; what is older survives even the recorder's own death


@dataclass(eq=False)
class TracedContext:
    """A context of the program. It gets a number when its first call is written."""

    driver: Driver
    framebuffer: Framebuffer
    group: list[int] = field(default_factory=list)  # the numbers of those that share with it
    number: int = 0
    announced: Framebuffer | None = None


class Sink:
    """Without a path it only counts. A failure to write ends the trace but never the program."""

    def __init__(
        self, path: PathLike | None, probed: bool, note: Callable[[str], None], frames: range | None = None
    ) -> None:
        """With `frames`, the trace is cut to those when it is finished. Only then is it known which flushes count."""
        self.calls = self.table_calls = self.screenshots = self.contexts = 0
        self.first: TracedContext | None = None  # the first context that could have tables, recorded or not
        self.saw_a_context = False  # of any kind
        self.failure: LutraceError | None = None
        self.kept_older = False  # the program failed with nothing recorded, and an existing file stays
        if frames and path and os.path.exists(path) and not os.path.isfile(path):
            raise LutraceError(f"{os.fspath(path)}: a trace that is to be cut needs a file, not a pipe or device")
        self.output = None if path is None else TraceFile(path)
        self.framing_numbers = itertools.count()  # for contexts that end frames, whether or not they have calls
        self._probed, self._note = probed, note
        self._early = MarkQueue()  # frames that ended before there was a header to write
        self._wanted_frames = frames
        self._frames = self._swaps = self._caller_text = 0
        self._caller: Caller | None = None
        self._callers: set[Caller] = set()
        self._header = Header()
        self._writer: TraceWriter | None = None
        self._is_whole = self._write_has_failed = False
        self._lock = threading.Lock()
        self._unflushed_since: float | None = None

    def write(self, origin: TracedContext, item: Call | Batch, marks: Marks) -> None:
        """The marks count calls from the item's first."""
        counted = counted_shapes(item)
        with self._lock, self._surviving():
            if self._wanted_frames and self._swaps >= self._wanted_frames.stop:
                return
            declaration, marks = self._declaration(origin), self._placed(marks)
            for call, _ in counted:
                call.context = origin.number
            self._count(counted)
            if writer := self._started(origin):
                if declaration:
                    writer.write(declaration)
                if marks:
                    writer.mark(marks)
                writer.write(item)
                self._unflushed_since = self._unflushed_since or time.monotonic()

    def end_frames(self, ends: Ends) -> None:
        """After the calls so far."""
        with self._lock, self._surviving():
            marks = self._placed(Marks(ends))
            if self._writer and not self.failure:
                self._writer.mark(marks)
                self._unflushed_since = self._unflushed_since or time.monotonic()
            elif not self.failure:
                self._early.add(marks)

    def _placed(self, marks: Marks) -> Marks:
        """At their place in the trace, and within what a reader takes."""
        placed = Marks(marks.ends)
        if len(placed.ends):
            placed.ends[:, CALLS] += self.calls
            placed.ends = self._within_limit(placed.ends)
        for start, caller in zip(marks.starts, marks.callers, strict=True):
            if caller is not self._caller:
                self._caller = caller
                placed.starts.append(self.calls + start)
                placed.callers.append(caller if caller and self._has_room_for(caller) else None)
        return placed

    def _within_limit(self, ends: Ends) -> Ends:
        room = limits.FRAMES - self._frames
        if ends[:, TIMES].sum() > room:
            self._note(f"frames are no longer noted after the limit of {limits.FRAMES:,} swaps and flushes")
            ends[:, TIMES] = np.diff(ends[:, TIMES].cumsum().clip(max=room), prepend=0)
            ends = ends[ends[:, TIMES] > 0]
        self._frames += int(ends[:, TIMES].sum())
        self._swaps += int(ends[ends[:, FLUSH] == 0, TIMES].sum())
        return ends

    def _has_room_for(self, caller: Caller) -> bool:
        if caller not in self._callers:
            if self._caller_text + caller.size > limits.CALLER_TEXT:
                self._note(f"new callers are no longer noted after the limit of {limits.CALLER_TEXT:,} characters")
                return False
            self._caller_text += caller.size
            self._callers.add(caller)
        return True

    def _declaration(self, origin: TracedContext) -> Context | None:
        if origin.number:
            resized = origin.announced is not origin.framebuffer and origin.announced != origin.framebuffer
            origin.announced = origin.framebuffer
            return Context(origin.number, framebuffer=origin.framebuffer) if resized else None
        if not self.contexts:
            self._header = self._header_of(origin)
        if self.contexts == limits.CONTEXTS and self.output:
            raise LutraceError(f"the program has more than the limit of {limits.CONTEXTS:,} contexts")
        self.contexts += 1
        origin.number, origin.announced = self.contexts, origin.framebuffer
        origin.group.append(origin.number)
        return Context(
            origin.number,
            shares=origin.group[0] if len(origin.group) > 1 else None,
            driver=None if origin.driver == self._header.driver else origin.driver,
            framebuffer=None if origin.framebuffer == self._header.framebuffer else origin.framebuffer,
        )

    def _header_of(self, first: TracedContext) -> Header:
        return Header(first.driver, first.framebuffer, self._probed, uses=True)

    def _started(self, origin: TracedContext | None) -> TraceWriter | None:
        if self.output and not self._writer and not self.failure:
            if origin and not self.contexts:
                self._header = self._header_of(origin)
            self._writer = TraceWriter(self.output, self._header, is_live=True)
            self._writer.mark(self._early.take(0, with_last_ends=True))
        return None if self.failure else self._writer

    def flush_if_due(self) -> None:
        with self._lock, self._surviving():
            since = self._unflushed_since
            if since and time.monotonic() - since > _FLUSH_EVERY and self.output and (writer := self._started(None)):
                self._unflushed_since = None
                writer.flush()
                if not self._wanted_frames:
                    self.output.show_if_new()

    def finish(self, program_failed: bool = False) -> None:
        """Afterwards a `failure` also says where the recorded calls are."""
        if not (output := self.output) or output.file.closed:
            return
        with self._lock, contextlib.closing(output):
            self.kept_older = output.would_replace and program_failed and not self.calls
            with self._surviving():
                if not self.kept_older and (writer := self._writer or self._started(self.first)):
                    self._end(output, writer)
            if self.failure:
                self.failure = LutraceError(f"{self.failure}; {self._salvage(output)}")

    def _end(self, output: TraceFile, writer: TraceWriter) -> None:
        if self.failure:
            if not self._write_has_failed:
                writer.flush()  # with no end marker, so that nobody takes it for whole
            return
        writer.finish()
        self._is_whole = True
        if not self._wanted_frames:
            output.publish()
            return
        write(output.name, cut(read(output.location, name=output.name), self._wanted_frames))
        self.calls = self.table_calls = self.screenshots = 0
        self._count(pair for item in read(output.name).items for pair in counted_shapes(item))

    def _salvage(self, output: TraceFile) -> str:
        """Keeps what was written, and gives the words for that."""
        kept = output.keep() if self._writer else None
        if not self._is_whole:
            state = "the trace is incomplete"
        else:
            state = "the trace is left uncut" if self._wanted_frames else "the trace is whole"
        if kept is None and not output.is_stream:
            return f"{output.name} is left as it was" if output.would_replace else "nothing was saved"
        return state if kept in (None, output.name) else f"{state}, and is in {kept}"

    def _count(self, counted: Iterable[tuple[Call, int]]) -> None:
        for call, times in counted:
            self.calls += times
            self.screenshots += times * (call.added == SCREENSHOT)
            self.table_calls += times * is_table_call(call)

    def abandon(self) -> None:
        """For a recorder that cannot go on, as when the command does not start."""
        self.failure = self.failure or LutraceError("the recording was abandoned")
        self.finish()

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except (OSError, LutraceError) as error:
            reason = error.strerror if isinstance(error, OSError) else None
            name = self.output.name if self.output else ""
            self.failure = self.failure or LutraceError(f"cannot write {name}: {reason}" if reason else str(error))
            self._write_has_failed |= isinstance(error, OSError)
