"""Writes apitrace captures, for window systems and mishaps that no program here can produce."""

import gzip
import struct
from typing import NamedTuple

from lutrace.formats.gl import enums

_VERSION = 6
_ENTER, _LEAVE = b"\0", b"\1"
_END, _ARGUMENT, _RETURN = b"\0", b"\1", b"\2"


class Pointer(NamedTuple):
    address: int


class Text(NamedTuple):
    """A C string, in whatever encoding."""

    data: bytes


def _unsigned(number):
    data = bytearray()
    while number > 0x7F:
        data.append(0x80 | number & 0x7F)
        number >>= 7
    return bytes([*data, number])


def _counted(data):
    return _unsigned(len(data)) + data


def _value(value):
    """None is a null pointer, and a str the name of an enum."""
    if value is None:
        return b"\0"
    if isinstance(value, Pointer):
        return b"\x0d" + _unsigned(value.address)
    if isinstance(value, Text):
        return b"\x07" + _counted(value.data)
    if isinstance(value, str):
        return _value(enums.parse(value))
    if isinstance(value, int):
        return (b"\x03" if value < 0 else b"\x04") + _unsigned(abs(value))
    if isinstance(value, float):
        return b"\x05" + struct.pack("<f", value)
    if isinstance(value, bytes):
        return b"\x08" + _counted(value)
    return b"\x0b" + _unsigned(len(value)) + b"".join(map(_value, value))


class Capture:
    def __init__(self):
        self._data = bytearray(_unsigned(_VERSION) * 2 + _counted(b""))
        self._signatures = {}
        self._count = 0

    def call(self, name, *args, ret=..., thread=0, returns=True):
        """An argument of `...` is not stored, like an output of a call that never returned."""
        self._data += _ENTER + _unsigned(thread) + self._signature(name, len(args))
        for place, arg in enumerate(args):
            if arg is not ...:
                self._data += _ARGUMENT + _unsigned(place) + _value(arg)
        self._data += _END
        if returns:
            self._data += _LEAVE + _unsigned(self._count) + (b"" if ret is ... else _RETURN + _value(ret)) + _END
        self._count += 1

    def _signature(self, name, count):
        if name in self._signatures:
            return self._signatures[name]
        self._signatures[name] = number = _unsigned(len(self._signatures))
        names = b"".join(_counted(f"arg{place}".encode()) for place in range(count))
        return number + _counted(name.encode()) + _unsigned(count) + names

    def write(self, path):
        path.write_bytes(gzip.compress(self._data))
        return path
