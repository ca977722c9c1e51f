"""The host's end of native/host/channel.c: rings in memory that both processes map."""

import ctypes
import mmap
import threading
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .channels import Body, Channel, Headers, ProgramGone
from .protocol import FIRST_POSTED_KIND, FROM_PROGRAM, Constant, FromProgram, decode

_SPINS = 200
_PIECE = 1 << 18  # sent at a time, so that the program copies one out while we copy the next in
_TAKEN_AT_ONCE = 4 << 20  # bytes of bodies
_WRAP = 1 << 32
_HEADER_BYTES = FROM_PROGRAM.header.size
# Where `struct shared` keeps these, in words. The rings' positions come before them.
_DRAFTED, BELL, CLOSED, _BUILT = 96, 112, 128, 144
SIZE = Constant.CONTROL + Constant.HEADER_RING + Constant.BODY_RING + Constant.DOWN_RING


@dataclass(slots=True)
class _Ring:
    bytes: memoryview
    written: int  # where its two positions are kept
    read: int
    taken: int = 0  # how far we have come; what lies before is handed back when we take more


class SharedChannel(Channel):
    """A platform adds the means of sleeping and waking, and of telling whether the program is still there."""

    def __init__(self, memory: mmap.mmap) -> None:
        super().__init__()
        self._map = memory
        self._words = (ctypes.c_uint32 * (_BUILT + 1)).from_buffer(self._map)
        bodies = Constant.CONTROL + Constant.HEADER_RING
        down = bodies + Constant.BODY_RING
        self._headers = _Ring(memoryview(self._map)[Constant.CONTROL : bodies], 0, 16)
        self._bodies = _Ring(memoryview(self._map)[bodies:down], 32, 48)
        self._down = _Ring(memoryview(self._map)[down:], 64, 80)
        self._last = 0  # how far to read headers once we are stopping
        self._caught_up_at: int | None = None  # the bell, when we last took all the posts that there were
        self._fence_lock = threading.Lock()

    @abstractmethod
    def _sleep(self, bell: int) -> None:
        """For a short while, or until the bell has another value."""

    @abstractmethod
    def _wake_host(self) -> None: ...

    @abstractmethod
    def _wake_program(self, word: int) -> None:
        """If it waits for this word to change."""

    def _fence(self) -> None:
        """Keeps loads and stores on their side of this call, on processors that reorder them, such as ARM.

        Python has no atomics. Inside a lock is not enough, since earlier stores may move in there and overtake.
        It takes a release that is followed by an acquire.
        """
        with self._fence_lock:
            pass
        with self._fence_lock:
            pass

    def _store_release(self, word: int, position: int) -> None:
        self._fence()
        self._words[word] = position

    def _wait_until(self, ready: Callable[[], object]) -> None:
        for _ in range(_SPINS):
            if ready():
                return
        while True:
            bell = self._words[BELL]
            if ready():
                return
            self._sleep(bell)
            if not ready() and (self.stopping or not self.alive()) and not ready():
                raise ProgramGone

    def _arrived(self, ring: _Ring) -> int:
        written: int = self._words[ring.written]
        return (written - ring.taken) % _WRAP

    def _hand_back(self, ring: _Ring) -> None:
        if self._words[ring.read] == ring.taken:
            return
        crowded = (self._words[ring.written] - self._words[ring.read]) % _WRAP > len(ring.bytes) // 2
        self._store_release(ring.read, ring.taken)
        if crowded:
            self._wake_program(ring.read)

    def _peek(self, ring: _Ring) -> memoryview:
        """Waits for bytes, and gives those that lie in one piece."""
        self._hand_back(ring)
        self._wait_until(lambda: self._arrived(ring))
        start, size = ring.taken % len(ring.bytes), self._arrived(ring)
        self._fence()  # the bytes are read after the position that published them
        return ring.bytes[start : start + size]

    def _take(self, ring: _Ring, size: int) -> Body:
        pieces: list[bytes] = []
        while size:
            piece = self._peek(ring)[:size]
            ring.taken, size = (ring.taken + len(piece)) % _WRAP, size - len(piece)
            if not size and not pieces:
                return piece
            pieces.append(bytes(piece))
        return b"".join(pieces)

    def fingerprint(self) -> int:
        self._wait_until(lambda: self._words[_BUILT] or self._arrived(self._headers))  # an old one gives none
        built: int = self._words[_BUILT]
        return built

    def next_message(self) -> tuple[FromProgram, bytes]:
        message, size = decode(bytes(self._take(self._headers, _HEADER_BYTES)))
        return message, bytes(self._take(self._bodies, size))

    def next_posts(self) -> tuple[Headers, Body] | None:
        self._let_posts_gather()
        bell, arrived = self._words[BELL], self._peek(self._headers)
        if FROM_PROGRAM.header.unpack_from(arrived)[0] < FIRST_POSTED_KIND:
            return None
        headers = np.frombuffer(arrived, "<u4").reshape(-1, _HEADER_BYTES // 4)
        kinds, sizes = headers[:, 0], headers[:, 1]
        # A large body may never arrive whole, and must not take earlier calls with it.
        fitting = (kinds >= FIRST_POSTED_KIND) & (sizes <= Constant.LARGE_BODY)
        before_wrap = Constant.BODY_RING - self._bodies.taken % Constant.BODY_RING  # past which all would be copied
        fitting &= sizes.cumsum(dtype=np.int64) <= min(_TAKEN_AT_ONCE, before_wrap)
        count = len(headers) if fitting.all() else max(int(fitting.argmin()), 1)
        headers = headers[:count].copy()
        self._headers.taken = (self._headers.taken + count * _HEADER_BYTES) % _WRAP
        if count == len(fitting) and self._headers.taken % len(self._headers.bytes):  # not cut by the ring's end
            self._caught_up_at = bell
        self._hand_back(self._headers)
        return headers, self._take(self._bodies, int(headers[:, 1].sum(dtype=np.int64)))

    def _let_posts_gather(self) -> None:
        """Posts are cheaper by the thousand. The program rings if it waits for us, or if a ring fills up."""
        self._hand_back(self._bodies)
        if self._caught_up_at is not None and not self.stopping:
            self._sleep(self._caught_up_at)
        self._caught_up_at = None
        if self.stopping and (self._headers.taken - self._last) % _WRAP < _WRAP // 2:
            raise ProgramGone

    def send(self, *pieces: Body) -> None:
        ring = self._down
        for piece in pieces:
            rest = memoryview(piece)
            while rest:
                start = ring.taken % len(ring.bytes)
                if not (size := min(len(rest), self._space(), len(ring.bytes) - start, _PIECE)):
                    self._publish()
                    self._wait_until(self._space)
                    continue
                ring.bytes[start : start + size] = rest[:size]
                ring.taken, rest = (ring.taken + size) % _WRAP, rest[size:]
                if rest:
                    self._publish()
        self._publish()

    def _space(self) -> int:
        read: int = self._words[self._down.read]
        return len(self._down.bytes) - (self._down.taken - read) % _WRAP

    def _publish(self) -> None:
        self._store_release(self._down.written, self._down.taken)
        self._wake_program(self._down.written)

    def stop(self) -> None:
        self._last = self._words[self._headers.written]
        super().stop()
        self._words[BELL] += 1
        self._wake_host()

    def unfinished(self) -> FromProgram | None:
        at = self._headers.taken
        if self._arrived(self._headers) or (self._words[_DRAFTED] - at) % _WRAP != _HEADER_BYTES:
            return None
        start = at % len(self._headers.bytes)
        return decode(bytes(self._headers.bytes[start : start + _HEADER_BYTES]))[0]

    def close(self) -> None:
        self._words[CLOSED] = 1
