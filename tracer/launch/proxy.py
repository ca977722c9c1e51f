"""Puts the interposer beside a Windows program as opengl32.dll, for the length of a run."""

import contextlib
import struct
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from ...formats.errors import LutraceError
from .process_tree import NATIVE

_TICKET_FILE = "lutrace-proxy.txt"
_NO_RIGHTS = "; close the program, copy it to a folder of your own, or run both it and lutrace as an administrator"
_INTERPOSERS = {0x14C: "interposer32.dll", 0x8664: "interposer.dll"}  # by a program's machine type


def _interposer_for(program: Path) -> Path:
    try:
        with program.open("rb") as file:
            magic, header = struct.unpack("<2s58xI", file.read(64).ljust(64))
            file.seek(header)
            signature, machine = struct.unpack("<4sH", file.read(6).ljust(6))
    except OSError as error:
        raise LutraceError(f"cannot read {program}: {error.strerror}; --proxy takes the program's .exe file") from None
    if (magic, signature) != (b"MZ", b"PE\0\0") or machine not in _INTERPOSERS:
        raise LutraceError(f"{program} is not a Windows program for x86 or x64; --proxy takes the one that uses OpenGL")
    return NATIVE / _INTERPOSERS[machine]


def _is_ours(library: Path) -> bool:
    """Left by a run that was killed, or that the program outlived."""
    return _TICKET_FILE.encode("utf-16-le") in library.read_bytes()


@contextlib.contextmanager
def installed(program: Path, ticket: str, note: Callable[[str], None]) -> Iterator[None]:
    interposer, library = _interposer_for(program), program.with_name("opengl32.dll")
    ticket_file = program.with_name(_TICKET_FILE)
    with contextlib.ExitStack() as stack:
        try:
            if library.exists() and not _is_ours(library):
                raise LutraceError(f"{library} is not lutrace's; move it away, or record without --proxy")
            stack.callback(_remove, library, note)
            _put(library, interposer.read_bytes())
            stack.callback(_remove, ticket_file, note)
            _put(ticket_file, ticket.encode())
        except OSError as error:
            advice = _NO_RIGHTS if isinstance(error, PermissionError) else ""
            raise LutraceError(f"cannot put the proxy beside {program}: {error.strerror}{advice}") from None
        yield


def _put(path: Path, data: bytes) -> None:
    """As a new file. Someone with fewer rights may have left a link of that name, to a file of their choice."""
    path.unlink(missing_ok=True)
    with path.open("xb") as file:
        file.write(data)


def _remove(path: Path, note: Callable[[str], None]) -> None:
    for _ in range(10):  # a program that is ending has it open for a moment more
        with contextlib.suppress(OSError):
            path.unlink(missing_ok=True)
            return
        time.sleep(0.1)
    note(f"cannot remove {path}, which may be in use; it does nothing now, and can be deleted")
