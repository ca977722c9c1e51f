"""Open files on POSIX and Windows alike: they can be renamed and removed, and others can tell that they are written."""

import contextlib
import errno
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
    _SHARE_READ_AND_DELETE, _SHARE_READ_WRITE_AND_DELETE = 5, 7
    _CREATE_ALWAYS, _OPEN_EXISTING = 2, 3
    _SHARING_VIOLATION = 32
    _create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    _create_file.argtypes = LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE
    _create_file.restype = ctypes.c_ssize_t

    def _open(path: str, access: int, sharing: int, creation: int) -> int:
        handle = _create_file(path, access, sharing, None, creation, 0, None)
        if handle == -1:
            code = ctypes.get_last_error()
            raise OSError(None, ctypes.FormatError(code).rstrip(". "), path, code)
        return msvcrt.open_osfhandle(handle, os.O_NOINHERIT)

    def movable(path: str, flags: int) -> int:
        """An `opener` for the modes "rb" and "wb"."""
        access = _GENERIC_WRITE if flags & os.O_WRONLY else _GENERIC_READ
        creation = _CREATE_ALWAYS if flags & os.O_CREAT and not is_named_pipe(path) else _OPEN_EXISTING
        return _open(path, access, _SHARE_READ_WRITE_AND_DELETE, creation)

    def announce_writing(descriptor: int) -> None:
        """Windows knows who has a file open for writing."""

    def is_being_written(path: os.PathLike[str]) -> bool:
        try:
            os.close(_open(os.fspath(path), _GENERIC_READ, _SHARE_READ_AND_DELETE, _OPEN_EXISTING))
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
        return False

else:
    import fcntl

    _LOCKED_BYTE = 1 << 62  # past any data, since some network drives keep readers out of what is locked

    def movable(path: str, flags: int) -> int:
        """An `opener` for the modes "rb" and "wb"."""
        return os.open(path, flags, 0o666)

    def announce_writing(descriptor: int) -> None:
        """To other processes, until this one closes the file or ends."""
        with contextlib.suppress(OSError):  # not every file system has locks
            fcntl.lockf(descriptor, fcntl.LOCK_EX, 1, _LOCKED_BYTE)

    def is_being_written(path: os.PathLike[str]) -> bool:
        with contextlib.suppress(OSError), open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB, 1, _LOCKED_BYTE)
            except OSError as error:
                return error.errno in (errno.EAGAIN, errno.EACCES)
        return False
