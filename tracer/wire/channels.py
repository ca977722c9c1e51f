"""Byte streams to one recorded process: shared memory for the interposer, a socket for Python."""

import ctypes
import mmap
import platform
import select
import socket
import threading
from abc import ABC, abstractmethod
from pathlib import Path

from .protocol import FROM_PROGRAM, Constant, FromHost, FromProgram, decode, encode

_PATIENCE = 0.1  # seconds between looks at whether the process is still there
_SPINS = 300
_PIECE = 1 << 18  # sent at a time, so that the program copies one out while we copy the next in
_FUTEX = {"x86_64": 202, "i686": 240, "i386": 240, "armv7l": 240, "ppc64le": 221, "s390x": 238}
_WRAP = 1 << 32
# Where `struct shared` keeps its positions, in words.
_UP_WRITTEN, _UP_READ, _DOWN_WRITTEN, _DOWN_READ, _UP_DRAFTED, _CLOSED = range(0, 96, 16)
_UP, _DOWN = int(Constant.CONTROL), Constant.CONTROL + Constant.UP_RING
_UP_SIZE, _DOWN_SIZE = int(Constant.UP_RING), int(Constant.DOWN_RING)


class ProgramGone(Exception):
    """The process has ended, or we have stopped listening to it."""


class Channel(ABC):
    def __init__(self) -> None:
        self.stopping = False
        self._ahead = memoryview(b"")
        self._in_bulk = False  # posts are streaming in, and are cheaper to take when more have gathered

    @abstractmethod
    def _more(self, expected: bool) -> memoryview:
        """Waits for bytes; `expected` ones are due any moment."""

    @abstractmethod
    def send(self, *pieces: bytes | memoryview) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def alive(self) -> bool:
        """Whether the process may send more."""
        return True

    def stop(self) -> None:
        """Makes the receiving thread end once it has taken what has been sent."""
        self.stopping = True

    def unfinished(self) -> bytes:
        """The message of a call that the driver never returned from."""
        return b""

    def receive(self, size: int, expected: bool = True) -> bytes:
        pieces = []
        while len(self._ahead) < size:
            pieces.append(bytes(self._ahead))
            size -= len(self._ahead)
            self._ahead = self._more(expected)
        pieces.append(bytes(self._ahead[:size]))
        self.skip(size)
        return b"".join(pieces)

    def next_message(self, expected: bool = True) -> tuple[FromProgram, bytes]:
        message, size = decode(self.receive(FROM_PROGRAM.header.size, expected))
        return message, self.receive(size)

    def send_message(self, message: FromHost, *body: bytes | memoryview) -> None:
        size = sum(map(len, body))
        pieces = [b"".join(body)] if size < _PIECE else body
        self.send(encode(message, size), *pieces)

    def ahead(self) -> memoryview:
        """Some of what has arrived and has not been received yet. It is valid until the next `receive`."""
        return self._ahead

    def skip(self, size: int, in_bulk: bool = False) -> None:
        self._ahead = self._ahead[size:]
        self._in_bulk |= in_bulk


class SocketChannel(Channel):
    def __init__(self, connection: socket.socket) -> None:
        super().__init__()
        self._socket = connection

    def _more(self, expected: bool) -> memoryview:
        try:
            while not select.select([self._socket], [], [], _PATIENCE)[0]:
                if self.stopping:
                    raise ProgramGone
            if data := self._socket.recv(1 << 18):
                return memoryview(data)
        except OSError:
            pass
        raise ProgramGone

    def send(self, *pieces: bytes | memoryview) -> None:
        try:
            self._socket.sendall(b"".join(pieces))
        except OSError:
            raise ProgramGone from None

    def close(self) -> None:
        self._socket.close()


