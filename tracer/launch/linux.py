"""Gets the interposer into a program, and says beforehand where it cannot."""

import os
import shutil
import stat
import struct
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

from ...formats.errors import LutraceError
from . import copies
from .process_tree import NATIVE

LIBRARY, LIBRARY_32 = NATIVE / "interposer.so", NATIVE / "interposer32.so"
_PT_INTERP = 3


@dataclass(frozen=True)
class Elf:
    bits: int
    static: bool


def inspect(path: Path | str) -> Elf | None:
    try:
        with open(path, "rb") as file:
            header = file.read(64)
            if len(header) < 64 or header[:4] != b"\x7fELF":
                return None
            order, wide = "<" if header[5] == 1 else ">", header[4] == 2
            table, size, count = struct.unpack_from(order + ("32xQ14xHH" if wide else "28xI10xHH"), header)
            file.seek(table)
            kinds = [struct.unpack_from(order + "I", file.read(size))[0] for _ in range(count)]
    except (OSError, struct.error, OverflowError):
        return None
    return Elf(64 if wide else 32, _PT_INTERP not in kinds)


def unavailable() -> str | None:
    """Why native programs cannot be recorded here."""
    if sys.platform != "linux":
        return "native programs can be recorded on Linux and Windows only"
    if not LIBRARY.exists():
        return (
            "lutrace was installed without its interposer; install a C compiler (Debian: gcc) and install lutrace again"
        )
    return None


def obstacle(command: str) -> str | None:
    """Why this program would run without the interposer."""
    path = shutil.which(command)
    elf = inspect(path) if path else None
    if path is None or elf is None:
        return None
    if elf.static:
        return f"{command} is linked statically, so nothing can get between it and GL"
    if Path(path).stat().st_mode & (stat.S_ISUID | stat.S_ISGID):
        return f"{command} is setuid or setgid, so the loader may ignore the interposer; record a copy without that bit"
    missing = missing_interposer(elf)
    return missing and f"{command} {missing}"


def missing_interposer(elf: Elf) -> str | None:
    if elf.bits == 32 and sys.maxsize > 1 << 32 and not LIBRARY_32.exists():
        return "is a 32-bit program; install a multilib compiler (Debian: gcc-multilib), then lutrace again"
    return None


def preload_entry(command: str) -> str:
    """An entry for LD_PRELOAD that gives each process the interposer of its own word size."""
    if folder := copies.copy_of([each for each in (LIBRARY, LIBRARY_32) if each.exists()], _links_by_word_size()):
        return f"{folder}/$LIB/interposer.so"
    elf = inspect(shutil.which(command) or command)
    library = LIBRARY_32 if elf and elf.bits == 32 and LIBRARY_32.exists() else LIBRARY
    if not copies.fits_a_search_path(library):
        raise LutraceError(f"{library} cannot stand in LD_PRELOAD; {copies.ADVICE}")
    return str(library)


def _links_by_word_size() -> dict[str, str]:
    """The loader expands $LIB in a way that differs by distribution, so each spelling gets a link."""
    libc = inspect("/usr/lib/libc.so.6")
    plain_lib_is_32 = libc is not None and libc.bits == 32 and sys.maxsize > 1 << 32
    spellings = dict.fromkeys(("lib64", f"lib/{sysconfig.get_config_var('MULTIARCH') or ''}"), LIBRARY)
    spellings |= dict.fromkeys(("lib32", "lib/i386-linux-gnu"), LIBRARY_32 if sys.maxsize > 1 << 32 else LIBRARY)
    spellings["lib"] = LIBRARY_32 if plain_lib_is_32 else LIBRARY
    return {os.path.join(spelling, "interposer.so"): library.name for spelling, library in spellings.items()}
