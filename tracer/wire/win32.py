"""The functions of Windows that the host uses. This imports anywhere, and can be called on Windows only."""

import ctypes
import functools
import os
from collections.abc import Callable
from ctypes import c_int, c_size_t, c_uint32, c_void_p, c_wchar_p
from typing import Any

from ...replayer.drivers.crashes import exception_name

SYNCHRONIZE, PROCESS_QUERY_LIMITED_INFORMATION, PROCESS_VM_READ = 0x100000, 0x1000, 0x10

CONTROL_C_EXIT, _CPP_EXCEPTION = 0xC000013A, 0xE06D7363

# Each returns null or false when it fails, but for the last two.
_SIGNATURES: dict[str, tuple[type, ...]] = {
    "AssignProcessToJobObject": (c_int, c_void_p, c_void_p),
    "CloseHandle": (c_int, c_void_p),
    "CreateEventW": (c_void_p, c_void_p, c_int, c_int, c_wchar_p),
    "CreateJobObjectW": (c_void_p, c_void_p, c_wchar_p),
    "GetConsoleProcessList": (c_uint32, c_void_p, c_uint32),
    "GetExitCodeProcess": (c_int, c_void_p, c_void_p),
    "GetNamedPipeClientProcessId": (c_int, c_void_p, c_void_p),
    "IsWow64Process": (c_int, c_void_p, c_void_p),
    "K32EnumProcessModulesEx": (c_int, c_void_p, c_void_p, c_uint32, c_void_p, c_uint32),
    "K32GetModuleBaseNameW": (c_uint32, c_void_p, c_size_t, c_void_p, c_uint32),
    "OpenProcess": (c_void_p, c_uint32, c_int, c_uint32),
    "PeekNamedPipe": (c_int, c_void_p, c_void_p, c_uint32, c_void_p, c_void_p, c_void_p),
    "QueryFullProcessImageNameW": (c_int, c_void_p, c_uint32, c_void_p, c_void_p),
    "QueryInformationJobObject": (c_int, c_void_p, c_int, c_void_p, c_uint32, c_void_p),
    "SetEvent": (c_int, c_void_p),
    "SetInformationJobObject": (c_int, c_void_p, c_int, c_void_p, c_uint32),
    "TerminateProcess": (c_int, c_void_p, c_uint32),
    "NtResumeProcess": (c_int, c_void_p),
    "WaitForSingleObject": (c_uint32, c_void_p, c_uint32),
}
_windows: Any = ctypes  # whose Windows part the type checker hides on other systems


@functools.cache
def library(name: str) -> Any:
    return _windows.WinDLL(name, use_last_error=True)


@functools.cache
def function(name: str) -> Callable[..., int]:
    found = library("ntdll" if name.startswith("Nt") else "kernel32")[name]
    found.restype, *found.argtypes = _SIGNATURES[name]
    return found  # type: ignore[no-any-return]


def call(name: str, *args: object) -> int:
    """Raises OSError if the function fails."""
    if not (result := function(name)(*args)):
        raise _windows.WinError(_windows.get_last_error())
    return result


def error_text(code: int) -> str:
    return str(_windows.FormatError(ctypes.c_int32(code).value)).rstrip(". \r\n")


def cause_of(status: int) -> str | None:
    """The exception that a program died of. Programs also exit with -1, or with an HRESULT, which are none."""
    code = c_uint32(status).value
    is_error, is_trap = code >> 24 == 0xC0 and code != CONTROL_C_EXIT, 0x80000001 <= code <= 0x80000004
    return exception_name(code) if is_error or is_trap or code == _CPP_EXCEPTION else None


def console_processes() -> set[int]:
    numbers = (c_uint32 * 1024)()
    return set(numbers[: function("GetConsoleProcessList")(numbers, len(numbers))])


class Handle:
    """Closed with its last reference. It can be passed to the functions as it is."""

    def __init__(self, value: int) -> None:
        self._as_parameter_ = c_void_p(value)
        self._close = function("CloseHandle")

    def __del__(self) -> None:
        self._close(self)

    def wait(self, seconds: float) -> bool:
        return function("WaitForSingleObject")(self, int(seconds * 1000)) == 0


class Process(Handle):
    def __init__(self, number: int, more_rights: int = 0) -> None:
        self._close = lambda _: 0  # if it cannot be opened
        rights = SYNCHRONIZE | PROCESS_QUERY_LIMITED_INFORMATION | more_rights
        super().__init__(call("OpenProcess", rights, False, number))
        path = ctypes.create_unicode_buffer(1 << 15)
        function("QueryFullProcessImageNameW")(self, 0, path, ctypes.byref(c_uint32(len(path))))
        self.number = number
        self.path: str = path.value
        self.name = os.path.basename(self.path)

    @property
    def status(self) -> int:
        status = c_uint32()
        call("GetExitCodeProcess", self, ctypes.byref(status))
        return status.value

    @property
    def is_32_bit(self) -> bool:
        """On a 64-bit Windows."""
        answer = c_int()
        call("IsWow64Process", self, ctypes.byref(answer))
        return bool(answer.value)

    def module_names(self) -> set[str]:
        """In lower case. It needs PROCESS_VM_READ."""
        modules, size, name = (c_size_t * 1024)(), c_uint32(), ctypes.create_unicode_buffer(260)
        both_widths = 3
        call("K32EnumProcessModulesEx", self, modules, ctypes.sizeof(modules), ctypes.byref(size), both_widths)
        loaded = modules[: size.value // ctypes.sizeof(c_size_t)]
        return {name.value.lower() for each in loaded if function("K32GetModuleBaseNameW")(self, each, name, len(name))}
