"""Reads the msgpack form, of any version."""

from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

import msgpack
import zstandard

from ... import fast_paths, limits
from ...errors import TraceError
from ...marks import Marks
from ...planes import INDEX_BYTES, Plane, expanded
from ...trace import Header, Item, call_count
from .. import decoding, packed_values
from ..known_shapes import CallRecords
from ..mark_records import ColumnDecoder
from .columns import BatchDecoder
from .kept_payloads import LargePayloads, Pending
from .layout import PAYLOAD_EXTENSION, VERSION
from .objects import SealedObjects
from .runs import StoredRun


def read(file: BinaryIO, name: str) -> Iterator[Header | Item | Marks]:
    """The header, then the items. Those of a chunk come only once all of it is known to be sound."""
    reader = _Reader(file)
    try:
        yield from reader.items()
    except (ValueError, msgpack.UnpackException, zstandard.ZstdError) as error:
        cause = str(error) or "not msgpack"
        raise TraceError(f"{name}: at byte {reader.objects.start:,}, after {reader.calls:,} calls: {cause}") from None


class _Reader:
    def __init__(self, file: BinaryIO) -> None:
        self.objects = SealedObjects(file)
        self.calls = 0
        self._large = LargePayloads()
        self._decoder = decoding.Decoder()
        self._batches = BatchDecoder()
        self._call_records = CallRecords(self._decoder)
        self._marks = ColumnDecoder()
        self._decompressor = zstandard.ZstdDecompressor()
        self._has_referred = False  # the record that was last unpacked

    def items(self) -> Iterator[Header | Item | Marks]:
        yield decoding.decode_header(self.objects.take(), VERSION)
        while "end" not in (record := self.objects.take()):
            if "payload" in record:
                self._keep(self._compressed(record["payload"], limits.PAYLOAD_BYTES))
            elif "planes" in record:
                self._keep(self._planes(record["planes"]))
            elif "raw" in record:
                self._keep(record["raw"])
            elif "chunk" in record:
                items, calls = self._chunk(self._decompressor.decompress(_frame(record["chunk"], limits.CHUNK_BYTES)))
                if "marks" in record:
                    yield self._marks.decode(_frame(record["marks"], limits.MARK_BYTES), self.calls, self.calls + calls)
                self.calls += calls
                for item in items:
                    yield from item.expanded() if isinstance(item, StoredRun) else [item]
                self._large.end_chunk()
                self._batches.end_chunk()
                self._decoder.unknown_bytes = 0
        if record["end"] != self.calls:
            raise ValueError("damaged: the end marker counts other calls than the file holds")
        if not self.objects.is_at_end():
            raise ValueError("damaged: data follows the end marker")

    def _compressed(self, frame: object, limit: int) -> Pending:
        checked = _frame(frame, limit)
        return Pending(zstandard.frame_content_size(checked), partial(self._decompressor.decompress, checked))

    def _planes(self, record: object) -> Pending:
        if not isinstance(record, list) or len(record) != 4 or not all(map(_is_plane, record)):
            raise ValueError("damaged: an image needs four planes, each a payload's number and a table")
        tables = [self._compressed(frame, max(INDEX_BYTES)) for _, frame in record]
        if any(len(table) not in INDEX_BYTES for table in tables):
            raise ValueError("damaged: the table of a plane must have 256 or 65,536 entries")
        sizes = [len(self._stored(number)) for number, _ in record]
        pixels, *others = {size / INDEX_BYTES[len(table)] for size, table in zip(sizes, tables, strict=True)}
        if others or pixels % 1:
            raise ValueError("damaged: the planes of an image differ in size")
        if pixels > limits.IMAGE_PIXELS:
            raise ValueError(f"an image is over the limit of {limits.IMAGE_PIXELS:,} pixels")
        parts = [(self._made(number), table) for (number, _), table in zip(record, tables, strict=True)]
        return Pending(4 * int(pixels), lambda: expanded([Plane(indices, table.make()) for indices, table in parts]))

    def _keep(self, payload: object) -> None:
        if not isinstance(payload, bytes | Pending) or len(payload) > limits.PAYLOAD_BYTES:
            raise ValueError(f"a payload must be bytes, within the limit of {limits.PAYLOAD_BYTES:,}")
        self._large.add(payload)
        if self._large.size > limits.CHUNK_PAYLOAD_BYTES:
            raise ValueError(f"the payloads of one chunk are over the limit of {limits.CHUNK_PAYLOAD_BYTES:,} bytes")

    def _payload(self, extension: int, data: bytes) -> bytes:
        self._has_referred = True
        return self._made(int.from_bytes(data, "big") if extension == PAYLOAD_EXTENSION else -1)

    def _stored(self, number: int) -> bytes | Pending:
        if (payload := self._large.payloads.get(number)) is None:
            raise ValueError("damaged: a reference to a payload that is not there")
        return payload

    def _made(self, number: int) -> bytes:
        if isinstance(payload := self._stored(number), Pending):
            payload = self._large.payloads[number] = payload.make()
        return payload

    def _chunk(self, body: bytes) -> tuple[list[Item | StoredRun], int]:
        """Its items, and how many calls they have."""
        items: list[Item | StoredRun] = []
        calls = end = 0
        unpacker = packed_values.unpacker(body, self._payload)
        gathering = fast_paths.enabled()
        for record in unpacker:
            if gathering and type(record) is dict and "call" in record:
                self._call_records.add(record, self._has_referred)
                calls += 1
            else:
                items += self._call_records.take()
                items.append(item := self._item(record))
                calls += len(item) if isinstance(item, StoredRun) else call_count(item)
            end, self._has_referred = unpacker.tell(), False
            if calls > limits.CHUNK_CALLS:
                raise ValueError(f"a chunk is over the limit of {limits.CHUNK_CALLS:,} calls")
        items += self._call_records.take()
        if end != len(body):
            raise ValueError("damaged: a chunk ends inside a record")
        return items, calls

    def _item(self, record: object) -> Item | StoredRun:
        if isinstance(record, dict) and "call" not in record and "context" not in record:
            if "run" in record:
                return StoredRun(record, self._decoder)
            if "shapes" in record:
                is_plain = fast_paths.enabled() and not self._has_referred
                return self._batches.decode(record, self._call_records.shape if is_plain else self._decoder.decode)
        return self._decoder.decode(record)


def _is_plane(record: object) -> bool:
    return isinstance(record, list) and len(record) == 2 and isinstance(record[0], int)


def _frame(frame: object, limit: int) -> bytes:
    if not isinstance(frame, bytes):
        raise ValueError("damaged: expected compressed bytes")
    if not 0 <= zstandard.frame_content_size(frame) <= limit:
        raise ValueError(f"compressed data must declare a size within the limit of {limit:,} bytes")
    return frame
