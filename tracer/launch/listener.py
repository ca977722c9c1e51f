"""Where recorded processes announce themselves."""

import contextlib
import os
import secrets
import selectors
import socket
import sys
import threading
from pathlib import Path

from ..recording.session import Session
from ..wire.linux_memory import FILES_AT_ONCE, LinuxChannel

_LONGEST_SOCKET_PATH = 100


class Listener:
    """A socket in a private folder, and on Linux an abstract one too: a sandbox may hide either.

    A recorder sends the secret. The interposer sends its shared memory with it and hangs up. A Python
    recorder stays, and gets the proof: once we have ended, anyone could listen at these addresses.
    """

    def __init__(self, session: Session, folder: Path) -> None:
        self._session = session
        secret, proof, name = (secrets.token_hex(16) for _ in range(3))
        self._secret, self._proof = secret.encode(), proof.encode()
        self._resources = contextlib.ExitStack()
        self._selector = self._resources.enter_context(selectors.DefaultSelector())
        if sys.platform == "linux":
            self._listen_at(socket.AF_UNIX, f"\0{name}")
        self.environment = {"LUTRACE_HOST": f"{secret}:{proof}:{name}:{self._listen_in(folder)}"}
        self._waker, self._wakened = socket.socketpair()
        self._selector.register(self._resources.enter_context(self._wakened), selectors.EVENT_READ)
        self._thread = threading.Thread(target=self._accept_all, daemon=True)

    def _listen_in(self, folder: Path) -> str:
        """Gives a path, or a port on this machine."""
        path = str(folder / "socket")
        if hasattr(socket, "AF_UNIX") and len(os.fsencode(path)) < _LONGEST_SOCKET_PATH:
            with contextlib.suppress(OSError):  # not every file system has sockets
                self._listen_at(socket.AF_UNIX, path)
                return path
        return str(self._listen_at(socket.AF_INET, ("127.0.0.1", 0)).getsockname()[1])

    def _listen_at(self, family: int, address: str | tuple[str, int]) -> socket.socket:
        listening = self._resources.enter_context(socket.socket(family))
        listening.bind(address)
        listening.listen()
        self._selector.register(listening, selectors.EVENT_READ, listening)
        return listening

    def __enter__(self) -> "Listener":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Takes those that have announced themselves, and no more."""
        self._waker.close()
        self._thread.join()
        self._resources.close()

    def _accept_all(self) -> None:
        while ready := [key.data for key, _ in self._selector.select() if key.fileobj is not self._wakened]:
            for listening in ready:
                with contextlib.suppress(OSError), listening.accept()[0] as connection:
                    self._greet(connection)

    def _greet(self, connection: socket.socket) -> None:
        connection.settimeout(5)
        with contextlib.ExitStack() as stack:
            if connection.family == socket.AF_INET:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                secret, memories = connection.recv(len(self._secret)), list[int]()
            else:
                secret, memories, _, _ = socket.recv_fds(connection, len(self._secret), FILES_AT_ONCE)
            stack.callback(_close_all, memories)
            if memories and len(secret) < len(self._secret):  # there are more than one message takes
                rest, more, _, _ = socket.recv_fds(connection, len(self._secret) - len(secret), FILES_AT_ONCE)
                secret += rest
                memories += more
            if not secrets.compare_digest(secret, self._secret):
                return
            if memories:
                self._serve_interposer(memories)
            else:
                connection.sendall(self._proof)
                connection.settimeout(None)
                self._session.serve_python(connection.dup())

    def _serve_interposer(self, memories: list[int]) -> None:
        try:
            self._session.serve(LinuxChannel(memories))
        except OSError as error:
            self._session.note_unreached(f"a process goes on without lutrace: {error}")
            LinuxChannel.refuse(memories[0])


def _close_all(descriptors: list[int]) -> None:
    for descriptor in descriptors:
        os.close(descriptor)
