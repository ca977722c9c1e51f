"""One recording: a thread for each recorded process, and the trace that they share."""

import contextlib
import socket
import sys
import threading
import traceback

from ...formats.describe import printable
from ...formats.errors import LutraceError
from ...formats.files.output import PathLike
from ..native.codegen.generate import fingerprint
from ..wire.channels import Channel, Crash, ProgramGone, SocketChannel
from ..wire.introduction import introduction
from .server import Options, Server
from .sink import Sink

_CRASH_SIGNALS = ("SIGSEGV", "SIGBUS", "SIGABRT", "SIGFPE", "SIGILL", "SIGTRAP", "SIGSYS")
_OTHER_BUILD = (
    "the interposer was built for another version of lutrace; "
    "install lutrace again, or in a checkout run `python -m lutrace.tracer.native.build`"
)


def _is_crash(cause: str) -> bool:
    """Other signals end a program from outside. Each of Windows' exceptions is a crash."""
    return cause in _CRASH_SIGNALS or not cause.upper().startswith("SIG")


class Session:
    def __init__(self, path: PathLike | None, options: Options) -> None:
        self.sink = Sink(path, options.probe, self.note, options.frames)
        self.options = options
        self.unreached = False  # the user has been told of a program that we could not get into
        self.driver_was_loaded = False  # by some process of the command, as far as could be seen
        self.other_user: int | None = None  # that some process of the command ran as
        self.crashes: list[Crash] = []
        self._served: list[tuple[Server, threading.Thread]] = []
        self._noted: set[str] = set()
        self._over = threading.Event()
        threading.Thread(target=self._flush_now_and_then, daemon=True).start()

    def _flush_now_and_then(self) -> None:
        while not self._over.wait(0.1):
            self.sink.flush_if_due()

    def note(self, text: str) -> None:
        if text not in self._noted and len(self._noted) < 20:
            self._noted.add(text)
            print(f"lutrace: {printable(text)}", file=sys.stderr, flush=True)

    def note_unreached(self, reason: str) -> None:
        self.unreached = True
        self.note(reason)

    def note_crash(self, crash: Crash) -> None:
        self.crashes.append(crash)
        self.note(f"{crash.program} crashed with {crash.cause}")

    def serve(self, channel: Channel) -> None:
        server = Server(channel, self.sink, self.options, self.note)
        thread = threading.Thread(target=self._serve, args=(server,), daemon=True)
        thread.start()
        self._served = [pair for pair in self._served if pair[1].is_alive() or pair[0].unfinished] + [(server, thread)]

    def serve_python(self, connection: socket.socket) -> None:
        channel = SocketChannel(connection)
        with contextlib.suppress(ProgramGone):
            channel.send(introduction(self.options.wishes.emulate != "off", bool(self.options.screenshots)))
            self.serve(channel)

    def _serve(self, server: Server) -> None:
        try:
            if not self._fits(server.channel):
                return
            server.serve()
            if crash := server.channel.crash():
                self.note_crash(crash)
        except Exception as error:  # the program goes on without us, and the user must hear why
            traceback.print_exc()
            self.sink.failure = self.sink.failure or LutraceError(f"recording stopped on an internal error: {error!r}")

    def _fits(self, channel: Channel) -> bool:
        """An interposer that is left from another version would misread the host, and could do harm."""
        with contextlib.suppress(ProgramGone):
            if (theirs := channel.fingerprint()) is not None and theirs != fingerprint():
                self.sink.failure = self.sink.failure or LutraceError(_OTHER_BUILD)
                self.note_unreached("the program goes on without lutrace, whose interposer is out of date")
                channel.close()
                return False
        return True

    @property
    def busy(self) -> bool:
        return any(thread.is_alive() and server.channel.alive() for server, thread in self._served)

    def finish(self, cause: str | None = None, failed: bool = False) -> None:
        """Takes what the processes have sent and ends the trace. `cause` is what the command died of."""
        for server, _ in self._served:
            server.channel.stop()
        for server, thread in self._served:
            thread.join()
            died_of = crash.cause if (crash := server.channel.crash()) else cause
            if server.advice and died_of and _is_crash(died_of):
                self.note(server.advice)
            if server.unfinished:
                origin, call = server.unfinished
                if died_of and _is_crash(died_of):
                    server.process_writer.write(origin, call.answered(crash=died_of))
                elif died_of is None:
                    server.process_writer.write(origin, call.answered())
                    self.note(f"a process ended inside {call.name}; the command's status does not tell of what")
        self._over.set()
        self.sink.finish(failed)

    def abandon(self) -> None:
        self._over.set()
        self.sink.abandon()
