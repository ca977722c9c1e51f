"""How far this process has come in the trace that it is reading.

All long work is one or more passes over a trace file. So another thread can show progress by asking here, and
neither the readers nor those who use them spend any time on it.
"""

import contextlib
import os
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple


class Reading(NamedTuple):
    passes: int = 0  # that have begun
    share: float | None = None  # of the latest pass, where that is known


class Meter:
    def __init__(self) -> None:
        self._passes = 0
        self._files: list[BinaryIO] = []

    def reset(self) -> None:
        self._passes = 0

    @contextlib.contextmanager
    def following(self, file: BinaryIO) -> Iterator[None]:
        if not self._files:  # files that are read side by side are one pass
            self._passes += 1
        self._files.append(file)
        try:
            yield
        finally:
            self._files.remove(file)

    def reading(self) -> Reading:
        try:
            descriptor = self._files[-1].fileno()
            position, size = os.lseek(descriptor, 0, os.SEEK_CUR), os.fstat(descriptor).st_size
        except (IndexError, ValueError, OSError):  # no file is open, or it has just been closed
            return Reading(self._passes)
        # Readers take blocks, so the end of the file does not say how much work is left.
        return Reading(self._passes, position / size if 0 < position < size else None)


METER = Meter()
