"""The msgpack form: a header, compressed chunks and payloads, and an end marker, each sealed.

docs/trace-format.md specifies it.
"""

import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import msgpack
import zstandard

from .. import batches, fast_paths, limits
from ..errors import TraceError
from ..marks import MarkQueue, Marks
from ..patches import PatchedRun, Patches
from ..trace import Batch, Call, Context, Header, Item, Run, call_count
from . import decoding, encoding, kept_payloads
from .columns import BatchDecoder, BatchEncoder
from .known_shapes import CallRecords
from .mark_records import ColumnDecoder, ColumnEncoder

VERSION = 2
MAGIC = b"\xa7lutrace"  # the first key, after the byte that opens the header's map
_CHUNK_TARGET = 2 * limits.MIB
_PAYLOADS_PER_CHUNK = 32 * limits.MIB
_FRAME_ENDS_PER_CHUNK = 1 << 16
_PAYLOAD_EXTENSION = 1  # the msgpack extension type of a reference to a payload
_SEAL = 4
_RAW_OPENING = b"\x82\xa3raw\xc6"  # a map of two keys, the first key, and the type of a long binary string
_SEAL_OPENING = b"\xa5crc32\xc4\x04"
_SAMPLE_BYTES = 1024


def begins(start: bytes) -> bool:
    """Whether a file that starts so is in this form. No text file begins with a map's first byte."""
    return 0x80 <= start[0] <= 0x8F or start[0] == 0xDE or MAGIC in start[:12]


