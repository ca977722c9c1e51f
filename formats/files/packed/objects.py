"""Reads the top-level objects of the msgpack form, and holds each to its checksum."""

import zlib
from typing import BinaryIO

import msgpack

from ... import limits
from .. import decoding, packed_values
from .layout import RAW_OPENING, SEAL_BYTES, SEAL_OPENING, VERSION

_LARGEST_OBJECT = limits.PAYLOAD_BYTES + limits.CHUNK_BYTES
_RAW_HEAD = len(RAW_OPENING) + 4  # with the length
_CUT_SHORT = "the trace is cut short, or damaged so that it seems to be"


class SealedObjects:
    """Raises ValueError with the cause, as `decoding` does."""

    def __init__(self, file: BinaryIO) -> None:
        self.start = 0  # of the object being read
        self._file = file
        self._unsealed, self._skipper = bytearray(), _new_skipper()
        self._checksum = 0

    def is_at_end(self) -> bool:
        return not self._unsealed and not self._file.read(1)

    def take(self) -> decoding.Record:
        self.start = self._file.tell() - len(self._unsealed)
        record = self._raw_payload() or self._any_object()
        if not isinstance(record, dict):
            raise ValueError("damaged: expected a header, a chunk or the end marker")
        seal = record.pop("crc32", None)
        # A later version may seal its objects another way, and is better refused by name.
        newer = not self.start and isinstance(version := record.get("lutrace"), int) and version > VERSION
        if seal != self._checksum.to_bytes(SEAL_BYTES, "big") and not newer:
            raise ValueError("damaged: the checksum is wrong")
        return record

    def _raw_payload(self) -> decoding.Record | None:
        """If a large one is next. A film is nearly all such objects, which msgpack would copy three times."""
        self._read(max(_RAW_HEAD - len(self._unsealed), 0))
        head = bytes(self._unsealed[:_RAW_HEAD])
        size = int.from_bytes(head[len(RAW_OPENING) :], "big")
        if not head.startswith(RAW_OPENING) or not len(self._unsealed) <= size <= limits.PAYLOAD_BYTES:
            return None
        self._file.seek(self.start + _RAW_HEAD)
        payload, opening, seal = map(self._file.read, (size, len(SEAL_OPENING), SEAL_BYTES))
        if len(seal) < SEAL_BYTES:
            raise ValueError(_CUT_SHORT)
        for piece in (head, payload, opening):
            self._checksum = zlib.crc32(piece, self._checksum)
        self._unsealed, self._skipper = bytearray(), _new_skipper()
        return {"raw": payload, "crc32": seal if opening == SEAL_OPENING else None}

    def _read(self, size: int) -> bytes:
        self._unsealed += (block := self._file.read(size))
        if len(self._unsealed) > _LARGEST_OBJECT:
            raise ValueError("damaged: an object is larger than any that the format allows")
        self._skipper.feed(block)
        return block

    def _any_object(self) -> object:
        before = self._skipper.tell()
        while True:
            try:
                self._skipper.skip()
                break
            except msgpack.OutOfData:
                if not self._read(1 << 16):
                    raise ValueError(_CUT_SHORT) from None
            except ValueError:
                raise ValueError("damaged: not valid msgpack") from None
        size = self._skipper.tell() - before
        with memoryview(self._unsealed)[:size] as data:
            record = packed_values.unpacked(data)
            self._checksum = zlib.crc32(data[:-SEAL_BYTES], self._checksum)
        del self._unsealed[:size]
        return record


def _new_skipper() -> msgpack.Unpacker:
    return packed_values.skipper(most_bytes=_LARGEST_OBJECT)
