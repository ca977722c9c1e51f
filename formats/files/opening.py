"""Files that can be renamed and removed while they are open, as POSIX has it and Windows by default does not."""

import os
import re
import sys

_NAMED_PIPE = re.compile(r"[\\/]{2}[^\\/]+[\\/]pipe[\\/]", re.IGNORECASE)


def is_named_pipe(name: str) -> bool:
    """One of Windows', which has to be known by its name: `stat` would use up the connection."""
    return sys.platform == "win32" and bool(_NAMED_PIPE.match(name))


if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

    _GENERIC_READ, _GENERIC_WRITE = 0x80000000, 0x40000000
    _SHARE_READ_WRITE_AND_DELETE = 7
    _CREATE_ALWAYS, _OPEN_EXISTING = 2, 3
    _create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    _create_file.argtypes = LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE
    _create_file.restype = ctypes.c_ssize_t

    def movable(path: str, flags: int) -> int:
        """An `opener` for the modes "rb" and "wb"."""
        access = _GENERIC_WRITE if flags & os.O_WRONLY else _GENERIC_READ
        creation = _CREATE_ALWAYS if flags & os.O_CREAT and not is_named_pipe(path) else _OPEN_EXISTING
        handle = _create_file(path, access, _SHARE_READ_WRITE_AND_DELETE, None, creation, 0, None)
        if handle == -1:
            code = ctypes.get_last_error()
            raise OSError(None, ctypes.FormatError(code).rstrip(". "), path, code)
        return msvcrt.open_osfhandle(handle, os.O_NOINHERIT)

else:

    def movable(path: str, flags: int) -> int:
        """An `opener` for the modes "rb" and "wb"."""
        return os.open(path, flags, 0o666)
