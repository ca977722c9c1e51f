"""The rings on Linux: files that the interposer has made and sent, with futexes in the first."""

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
_MAP_FIXED = 0x10
FILES_AT_ONCE = 253


def _mapped_end_to_end(files: list[int]) -> mmap.mmap:
    sizes = [os.fstat(file).st_size for file in files]
    memory = mmap.mmap(-1, sum(sizes))
    address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    map_at = ctypes.CDLL(None, use_errno=True).mmap
    map_at.restype = ctypes.c_void_p
    map_at.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long
    for file, size in zip(files, sizes, strict=True):
        if map_at(address, size, mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_SHARED | _MAP_FIXED, file, 0) != address:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        address += size
    return memory


class FutexChannel(SharedChannel):
    """Enough by itself for an interposer in this process."""

    def __init__(self, memory: mmap.mmap) -> None:
        super().__init__(memory)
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


class LinuxChannel(FutexChannel):
    def __init__(self, descriptors: list[int]) -> None:
        # The program's lock belongs to its own opening of the first file, so we must not keep that one.
        self._file = os.open(f"/proc/self/fd/{descriptors[0]}", os.O_RDWR)
        weakref.finalize(self, os.close, self._file)
        super().__init__(_mapped_end_to_end([self._file, *descriptors[1:]]))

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