class SharedChannel(Channel):
    """The host's end of native/channel.c."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._pid = int(path.name.partition("-")[0])
        with path.open("r+b") as file:
            self._map = mmap.mmap(file.fileno(), 0)
        path.unlink()
        self._words = (ctypes.c_uint32 * (_CLOSED + 1)).from_buffer(self._map)
        self._taken = 0
        self._last = 0  # how far to read once we are stopping
        self._syscall = ctypes.CDLL(None).syscall
        self._futex_number = _FUTEX.get(platform.machine(), 98)
        self._patience = (ctypes.c_long * 2)(0, int(_PATIENCE * 1e9))
        self._nap = (ctypes.c_long * 2)(0, 2_000_000)
        self._fence = threading.Lock()  # taking it orders our loads and stores, which Python cannot do directly

    def _futex(self, word: int, wake: bool, value: int, timeout: object = None) -> None:
        address = ctypes.byref(self._words, 4 * word)
        self._syscall(
            self._futex_number, address, int(wake), ctypes.c_uint32(value), timeout or self._patience, None, 0
        )

    def _wait_for_change(self, word: int, seen: int, spins: int) -> int:
        words = self._words
        for _ in range(spins):
            if words[word] != seen:
                break
        while words[word] == seen:
            self._futex(word, False, seen)
            if words[word] == seen and (self.stopping or not self.alive()) and words[word] == seen:
                raise ProgramGone
        with self._fence:
            value: int = words[word]
        return value

    def _more(self, expected: bool) -> memoryview:
        """A view into the ring. The part that was given last time is handed back only now."""
        at, nearly_full = self._taken, (self._words[_UP_WRITTEN] - self._words[_UP_READ]) % _WRAP > _UP_SIZE // 2
        with self._fence:
            self._words[_UP_READ] = at
        if nearly_full:
            self._futex(_UP_READ, True, 1)
        if self.stopping and not expected and (at - self._last) % _WRAP < _WRAP // 2:
            raise ProgramGone
        if self._in_bulk and not expected and ((written := self._words[_UP_WRITTEN]) - at) % _WRAP < _UP_SIZE // 16:
            self._futex(_UP_WRITTEN, False, written, self._nap)
        self._in_bulk = False
        ready = (self._wait_for_change(_UP_WRITTEN, at, _SPINS) - at) % _WRAP
        start = at % _UP_SIZE
        size = min(ready, _UP_SIZE - start, _UP_SIZE // 4)
        self._taken = (at + size) % _WRAP
        return memoryview(self._map)[_UP + start : _UP + start + size]

    def send(self, *pieces: bytes | memoryview) -> None:
        at = self._words[_DOWN_WRITTEN]
        for piece in pieces:
            rest = memoryview(piece)
            while rest:
                read = self._words[_DOWN_READ]
                start = at % _DOWN_SIZE
                if not (size := min(len(rest), _DOWN_SIZE - (at - read) % _WRAP, _DOWN_SIZE - start, _PIECE)):
                    self._publish(at)
                    self._wait_for_change(_DOWN_READ, read, _SPINS)
                    continue
                self._map[_DOWN + start : _DOWN + start + size] = rest[:size]
                at, rest = (at + size) % _WRAP, rest[size:]
                if rest:
                    self._publish(at)
        self._publish(at)

    def _publish(self, at: int) -> None:
        with self._fence:
            self._words[_DOWN_WRITTEN] = at
        self._futex(_DOWN_WRITTEN, True, 1)

    def stop(self) -> None:
        self._last = self._words[_UP_WRITTEN]
        super().stop()
        self._futex(_UP_WRITTEN, True, 1)

    def alive(self) -> bool:
        try:
            stat = Path(f"/proc/{self._pid}/stat").read_bytes().rpartition(b")")[2].split()
        except OSError:
            return False
        return stat[0] not in b"ZX" or int(stat[17]) > 1  # the first thread may end before the others

    def unfinished(self) -> bytes:
        at = self._words[_UP_WRITTEN]
        size, start = (self._words[_UP_DRAFTED] - at) % _WRAP, at % _UP_SIZE
        first = self._map[_UP + start : _UP + min(start + size, _UP_SIZE)]
        return first + self._map[_UP : _UP + size - len(first)]

    def close(self) -> None:
        self._words[_CLOSED] = 1
