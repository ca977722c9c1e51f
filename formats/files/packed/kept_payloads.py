"""The payloads that records of the msgpack form may refer to. Writer and reader forget them in step."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from ... import limits

LARGE_WINDOW = 64 * limits.MIB
SMALL_WINDOW = 4 * limits.MIB
_SMALL_OVERHEAD = 64  # so that the window bounds their count too
_SAMPLES = 64


@dataclass(frozen=True)
class Pending:
    """A payload that no record has referred to yet, and so need take no memory. A writer never makes it."""

    size: int
    make: Callable[[], bytes]

    def __len__(self) -> int:
        return self.size


class LargePayloads:
    """Those that stand outside the chunks, by number."""

    def __init__(self) -> None:
        self.payloads: dict[int, bytes | Pending] = {}
        self.size = 0
        self.count = 0

    def add(self, payload: bytes | Pending) -> int:
        self.payloads[self.count] = payload
        self.size += len(payload)
        self.count += 1
        return self.count - 1

    def end_chunk(self) -> None:
        while self.size > LARGE_WINDOW and len(self.payloads) > 1:
            self._forget(next(iter(self.payloads)))

    def _forget(self, number: int) -> None:
        self.size -= len(self.payloads.pop(number))


class SearchablePayloads(LargePayloads):
    """Finds a large payload by a sample of its bytes. Only those with a sample in common are hashed whole."""

    def __init__(self) -> None:
        super().__init__()
        self._numbers: dict[Hashable, int] = {}
        self._keys: dict[int, Hashable] = {}

    def number_of(self, payload: bytes) -> tuple[int, bool]:
        """Its number, and whether it is new."""
        key: Hashable = len(payload), payload[:: len(payload) // _SAMPLES | 1]
        number = self._numbers.get(key)
        if number is not None and self.payloads[number] != payload:
            key = payload
            number = self._numbers.get(key)
        if number is not None:
            return number, False
        number = self._numbers[key] = self.add(payload)
        self._keys[number] = key
        return number, True

    def _forget(self, number: int) -> None:
        super()._forget(number)
        if number in self._keys:
            del self._numbers[self._keys.pop(number)]


def small_window_is_full(count: int, size: int) -> bool:
    """Whether the small payloads of batches are all forgotten at the end of this chunk."""
    return size + count * _SMALL_OVERHEAD > SMALL_WINDOW
