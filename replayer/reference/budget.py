"""Bounds what a whole trace may ask for, where each of its calls is within the limits.

Ordinary calls cost nothing here, so length alone never reaches a bound.
"""

import gc
import weakref
from collections.abc import Hashable
from typing import TypeVar

import numpy as np

from ...formats import limits
from ...formats.errors import TraceError
from .pixels.image import Image, Indices

Pixels = TypeVar("Pixels", Image, Indices)

_LEAST_NOTED = 1 << 16  # bytes


class Budget:
    """One trace's. A live program's is not `bounded`, since it must get whatever a driver would give it."""

    def __init__(self, bounded: bool = False) -> None:
        self._bounded = bounded
        self._repeats = 0
        self._blank = 0
        self._allowed = limits.HELD_BYTES
        self._held = 0
        self._sizes: dict[tuple[int, Hashable], int] = {}

    def repeat(self, commands: int) -> None:
        """Takes note of display-list commands beyond those that a call runs for free."""
        self._repeats += commands
        if self._bounded and self._repeats > limits.REPEATED_COMMANDS:
            raise TraceError(
                f"display lists repeat more than the limit of {limits.REPEATED_COMMANDS:,} commands in all"
            )

    def write_blank(self, size: int) -> None:
        """Takes note of output that no data stands behind: unused room, or an image without data."""
        if self._bounded and size > limits.FREE_BLANK_BYTES:
            self._blank += size
            if self._blank > limits.BLANK_BYTES:
                raise TraceError(f"outputs without data are over the limit of {limits.BLANK_BYTES:,} bytes in all")

    def receive(self, size: int) -> None:
        """Takes note of so many bytes of the trace's own data."""
        self._allowed += limits.HELD_PER_BYTE * size

    def afford(self, size: int) -> None:
        """Before so many bytes are taken at once, for an image that the limit on one image does not bound."""
        if self._bounded and size > self._allowed - limits.HELD_BYTES // 2:
            raise TraceError(f"an image of {size:,} bytes has too little data behind it")

    def kept(self, pixels: Pixels) -> Pixels:
        """Takes note of converted pixels, for as long as they live."""
        for array in (pixels.values, pixels.octets) if isinstance(pixels, Image) else (pixels,):
            if array is not None and array.nbytes >= _LEAST_NOTED:
                owner = array.base if isinstance(array.base, np.ndarray) else array
                self.hold(owner, owner.nbytes)
        return pixels

    def hold(self, owner: object, size: int, part: Hashable = None) -> None:
        """Takes note that a part of `owner` now has so many bytes, until `owner` is freed."""
        key = id(owner), part
        if not self._bounded or (size < _LEAST_NOTED and key not in self._sizes):
            return
        if key not in self._sizes:
            weakref.finalize(owner, self._release, key).atexit = False
        self._held += size - self._sizes.get(key, 0)
        self._sizes[key] = size
        if self._is_over():
            gc.collect()  # so that the verdict does not depend on when the collector last ran
            if self._is_over():
                raise TraceError(
                    f"tables, images and stacks take more than the limit of {self._allowed:,} bytes in all"
                )

    def _is_over(self) -> bool:
        """The largest is left to the limit on one image."""
        return self._held > self._allowed and self._held - max(self._sizes.copy().values()) > self._allowed

    def _release(self, key: tuple[int, Hashable]) -> None:
        self._held -= self._sizes.pop(key)