class Writer:
    def __init__(self, file: BinaryIO, header: Header) -> None:
        self._file = file
        self._checksum = 0
        self._compressor = zstandard.ZstdCompressor(level=1)
        self._packer = msgpack.Packer(autoreset=False, default=str)
        self._gatherer = batches.Gatherer()
        self._batches = BatchEncoder(self._encode_call, self._reference)
        self._large = kept_payloads.SearchablePayloads()
        self._marks, self._mark_encoder = MarkQueue(), ColumnEncoder()
        self._chunk_calls = self._chunk_payload_bytes = self._total_calls = 0
        self._seal(encoding.encode_header(header, VERSION))

    def write(self, item: Item) -> None:
        if isinstance(item, Call):
            self._gatherer.add(item)
            if self._gatherer.full:
                self._write_gathered()
            return
        self._write_gathered()
        if isinstance(item, Context):
            self._pack(encoding.encode_context(item), 0)
        elif isinstance(item, Run):
            self._write_run(item)
        else:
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

    def _write_gathered(self) -> None:
        for item in self._gatherer.take():
            if isinstance(item, Call):
                self._pack(self._encode_call(item), 1)
            else:
                self._write_batch(item)

    def _write_batch(self, batch: Batch) -> None:
        batch = batches.trimmed(batch)
        if len(batch) == 1 or _fits_a_chunk(batch):
            self._pack(self._batches.encode(batch), len(batch))
        else:
            self._write_batch(batch.part(0, len(batch) // 2))
            self._write_batch(batch.part(len(batch) // 2, len(batch)))

    def _write_run(self, run: Run) -> None:
        sizes = [size for call in run.pattern for size in _sizes(call)]
        if isinstance(run, PatchedRun):
            sizes = [run.times * sum(sizes)]
        if max(sizes, default=0) >= limits.LARGE_PAYLOAD_BYTES * run.times:
            for call in run:
                self.write(call)
        elif run.times > 1 and (sum(sizes) > limits.CHUNK_BYTES // 2 or len(run) > limits.CHUNK_CALLS // 2):
            self.write(run.rounds(0, run.times // 2))
            self.write(run.rounds(run.times // 2, run.times))
        else:
            record = {"times": run.times, "run": [encoding.encode_call(call) for call in run.pattern]}
            if isinstance(run, PatchedRun):
                record["patches"] = run.patches.encode()
            self._pack(record, len(run))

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
        number, new = self._large.number_of(value)
        if new:
            self._chunk_payload_bytes += len(value)
            if self._worth_compressing(value):
                self._seal({"payload": self._compressor.compress(value)})
            else:
                self._write_sealed(_RAW_OPENING + len(value).to_bytes(4, "big"), value, _SEAL_OPENING)
        return msgpack.ExtType(_PAYLOAD_EXTENSION, number.to_bytes(8, "big"))

    def _worth_compressing(self, payload: bytes) -> bool:
        """Video comes faster than it could be compressed, and gains little."""
        quarter = len(payload) // 4
        sample = b"".join(payload[at : at + _SAMPLE_BYTES] for at in range(quarter // 2, len(payload), quarter))
        return len(self._compressor.compress(sample)) < 0.7 * len(sample)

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
            record = {"chunk": self._compressor.compress(body)}
        if marks:
            record["marks"] = self._compressor.compress(self._mark_encoder.encode(marks, self._total_calls))
        self._seal(record)
        self._packer.reset()
        self._total_calls += self._chunk_calls
        self._chunk_calls = self._chunk_payload_bytes = 0
        self._large.end_chunk()
        self._batches.end_chunk()

    def _seal(self, record: decoding.Record) -> None:
        fields = {key: value for key, value in record.items() if key != "crc32"}
        self._write_sealed(msgpack.packb(fields | {"crc32": bytes(_SEAL)}, default=str)[:-_SEAL])

    def _write_sealed(self, *pieces: bytes) -> None:
        """Writes a top-level object, whose last four bytes are the checksum of all before them."""
        for piece in pieces:
            self._checksum = zlib.crc32(piece, self._checksum)
            self._file.write(piece)
        self._file.write(self._checksum.to_bytes(_SEAL, "big"))


def _sizes(call: Call) -> list[int]:
    return [len(value) for value in batches.bytes_in(call)]


def _fits_a_chunk(batch: Batch) -> bool:
    if len(batch) > limits.BATCH_CALLS:
        return False
    sizes = [*map(len, batch.payloads), *(size for shape in batch.shapes for size in _sizes(shape))]
    outside = sum([size for size in sizes if size >= limits.LARGE_PAYLOAD_BYTES])
    inside = sum(sizes) - outside + sum(map(batches.weight, batch.shapes))
    return inside <= limits.CHUNK_BYTES // 3 and outside <= _PAYLOADS_PER_CHUNK


def read(file: BinaryIO, name: str) -> Iterator[Header | Item | Marks]:
    """The header, then the items. Those of a chunk come only once all of it is known to be sound."""
    reader = _Reader(file)
    try:
        yield from reader.items()
    except (ValueError, msgpack.UnpackException, zstandard.ZstdError) as error:
        cause = str(error) or "not msgpack"
        raise TraceError(f"{name}: at byte {reader.start:,}, after {reader.calls:,} calls: {cause}") from None


def _handed_over(items: list[Item]) -> Iterator[Item]:
    """Lets go of each item as it is given, since a patched run grows when it is looked at."""
    items.reverse()
    while items:
        yield items.pop()


class _Reader:
    def __init__(self, file: BinaryIO) -> None:
        self.start = 0  # of the top-level object being read
        self.calls = 0
        self._file = file
        self._unsealed = bytearray()
        self._checksum = 0
        self._large = kept_payloads.LargePayloads()
        self._decoder = decoding.Decoder()
        self._batches = BatchDecoder(self._decoder.decode)
        self._call_records = CallRecords(self._decoder)
        self._marks = ColumnDecoder()
        self._decompressor = zstandard.ZstdDecompressor()
        self._unpacker = self._new_unpacker(limits.PAYLOAD_BYTES + limits.CHUNK_BYTES)

    def items(self) -> Iterator[Header | Item | Marks]:
        yield decoding.decode_header(self._next_object(), VERSION)
        while "end" not in (record := self._next_object()):
            if "payload" in record:
                self._keep(self._decompress(record["payload"], limits.PAYLOAD_BYTES))
            elif "raw" in record:
                self._keep(record["raw"])
            elif "chunk" in record:
                items, calls = self._chunk(self._decompress(record["chunk"], limits.CHUNK_BYTES))
                if "marks" in record:
                    body = self._decompress(record["marks"], limits.MARK_BYTES)
                    yield self._marks.decode(body, self.calls, self.calls + calls)
                self.calls += calls
                yield from _handed_over(items)
                self._large.end_chunk()
                self._batches.end_chunk()
        if record["end"] != self.calls:
            raise ValueError("damaged: the end marker counts other calls than the file holds")
        if self._unsealed or self._file.read(1):
            raise ValueError("damaged: data follows the end marker")

    def _keep(self, payload: object) -> None:
        if not isinstance(payload, bytes) or len(payload) > limits.PAYLOAD_BYTES:
            raise ValueError(f"a payload must be bytes, within the limit of {limits.PAYLOAD_BYTES:,}")
        self._large.add(payload)
        if self._large.size > limits.CHUNK_PAYLOAD_BYTES:
            raise ValueError(f"the payloads of one chunk are over the limit of {limits.CHUNK_PAYLOAD_BYTES:,} bytes")

    def _new_unpacker(self, size: int) -> msgpack.Unpacker:
        return msgpack.Unpacker(
            max_buffer_size=size,
            max_array_len=limits.ARRAY_VALUES,
            max_map_len=limits.ARRAY_VALUES,
            ext_hook=self._payload,
        )

    def _next_object(self) -> decoding.Record:
        self.start = self._unpacker.tell()
        while True:
            try:
                record = self._unpacker.unpack()
                break
            except msgpack.OutOfData:
                if not (block := self._file.read(1 << 16)):
                    raise ValueError("the trace is cut short, or damaged so that it seems to be") from None
                self._unsealed += block
                if len(self._unsealed) > limits.PAYLOAD_BYTES + limits.CHUNK_BYTES:
                    raise ValueError("damaged: an object is larger than any that the format allows") from None
                self._unpacker.feed(block)
            except ValueError:
                raise ValueError("damaged: not valid msgpack") from None
        size = self._unpacker.tell() - self.start
        self._checksum = zlib.crc32(self._unsealed[: size - _SEAL], self._checksum)
        del self._unsealed[:size]
        if not isinstance(record, dict):
            raise ValueError("damaged: expected a header, a chunk or the end marker")
        seal = record.pop("crc32", None)
        # A later version may seal its objects another way, and is better refused by name.
        newer = not self.start and isinstance(version := record.get("lutrace"), int) and version > VERSION
        if seal != self._checksum.to_bytes(_SEAL, "big") and not newer:
            raise ValueError("damaged: the checksum is wrong")
        return record

    def _decompress(self, frame: object, limit: int) -> bytes:
        if not isinstance(frame, bytes):
            raise ValueError("damaged: expected compressed bytes")
        if not 0 <= zstandard.frame_content_size(frame) <= limit:
            raise ValueError(f"compressed data must declare a size within the limit of {limit:,} bytes")
        return self._decompressor.decompress(frame)

    def _payload(self, extension: int, number: bytes) -> bytes:
        payload = self._large.payloads.get(int.from_bytes(number, "big"))
        if extension != _PAYLOAD_EXTENSION or payload is None:
            raise ValueError("damaged: a reference to a payload that is not there")
        return payload

    def _chunk(self, body: bytes) -> tuple[list[Item], int]:
        """Its items, and how many calls they have."""
        items: list[Item] = []
        calls = end = 0
        unpacker = self._new_unpacker(len(body) + 1)
        unpacker.feed(body)
        gathering = fast_paths.enabled()
        for record in unpacker:
            if gathering and type(record) is dict and "call" in record:
                self._call_records.add(record)
                calls += 1
            else:
                items += self._call_records.take()
                items.append(self._item(record))
                calls += call_count(items[-1])
            end = unpacker.tell()
            if calls > limits.CHUNK_CALLS:
                raise ValueError(f"a chunk is over the limit of {limits.CHUNK_CALLS:,} calls")
        items += self._call_records.take()
        if end != len(body):
            raise ValueError("damaged: a chunk ends inside a record")
        return items, calls

    def _item(self, record: object) -> Item:
        if isinstance(record, dict) and "call" not in record and "context" not in record:
            if "run" in record:
                return self._run(record)
            if "shapes" in record:
                return self._batches.decode(record)
        return self._decoder.decode(record)

    def _run(self, record: decoding.Record) -> Run:
        times, members = record.get("times"), record["run"]
        if type(times) is not int or not 0 < times <= limits.CHUNK_CALLS or not isinstance(members, list):
            raise ValueError(f"a run needs a list of calls and from 1 to {limits.CHUNK_CALLS:,} rounds")
        calls = tuple(call for call in map(self._decoder.decode, members) if isinstance(call, Call))
        if not 0 < len(calls) == len(members) or any(call.source is not None or call.crash for call in calls):
            raise ValueError("damaged: a run holds something other than plain calls")
        if "patches" in record:
            payload = calls[0].args[-1] if len(calls) == len(_sizes(calls[0])) == 1 and calls[0].args else None
            if not isinstance(payload, bytes) or times * len(payload) > limits.CHUNK_BYTES:
                raise ValueError(f"patches must be for one load, and expand to at most {limits.CHUNK_BYTES:,} bytes")
            return PatchedRun(calls[0], times, Patches.decode(record["patches"], times, len(payload)))
        if any(size % times for call in calls for size in _sizes(call)):
            raise ValueError("damaged: a run does not divide into rounds")
        return Run(calls, times)
