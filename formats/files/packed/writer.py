"""Writes the msgpack form."""

import zlib
from collections.abc import Sequence
from typing import Any, BinaryIO

import msgpack

from ... import batches, limits
from ...errors import TraceError
from ...marks import MarkQueue, Marks
from ...planes import PlanarCall, Plane
from ...trace import Batch, Call, Context, Header, Item
from .. import decoding, encoding
from ..mark_records import ColumnEncoder
from . import kept_payloads
from .columns import BatchEncoder
from .compression import Compression
from .layout import PAYLOAD_EXTENSION, SEAL_BYTES, SEAL_OPENING, VERSION, VERSION_WITHOUT_PLANES

_CHUNK_TARGET = 2 * limits.MIB
_PAYLOADS_PER_CHUNK = 32 * limits.MIB
_FRAME_ENDS_PER_CHUNK = 1 << 16
_LONG_BYTES = b"\xc6"  # msgpack's type of a binary string whose length takes four bytes


class Writer:
    def __init__(self, file: BinaryIO, header: Header, is_live: bool = False, has_planes: bool = False) -> None:
        self._file = file
        self._checksum = 0
        self._compression = Compression(is_live)
        self._packer = msgpack.Packer(autoreset=False, default=str)
        self._gatherer = batches.Gatherer()
        self._batches = BatchEncoder(self._reference)
        self._large = kept_payloads.SearchablePayloads()
        self._marks, self._mark_encoder = MarkQueue(), ColumnEncoder()
        self._chunk_calls = self._chunk_payload_bytes = self._total_calls = 0
        self._seal(encoding.encode_header(header, VERSION if has_planes else VERSION_WITHOUT_PLANES))

    def write(self, item: Item) -> None:
        if isinstance(item, PlanarCall):
            self._write_gathered()
            self._pack(self._encode_call(item) | {"out": self._write_planes(item.planes)}, 1)
        elif isinstance(item, Call):
            self._gather(item)
        elif isinstance(item, Context):
            self._write_gathered()
            self._pack(encoding.encode_context(item), 0)
        elif len(item) < batches.FEWEST_CALLS:
            for call in item:
                self._gather(call)
        else:
            self._write_gathered()
            self._write_batch(item)

    def mark(self, marks: Marks) -> None:
        self._marks.add(marks)
        if len(self._marks.ends) >= _FRAME_ENDS_PER_CHUNK:
            self._write_gathered()
            self._end_chunk()

    def flush(self) -> None:
        self._write_gathered()
        self._end_chunk()
        self._file.flush()

    def finish(self) -> None:
        self._write_gathered()
        self._end_chunk()
        self._seal({"end": self._total_calls})
        self._file.flush()

    def _gather(self, call: Call) -> None:
        self._gatherer.add(call)
        if self._gatherer.full:
            self._write_gathered()

    def _write_gathered(self) -> None:
        for item in self._gatherer.take():
            if isinstance(item, Call):
                self._pack(self._encode_call(item), 1)
            else:
                self._write_batch(item)

    def _write_batch(self, batch: Batch) -> None:
        batch = batches.trimmed(batch)
        in_shapes = [size for shape in batch.shapes for size in _sizes(shape)]
        if len(batch) == 1 or _fits_a_chunk(batch, in_shapes):
            is_small = max(in_shapes, default=0) < limits.LARGE_PAYLOAD_BYTES
            self._pack(self._batches.encode(batch, encoding.encode_call if is_small else self._encode_call), len(batch))
        else:
            self._write_batch(batch.part(0, len(batch) // 2))
            self._write_batch(batch.part(len(batch) // 2, len(batch)))

    def _encode_call(self, call: Call) -> decoding.Record:
        record = encoding.encode_call(call)
        if max(_sizes(call), default=0) < limits.LARGE_PAYLOAD_BYTES:
            return record
        record = {key: self._reference(value) for key, value in record.items()}
        return record | {"args": [self._reference(arg) for arg in record["args"]]}

    def _reference(self, value: Any) -> Any:
        """What stands for a large payload, which is written if it is new. Any other value stands for itself."""
        if not isinstance(value, bytes) or len(value) < limits.LARGE_PAYLOAD_BYTES:
            return value
        return _reference_to(self._number_of(value))

    def _number_of(self, payload: bytes) -> int:
        number, new = self._large.number_of(payload)
        if new:
            self._chunk_payload_bytes += len(payload)
            frame = self._compression.frame_if_worth_it(payload)
            self._seal_bytes({"payload": frame} if frame else {"raw": payload})
        return number

    def _write_planes(self, planes: Sequence[Plane]) -> msgpack.ExtType:
        distinct = {id(each): each for each in planes}  # a gray image has one plane three times
        stored = {
            key: (self._number_of(each.indices), self._compression.frame(each.table)) for key, each in distinct.items()
        }
        self._seal({"planes": [stored[id(each)] for each in planes]})
        size = len(planes) * planes[0].pixels
        self._chunk_payload_bytes += size
        return _reference_to(self._large.add(kept_payloads.Pending(size, bytes)))

    def _pack(self, record: decoding.Record, calls: int) -> None:
        self._packer.pack(record)
        self._chunk_calls += calls
        with memoryview(self._packer.getbuffer()) as body:
            chunk_bytes = len(body)
        if (
            chunk_bytes >= _CHUNK_TARGET
            or self._chunk_calls >= limits.CHUNK_CALLS // 2
            or self._chunk_payload_bytes >= _PAYLOADS_PER_CHUNK
        ):
            self._end_chunk()

    def _end_chunk(self) -> None:
        marks = self._marks.take(self._total_calls + self._chunk_calls, with_last_ends=True)
        if len(marks.ends) > limits.CHUNK_CALLS:
            raise TraceError(f"a chunk is over the limit of {limits.CHUNK_CALLS:,} frame ends")
        with memoryview(self._packer.getbuffer()) as body:
            if not body and not marks:
                return
            if len(body) > limits.CHUNK_BYTES:
                raise TraceError(f"a label or unknown key is over the limit of {limits.CHUNK_BYTES:,} bytes")
            record = {"chunk": self._compression.frame(body)}
        if marks:
            record["marks"] = self._compression.frame(self._mark_encoder.encode(marks, self._total_calls))
        self._seal_bytes(record)
        self._packer.reset()
        self._total_calls += self._chunk_calls
        self._chunk_calls = self._chunk_payload_bytes = 0
        self._large.end_chunk()
        self._batches.end_chunk()

    def _seal(self, record: decoding.Record) -> None:
        fields = {key: value for key, value in record.items() if key != "crc32"}
        self._write_sealed(msgpack.packb(fields | {"crc32": bytes(SEAL_BYTES)}, default=str)[:-SEAL_BYTES])

    def _seal_bytes(self, record: dict[str, bytes]) -> None:
        """As `_seal`, without copying them."""
        pieces, opening = list[bytes](), msgpack.Packer().pack_map_header(len(record) + 1)
        for key, value in record.items():
            pieces += opening + msgpack.packb(key) + _LONG_BYTES + len(value).to_bytes(4, "big"), value
            opening = b""
        self._write_sealed(*pieces, SEAL_OPENING)

    def _write_sealed(self, *pieces: bytes) -> None:
        """Writes a top-level object, whose last four bytes are the checksum of all before them."""
        for piece in pieces:
            self._checksum = zlib.crc32(piece, self._checksum)
            self._file.write(piece)
        self._file.write(self._checksum.to_bytes(SEAL_BYTES, "big"))


def _reference_to(number: int) -> msgpack.ExtType:
    return msgpack.ExtType(PAYLOAD_EXTENSION, number.to_bytes(8, "big"))


def _sizes(call: Call) -> list[int]:
    return [len(value) for value in batches.bytes_in(call)]


def _fits_a_chunk(batch: Batch, in_shapes: list[int]) -> bool:
    if len(batch) > limits.BATCH_CALLS:
        return False
    sizes = [*map(len, batch.payloads), *in_shapes]
    outside = sum([size for size in sizes if size >= limits.LARGE_PAYLOAD_BYTES])
    inside = sum(sizes) - outside + sum(map(batches.weight, batch.shapes))
    return inside <= limits.CHUNK_BYTES // 3 and outside <= _PAYLOADS_PER_CHUNK
