"""The index of the call that the driver is in, kept in a mapped file so that it outlives a crash."""

import mmap
from pathlib import Path

NOT_STARTED = -1
_SIZE = 8


class Progress:
    """The child stores to `index[0]` before each call, which costs no system call."""

    def __init__(self, path: str) -> None:
        with Path(path).open("r+b") as file:
            self._map = mmap.mmap(file.fileno(), _SIZE)
        self.index = memoryview(self._map).cast("q")

    @staticmethod
    def create(path: str) -> "Progress":
        Path(path).write_bytes(NOT_STARTED.to_bytes(_SIZE, signed=True))
        return Progress(path)

    def close(self) -> None:
        self.index.release()
        self._map.close()
