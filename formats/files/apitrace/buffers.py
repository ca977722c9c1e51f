"""Follows how the pixel buffers of an apitrace capture are filled.

apitrace stores what a program wrote through a mapping as a call of memcpy, just before the flush or the unmapping.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ... import gl
from ...gl.targets import BUFFER_BINDINGS
from .reading import Captured

_BY_NAME = re.compile(r"gl(?!Get)\w*Named(?:Copy)?Buffer")
_UNCONVERTED_WRITERS = ("BufferStorage", "ClearBufferData", "ClearBufferSubData")


@dataclass
class _Mapping:
    start: int  # the address that the buffer's first byte has, or would have
    writes: list[tuple[int, bytes]] = field(default_factory=list)  # each with its offset


class Buffers:
    """Of one context."""

    def __init__(self, shares: "Buffers | None") -> None:
        self.incomplete: set[int] = shares.incomplete if shares else set()  # calls that are left out may fill these
        self._mappings: dict[int, _Mapping] = shares._mappings if shares else {}
        self._copy: tuple[int, bytes] | None = None

    def plain_calls(self, call: Captured, bound: dict[int, int]) -> Iterator[Captured]:
        """Any call as traces have it: writes through a mapping follow it as glBufferSubData."""
        copy, self._copy = self._copy, None
        match call.name, call.args:
            case "memcpy", [int(address), bytes(data), _]:
                self._copy = address, data
            case name, [int(), *_] if "Buffer" in name:
                self._note_unconverted(call, bound)
                yield from self._of_buffer_call(call, bound.get(call.args[0], 0), copy)
            case _:
                yield call

    def _of_buffer_call(self, call: Captured, buffer: int, copy: tuple[int, bytes] | None) -> Iterator[Captured]:
        stem, mapping = _stem(call.name), self._mappings.get(buffer)
        if mapping and copy:
            mapping.writes.append((copy[0] - mapping.start, copy[1]))
        match stem, call.args, call.ret:
            case "MapBuffer", _, int(address) if buffer and address:
                self._mappings[buffer] = _Mapping(address)
                yield call
            case "MapBufferRange", [target, int(offset), _, _], int(address) if buffer and address:
                self._mappings[buffer] = _Mapping(address - offset)
                yield call._replace(name="glMapBuffer", args=[target, gl.READ_WRITE])
            case "UnmapBuffer", [target], _ if mapping:
                del self._mappings[buffer]
                yield call
                for offset, data in mapping.writes:
                    yield call._replace(name="glBufferSubData", args=[target, offset, len(data), data])
            case _:
                yield call

    def _note_unconverted(self, call: Captured, bound: dict[int, int]) -> None:
        stem, (first, second, *_) = _stem(call.name), (*call.args, None)
        if _BY_NAME.match(call.name):
            written = second if "Copy" in stem else first
        elif stem == "CopyBufferSubData" and isinstance(second, int):
            written = bound.get(second)
        elif stem in _UNCONVERTED_WRITERS:
            written = bound.get(first)
        elif stem == "BindBuffer" and first not in BUFFER_BINDINGS:
            written = second
        else:
            return
        if written and isinstance(written, int):
            self.incomplete.add(written)


def _stem(name: str) -> str:
    return name.removeprefix("gl").removesuffix("ARB").removesuffix("EXT")
