"""How glCallLists reads its array (§5.4)."""

import math
import struct

from .. import gl

_CODES = {
    gl.BYTE: "b",
    gl.UNSIGNED_BYTE: "B",
    gl.SHORT: "h",
    gl.UNSIGNED_SHORT: "H",
    gl.INT: "i",
    gl.UNSIGNED_INT: "I",
    gl.FLOAT: "f",
}
_BIG_ENDIAN = {gl.TWO_BYTES: 2, gl.THREE_BYTES: 3, gl.FOUR_BYTES: 4}
BYTES_PER_OFFSET = {type: struct.calcsize(code) for type, code in _CODES.items()} | _BIG_ENDIAN
NAMES = 1 << 32  # offsets, and their sums with the list base, wrap here


def list_offsets(data: bytes, type: int, count: int) -> tuple[int, ...]:
    size = BYTES_PER_OFFSET[type]
    if type in _BIG_ENDIAN:
        return tuple(int.from_bytes(data[at : at + size], "big") for at in range(0, count * size, size))
    values = struct.unpack_from(f"<{count}{_CODES[type]}", data)
    return tuple(int(value) % NAMES if math.isfinite(value) else 0 for value in values)
