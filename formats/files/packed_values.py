"""Unpacks msgpack within a limit. One byte of it can be an empty map, which takes 70 times that in memory."""

from collections.abc import Callable
from typing import Any

import msgpack

from .. import limits

_MAPS = frozenset([*range(0x80, 0x90), 0xDE, 0xDF])  # their first bytes
_ARRAYS = frozenset([*range(0x90, 0xA0), 0xDC, 0xDD])


def skipper(source: Any = None, most_bytes: int = limits.CHUNK_BYTES) -> msgpack.Unpacker:
    """Finds where values end, and builds none."""
    return msgpack.Unpacker(source, max_buffer_size=most_bytes, read_size=min(most_bytes, 1 << 16))


def unpacker(data: bytes, ext_hook: Callable[[int, bytes], object]) -> msgpack.Unpacker:
    """For values in a row."""
    _check_count(data)
    found = msgpack.Unpacker(
        max_buffer_size=len(data) + 1,
        max_array_len=limits.ARRAY_VALUES,
        max_map_len=limits.ARRAY_VALUES,
        ext_hook=ext_hook,
    )
    found.feed(data)
    return found


def unpacked(data: bytes | memoryview) -> Any:
    _check_count(data)
    try:
        return msgpack.unpackb(data, max_array_len=limits.ARRAY_VALUES, max_map_len=limits.ARRAY_VALUES)
    except ValueError:
        raise ValueError("damaged: not valid msgpack") from None


def _check_count(data: bytes | memoryview) -> None:
    if len(data) <= limits.PACKED_VALUES:  # each takes a byte
        return
    walker = skipper(most_bytes=len(data))
    walker.feed(data)
    for room in reversed(range(limits.PACKED_VALUES + 1)):
        if len(data) - (place := walker.tell()) <= room:
            return
        if data[place] in _MAPS:
            walker.read_map_header()
        elif data[place] in _ARRAYS:
            walker.read_array_header()
        else:
            walker.skip()
    raise ValueError(f"a chunk or another object is over the limit of {limits.PACKED_VALUES:,} values")
