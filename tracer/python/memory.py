"""Reads this process's memory without faulting on a page that is not there."""

from __future__ import annotations

import ctypes
import mmap
import os


def read_memory(address: int, size: int) -> bytes:
    """Pages that cannot be read give zeros."""
    pages = range(address - address % mmap.PAGESIZE, address + size, mmap.PAGESIZE)
    spans = [(max(page, address), min(page + mmap.PAGESIZE, address + size)) for page in pages]
    readable = _readable([start for start, _ in spans])
    return b"".join(
        ctypes.string_at(start, stop - start) if ok else bytes(stop - start)
        for (start, stop), ok in zip(spans, readable)  # noqa: B905 (the program's Python may predate `strict`)
    )


def _readable(addresses: list[int]) -> list[bool]:
    """A system call fails where a load would fault. On Windows, ctypes catches the fault itself."""
    reader, writer = os.pipe()

    def probe(address: int) -> bool:
        try:
            os.write(
                writer, ctypes.string_at(address, 1) if os.name == "nt" else (ctypes.c_char * 1).from_address(address)
            )
        except (OSError, ValueError, OverflowError):
            return False
        return bool(os.read(reader, 1))

    try:
        return list(map(probe, addresses))
    finally:
        os.close(reader)
        os.close(writer)
