"""The trace that all recorded processes write to."""

import contextlib
import os
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...formats import limits
from ...formats.errors import LutraceError
from ...formats.extensions import is_table_call
from ...formats.files.access import TraceWriter
from ...formats.files.output import Output, PathLike
from ...formats.trace import Batch, Call, Context, Driver, Framebuffer, Header, Run

_FLUSH_EVERY = 0.5  # seconds; what is older survives even the recorder's own death


@dataclass(eq=False)
class Origin:
    """A context of the program. It gets a number when its first call is written."""

    driver: Driver
    framebuffer: Framebuffer
    group: list[int] = field(default_factory=list)  # the numbers of those that share with it
    number: int = 0
    announced: Framebuffer | None = None


class Sink:
    """Without a path it only counts. A failure to write ends the trace but never the program."""

    def __init__(self, path: PathLike | None, probed: bool) -> None:
        self.calls = self.table_calls = self.contexts = 0
        self.first: Origin | None = None  # the first context seen, recorded or not
        self.failure: LutraceError | None = None
        self.output = None if path is None else Output(path)
        self._probed = probed
        self._header = Header()
        self._writer: TraceWriter | None = None
        self._lock = threading.Lock()
        self._unflushed_since: float | None = None

    def write(self, origin: Origin, item: Call | Run | Batch) -> None:
        counted = _counted(item)
        with self._lock, self._surviving():
            declaration = self._declaration(origin)
            for call, times in counted:
                call.context = origin.number
                self.calls += times
                if is_table_call(call):
                    self.table_calls += times
            if writer := self._started(origin):
                if declaration:
                    writer.write(declaration)
                writer.write(item)
                self._unflushed_since = self._unflushed_since or time.monotonic()

    def _declaration(self, origin: Origin) -> Context | None:
        if origin.number:
            resized = origin.announced is not origin.framebuffer and origin.announced != origin.framebuffer
            origin.announced = origin.framebuffer
            return Context(origin.number, framebuffer=origin.framebuffer) if resized else None
        if not self.contexts:
            self._header = Header(origin.driver, origin.framebuffer, self._probed)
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

    def _started(self, origin: Origin | None) -> TraceWriter | None:
        if self.output and not self._writer and not self.failure:
            if not self.contexts:
                self._header = Header(origin.driver, origin.framebuffer, self._probed) if origin else Header()
            self._writer = TraceWriter(self.output, self._header)
        return None if self.failure else self._writer

    def flush_if_due(self) -> None:
        with self._lock, self._surviving():
            since = self._unflushed_since
            if since and time.monotonic() - since > _FLUSH_EVERY and self.output and (writer := self._started(None)):
                self._unflushed_since = None
                writer.flush()
                if os.name == "posix":
                    self.output.publish()

    def finish(self) -> None:
        with self._lock, self._surviving():
            if self.output and (writer := self._started(self.first)):
                writer.finish()
                self.output.publish()
        self.abandon()

    def abandon(self) -> None:
        if self.output:
            self.output.close()

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except (OSError, LutraceError) as error:
            reason = error.strerror if isinstance(error, OSError) else None
            name = self.output.name if self.output else ""
            self.failure = self.failure or LutraceError(f"cannot write {name}: {reason}" if reason else str(error))
            if self.output:
                self.output.keep_if_new()


def _counted(item: Call | Run | Batch) -> list[tuple[Call, int]]:
    if isinstance(item, Batch):
        return item.counted()
    return [(call, item.times) for call in item.pattern] if isinstance(item, Run) else [(item, 1)]
