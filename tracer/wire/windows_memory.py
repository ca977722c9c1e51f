"""The rings on Windows: named memory and two events that we make, and the pipe that the interposer came by."""

import contextlib
import ctypes
import mmap
import secrets
from typing import Any

from . import win32
from .channels import PATIENCE, Crash
from .shared_memory import BELL, SIZE, SharedChannel

_DYING = 2.0  # seconds between a process's handles closing and its end


class WindowsChannel(SharedChannel):
    def __init__(self, pipe: Any) -> None:
        """`token` names what the interposer must open. The pipe, a connection, closes with this object."""
        self.token = secrets.token_hex(16)
        name = f"Local\\lutrace-{self.token}"
        named: dict[str, Any] = {"tagname": f"{name}-rings"}
        super().__init__(mmap.mmap(-1, SIZE, **named))
        self._bell, self._answer = (
            win32.Handle(win32.call("CreateEventW", None, False, False, f"{name}-{part}"))
            for part in ("bell", "answer")
        )
        self._set_event, self._pipe = win32.function("SetEvent"), pipe
        self._process = None
        with contextlib.suppress(OSError):  # it may have more rights than we do
            number = ctypes.c_uint32()
            win32.call("GetNamedPipeClientProcessId", pipe.fileno(), ctypes.byref(number))
            self._process = win32.Process(number.value)

    def _sleep(self, bell: int) -> None:
        if self._words[BELL] == bell:
            self._bell.wait(PATIENCE)

    def _wake_host(self) -> None:
        self._set_event(self._bell)

    def _wake_program(self, word: int) -> None:
        self._set_event(self._answer)

    def alive(self) -> bool:
        return bool(win32.function("PeekNamedPipe")(self._pipe.fileno(), None, 0, None, None, None))

    def crash(self) -> Crash | None:
        if not self._process or self.alive() or not self._process.wait(_DYING):
            return None
        cause = win32.cause_of(self._process.status)
        return Crash(self._process.name, cause) if cause else None
