"""Where recorded processes announce themselves."""

import contextlib
import os
import secrets
import select
import socket
import threading
from collections.abc import Callable
from pathlib import Path

from ..recording.session import Session
from ..wire.shared_memory import SharedChannel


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
                self._session.serve_python(connection)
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
