"""The ways in which Windows' console and pipes differ from a POSIX terminal and its pipes."""

import errno
import os
import stat
import sys
from typing import IO, Any

if sys.platform == "win32":
    import ctypes
    import msvcrt

    _PROCESS_ESCAPES = 0x5  # ENABLE_PROCESSED_OUTPUT and ENABLE_VIRTUAL_TERMINAL_PROCESSING
    _kernel = ctypes.WinDLL("kernel32")

    def _handle(stream: IO[Any]) -> ctypes.c_void_p:
        return ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))

    def _mode(stream: IO[Any]) -> int | None:
        mode = ctypes.c_uint32()
        return mode.value if stream.isatty() and _kernel.GetConsoleMode(_handle(stream), ctypes.byref(mode)) else None

    def is_terminal(stream: IO[Any]) -> bool:
        """`isatty` holds for NUL too."""
        return _mode(stream) is not None

    def takes_escapes(stream: IO[Any]) -> bool:
        """A console has to be asked to, and before Windows 10 refuses."""
        if (mode := _mode(stream)) is None:
            return False
        wanted = mode | _PROCESS_ESCAPES
        return mode == wanted or bool(_kernel.SetConsoleMode(_handle(stream), wanted))

else:

    def is_terminal(stream: IO[Any]) -> bool:
        return stream.isatty()

    takes_escapes = is_terminal


def reader_has_left(error: OSError) -> bool:
    """Windows calls a write to a pipe without a reader an invalid argument."""
    if isinstance(error, BrokenPipeError):
        return True
    return os.name == "nt" and error.errno == errno.EINVAL and not error.filename and stat.S_ISFIFO(os.fstat(1).st_mode)
