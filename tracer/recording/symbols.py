"""Finds the function, file and line of an address in a native program, with binutils or, on Windows, dbghelp."""

import contextlib
import functools
import os
import re
import subprocess
from bisect import bisect_right
from collections.abc import Callable

from ...formats.marks import Caller
from .windows_symbols import DebugInformation

_PLACE = re.compile(r"(.+):([1-9][0-9]*)(?: \(discriminator [0-9]+\))?")
_SYMBOL = re.compile(r"^([0-9a-f]+) ([0-9a-f]+) [TtWwi] ([^@\n]+)", re.MULTILINE)


class Module:
    """A program or library file. `stamp` is its size and time of change, as the process that runs it saw them."""

    def __init__(self, path: str, stamp: tuple[int, int], note: Callable[[str], None]) -> None:
        self._path, self._note = path, note
        self._name = os.fsencode(os.path.basename(path)).decode(errors="replace")
        self._readable = _stamp(path) == stamp  # or else its symbols would be another program's
        self._callers: dict[int, Caller] = {}
        self._addr2line: subprocess.Popen[str] | None = None
        self._on_windows = DebugInformation(path, self._name) if os.name == "nt" and self._readable else None
        if not self._readable:
            note(f"{path} has been replaced, removed or hidden from lutrace, so its callers have no names")

    def caller_at(self, address: int) -> Caller:
        """The address is as the file has it, wherever that was loaded."""
        if address not in self._callers:
            if self._on_windows:
                caller = self._on_windows.caller_at(address)
            else:
                caller = self._by_debug_information(address) or self._by_symbol(address)
            self._callers[address] = caller or Caller(f"{self._name}+{address:#x}")
        return self._callers[address]

    def close(self) -> None:
        if self._on_windows:
            self._on_windows.close()
        if self._addr2line:
            with contextlib.suppress(OSError), self._addr2line:
                self._addr2line.kill()
        self._addr2line = None

    def _by_debug_information(self, address: int) -> Caller | None:
        if not self._readable:
            return None
        try:
            # It stays, since it may take seconds to read a large program.
            tool = self._addr2line = self._addr2line or self._start("addr2line", "--functions", "--demangle", "--exe")
            assert tool.stdin
            assert tool.stdout
            print(hex(address), file=tool.stdin, flush=True)
            function, place = tool.stdout.readline().rstrip("\n"), tool.stdout.readline().rstrip("\n")
        except OSError:
            return None
        if not (found := _PLACE.fullmatch(place)):
            return None
        return Caller(self._name, None if function == "??" else function, os.path.normpath(found[1]), int(found[2]))

    def _by_symbol(self, address: int) -> Caller | None:
        """addr2line would name the nearest symbol, which in a stripped file is often another function's."""
        if place := bisect_right(self._symbols, address, key=lambda symbol: symbol[0]):
            start, size, name = self._symbols[place - 1]
            if address < start + size:
                return Caller(self._name, name)
        return None

    @functools.cached_property
    def _symbols(self) -> list[tuple[int, int, str]]:
        found: list[tuple[str, str, str]] = []
        for table in ([], ["--dynamic"]) if self._readable else ():
            with contextlib.suppress(OSError), self._start("nm", "--print-size", "--demangle", *table) as tool:
                found += _SYMBOL.findall(tool.communicate()[0])
        return sorted((int(start, 16), int(size, 16), name) for start, size, name in found)

    def _start(self, *command: str) -> "subprocess.Popen[str]":
        try:
            return subprocess.Popen(
                [*command, self._path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                encoding="utf-8",
                errors="replace",
                start_new_session=True,  # Ctrl-C is for the program, whose last calls are still to be named
            )
        except FileNotFoundError:
            self._note("native callers get their names from addr2line and nm; install binutils")
            raise


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size & 0xFFFFFFFF, int(status.st_mtime) & 0xFFFFFFFF
