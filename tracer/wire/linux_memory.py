"""The rings on Linux: a file that the interposer has made and sent, with futexes in it."""

import ctypes
import mmap
import os
import platform
import weakref

from .channels import PATIENCE
from .shared_memory import BELL, CLOSED, SharedChannel

_FUTEX = {"x86_64": 202, "ppc64le": 221, "s390x": 238}
_FUTEX |= dict.fromkeys(("i686", "i386", "armv6l", "armv7l", "armv8l"), 240)
_FUTEX_ELSEWHERE, _WAIT, _WAKE = 98, 0, 1


class LinuxChannel(SharedChannel):
    def __init__(self, descriptor: int) -> None:
        # The program's lock belongs to its own opening of the file, so we must not keep that one.
        self._file = os.open(f"/proc/self/fd/{descriptor}", os.O_RDWR)
        weakref.finalize(self, os.close, self._file)
        super().__init__(mmap.mmap(self._file, 0))
        self._syscall = ctypes.CDLL(None).syscall
        self._futex_number = _FUTEX.get(platform.machine(), _FUTEX_ELSEWHERE)
        self._patience = (ctypes.c_long * 2)(0, int(PATIENCE * 1e9))

    def _futex(self, word: int, operation: int, value: int) -> None:
        address = ctypes.byref(self._words, 4 * word)
        self._syscall(self._futex_number, address, operation, ctypes.c_uint32(value), self._patience, None, 0)

    def _sleep(self, bell: int) -> None:
        self._futex(BELL, _WAIT, bell)

    def _wake_host(self) -> None:
        self._futex(BELL, _WAKE, 1)

    def _wake_program(self, word: int) -> None:
        self._futex(word, _WAKE, 1)

    def alive(self) -> bool:
        """The program holds a lock for as long as it has the file mapped, whichever namespace it is in."""
        import fcntl  # which Windows lacks

        try:
            fcntl.flock(self._file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        return False

    @staticmethod
    def refuse(descriptor: int) -> None:
        """Tells a program whose memory we could not map that it need not wait."""
        os.pwrite(descriptor, b"\1", 4 * CLOSED)
