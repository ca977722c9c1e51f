"""Finds the function, file and line of an address in a Windows program, with the system's dbghelp.dll."""

import ctypes
import os
import threading
from ctypes import byref, c_uint32, c_uint64, c_void_p, c_wchar_p, sizeof

from ...formats.marks import Caller
from ..wire import win32

_UNDECORATED_NAMES, _LOAD_LINES, _FAIL_QUIETLY, _NO_PROMPTS = 0x2, 0x10, 0x200, 0x80000
_FROM_EXPORTS = 0x200  # a symbol's flag: it is only the nearest export, and so often another function's
_BASE = 0x10000000  # any will do
_LONGEST_NAME = 512
_lock = threading.Lock()  # dbghelp.dll is for one thread at a time


class _Symbol(ctypes.Structure):
    _fields_ = (
        ("struct_size", c_uint32),
        ("_type_and_index", c_uint32 * 6),
        ("size", c_uint32),
        ("_module", c_uint64),
        ("flags", c_uint32),
        ("_value", c_uint64),
        ("address", c_uint64),
        ("_register_to_length", c_uint32 * 4),
        ("room", c_uint32),
        ("name", ctypes.c_wchar * _LONGEST_NAME),
    )


_SYMBOL_SIZE = 88  # as it is declared, with one character


class _Line(ctypes.Structure):
    _fields_ = (
        ("struct_size", c_uint32),
        ("_key", c_void_p),
        ("number", c_uint32),
        ("file", c_wchar_p),
        ("_address", c_uint64),
    )


class DebugInformation:
    """Of one file, from a .pdb beside it or where it was built. No symbol server is asked."""

    def __init__(self, path: str, name: str) -> None:
        self._name, self._library = name, win32.library("dbghelp")
        self._session = c_void_p(id(self))  # any number that no other has
        with _lock:
            self._library.SymSetOptions(_UNDECORATED_NAMES | _LOAD_LINES | _FAIL_QUIETLY | _NO_PROMPTS)
            self._library.SymInitializeW(self._session, os.path.dirname(path), False)
            self._library.SymLoadModuleExW(self._session, None, path, None, c_uint64(_BASE), 0, None, 0)

    def caller_at(self, offset: int) -> Caller | None:
        address, symbol, line = (
            c_uint64(_BASE + offset),
            _Symbol(_SYMBOL_SIZE, room=_LONGEST_NAME),
            _Line(sizeof(_Line)),
        )
        with _lock:
            if not self._library.SymFromAddrW(self._session, address, byref(c_uint64()), byref(symbol)):
                return None
            if symbol.flags & _FROM_EXPORTS or not 0 <= address.value - symbol.address < symbol.size:
                return None
            if not self._library.SymGetLineFromAddrW64(self._session, address, byref(c_uint32()), byref(line)):
                return Caller(self._name, symbol.name)
            return Caller(self._name, symbol.name, line.file, line.number or None)

    def close(self) -> None:
        with _lock:
            self._library.SymCleanup(self._session)
