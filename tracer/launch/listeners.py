"""Where recorded processes announce themselves."""

import contextlib
import json
import os
import secrets
import select
import socket
import threading
from collections.abc import Callable
from pathlib import Path

from ...formats.gl.signatures import Role
from ...replayer.drivers.entry_points import ctypes_of
from ..recording.server import ANSWER, QUESTION
from ..recording.session import Session
from ..wire.channels import FRAME, ProgramGone, SharedChannel, SocketChannel
from ..wire.program import wire_format
from ..wire.protocol import TABLE, Action, Constant, Frame, Pass, rule_for


def serve_python(session: Session, connection: socket.socket) -> None:
    """Tells a Python recorder what the interposer gets at build time, then serves it."""
    functions = []
    for number, function in enumerate(TABLE):
        rule = rule_for(function)
        functions.append(
            {
                "name": function.name,
                "number": number,
                "types": [each and each.__name__ for each in ctypes_of(function)],
                "wire": wire_format(function),
                # Without permits, ambient state needs no watching; nor does a null `watch` get a wrapper.
                "watch": rule.watch if rule and (rule.watch or rule.values) else None,
                "argument": rule.argument if rule else 0,
                "values": rule.values if rule else (),
                "gives_string": function.role is Role.STRING,
                "emulated": function.role in (Role.TABLE, Role.IMAGING) and session.options.emulate != "off",
            }
        )
    constants = {
        "question": QUESTION.format,
        "answer": ANSWER.format,
        "forward": Action.FORWARD,
        "original": Constant.ORIGINAL,
    }
    names = {"frames": dict(Frame.__members__), "passes": dict(Pass.__members__)}
    body = json.dumps({"functions": functions} | constants | names).encode()
    channel = SocketChannel(connection)
    with contextlib.suppress(ProgramGone):
        channel.send(FRAME.pack(Frame.HELLO, 0, 0, 0, len(body)), body)
        session.serve(channel)


class Listeners:
    """A socket for Python recorders and, on Linux, a named pipe for interposers, both in a private folder."""

    def __init__(self, session: Session, folder: Path, native: bool) -> None:
        self._session, self._folder = session, folder
        self._secret = secrets.token_hex(16)
        path = str(folder / "python")
        local = hasattr(socket, "AF_UNIX") and len(os.fsencode(path)) < 100
        self._socket = socket.socket(socket.AF_UNIX if local else socket.AF_INET)
        self._socket.bind(path if local else ("127.0.0.1", 0))
        self._socket.listen()
        address = f"unix:{path}" if local else f"tcp:{self._socket.getsockname()[1]}"
        self.environment = {"LUTRACE_HOST": f"{self._secret}:{address}"}
        self._waker, wakened = socket.socketpair()
        self._handlers: dict[int, Callable[[], None]] = {self._socket.fileno(): self._accept}
        self._resources = contextlib.ExitStack()
        for each in (self._socket, wakened):
            self._resources.enter_context(each)
        if native:
            os.mkfifo(folder / "doorbell")
            self._doorbell = os.open(folder / "doorbell", os.O_RDWR)
            self._resources.callback(os.close, self._doorbell)
            self._handlers[self._doorbell] = self._answer_doorbell
            self.environment["LUTRACE_CHANNELS"] = str(folder)
        self._thread = threading.Thread(target=self._listen, args=(wakened.fileno(),), daemon=True)
        self._thread.start()

    def _listen(self, wakened: int) -> None:
        while (ready := select.select([*self._handlers, wakened], [], [])[0]) != [wakened]:
            for descriptor in self._handlers.keys() & ready:
                self._handlers[descriptor]()

    def _accept(self) -> None:
        connection, _ = self._socket.accept()
        with contextlib.suppress(OSError):
            connection.settimeout(5)
            if secrets.compare_digest(connection.recv(len(self._secret)), self._secret.encode()):
                connection.settimeout(None)
                if connection.family == socket.AF_INET:
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                serve_python(self._session, connection)
                return
        connection.close()

    def _answer_doorbell(self) -> None:
        for name in os.read(self._doorbell, 1 << 16).decode().split():
            self._session.serve(SharedChannel(self._folder / name))

    def close(self) -> None:
        """Takes those that have announced themselves, and no more."""
        self._waker.close()
        self._thread.join()
        self._resources.close()
