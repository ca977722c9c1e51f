"""The interposer in this process, in place of the Python recorder. The other end is native/linux/guest.c."""

import ctypes
import functools
import mmap
import os
from collections.abc import Callable
from typing import Any

from ...formats import fast_paths
from ..native.codegen.generate import fingerprint
from ..recording.session import Session
from ..wire.linux_memory import FutexChannel
from ..wire.shared_memory import SIZE
from . import linux

_CALLBACK = ctypes.CFUNCTYPE(None)


@functools.cache
def _load() -> ctypes.CDLL | None:
    try:
        interposer = ctypes.CDLL(os.fspath(linux.LIBRARY))
        interposer.lutrace_begin.argtypes = ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int, _CALLBACK
    except (OSError, AttributeError):
        return None
    interposer.lutrace_wrapper.argtypes = ctypes.c_char_p, ctypes.c_void_p
    interposer.lutrace_wrapper.restype = ctypes.c_void_p
    return interposer if ctypes.c_uint32.in_dll(interposer, "lutrace_fingerprint").value == fingerprint() else None


def load_interposer() -> ctypes.CDLL | None:
    """None where it cannot be had. Under `lutrace record`, it serves that command's host."""
    return None if linux.unavailable() or "LUTRACE_HOST" in os.environ or not fast_paths.enabled() else _load()


class Guest:
    def __init__(self, interposer: ctypes.CDLL, session: Session) -> None:
        self._interposer, self._session = interposer, session
        self.takes_screenshots = bool(session.options.screenshots)

    def attach(self, library: Any, lookup: object, current_context: object, on_context: Callable[[], None]) -> None:
        self._library, self._on_context, self._memory = library, _CALLBACK(on_context), mmap.mmap(-1, SIZE)
        address = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))
        emulates = self._session.options.wishes.emulate != "off"
        self._interposer.lutrace_begin(address, library._handle, emulates, self._on_context)
        self._session.serve(FutexChannel(self._memory))

    def wrapper(self, name: str, address: int | None) -> int | None:
        wrapper: int | None = self._interposer.lutrace_wrapper(name.encode(), address)
        return None if wrapper == address else wrapper

    def stand_in(self, name: str) -> int | None:
        return self.wrapper(name, None)

    def before_swap(self) -> None:
        self._interposer.lutrace_before_swap()

    def end_frame(self, flush: bool) -> None:
        if not flush:  # the interposer sees those itself
            self._interposer.lutrace_swapped()

    def close(self, raising: Callable[[int], tuple[Any, ...]]) -> None:
        if error := self._interposer.lutrace_end():
            name, *args = raising(error)
            self._library[name](*args)
