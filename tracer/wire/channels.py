"""The way to one recorded process, and the socket that a Python recorder uses."""

import selectors
import socket
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .protocol import FROM_PROGRAM, FromProgram, decode

PATIENCE = 0.1  # seconds between looks at whether the process is still there

Headers = NDArray[np.uint32]  # a row of words for each message
Body = bytes | memoryview


class ProgramGone(Exception):
    """The process has ended, or we have stopped listening to it."""


class Crash(NamedTuple):
    program: str
    cause: str


class Channel(ABC):
    def __init__(self) -> None:
        self.stopping = False

    @abstractmethod
    def next_message(self) -> tuple[FromProgram, bytes]: ...

    @abstractmethod
    def send(self, *pieces: Body) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def next_posts(self) -> tuple[Headers, Body] | None:
        """The posted messages that come next, with their bodies end to end. None if another kind does.

        The bodies are valid until the next message is taken.
        """
        return None

    def fingerprint(self) -> int | None:
        """What the interposer was built with. None for the Python recorder, which is told the protocol."""
        return None

    def alive(self) -> bool:
        """Whether the process may send more."""
        return True

    def crash(self) -> Crash | None:
        """What the process has died of, where the system tells others than its parent."""
        return None

    def stop(self) -> None:
        """Makes the receiving thread end once it has taken what has been sent."""
        self.stopping = True

    def unfinished(self) -> FromProgram | None:
        """The message for a call that the driver never returned from."""
        return None


class SocketChannel(Channel):
    def __init__(self, connection: socket.socket) -> None:
        super().__init__()
        self._socket = connection
        self._arrived = bytearray()
        self._selector = selectors.DefaultSelector()
        self._selector.register(connection, selectors.EVENT_READ)

    def next_message(self) -> tuple[FromProgram, bytes]:
        message, size = decode(self._receive(FROM_PROGRAM.header.size))
        return message, self._receive(size)

    def _receive(self, size: int) -> bytes:
        while len(self._arrived) < size:
            self._arrived += self._more()
        data = bytes(self._arrived[:size])
        del self._arrived[:size]
        return data

    def _more(self) -> bytes:
        try:
            while not self._selector.select(PATIENCE):
                if self.stopping:
                    raise ProgramGone
            if data := self._socket.recv(1 << 18):
                return data
        except OSError:
            pass
        raise ProgramGone

    def send(self, *pieces: Body) -> None:
        try:
            self._socket.sendall(b"".join(pieces))
        except OSError:
            raise ProgramGone from None

    def close(self) -> None:
        self._selector.close()
        self._socket.close()
