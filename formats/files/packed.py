"""The msgpack form: a header, compressed chunks and payloads, and an end marker, each sealed.

docs/trace-format.md specifies it.
"""

import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import msgpack
import zstandard

from .. import limits, runs
from ..errors import TraceError
from ..patches import PatchedRun, Patches
from ..trace import FORMAT_VERSION, Call, Context, Header, Item, Run
from . import decoding, encoding

MAGIC = b"\xa7lutrace"  # the first key, after the byte that opens the header's map
_CHUNK_TARGET = 2 * limits.MIB
_CALL_BYTES = 256  # what a call is reckoned at, besides its payloads
_SHARED_FROM = 16 << 10  # a payload of this size is stored once, outside the chunks
_PAYLOAD_WINDOW = 64 * limits.MIB
_PAYLOADS_PER_CHUNK = 32 * limits.MIB
_PAYLOADS_HELD = _PAYLOAD_WINDOW + _PAYLOADS_PER_CHUNK + 3 * limits.PAYLOAD_BYTES
_PAYLOAD_EXTENSION = 1  # the msgpack extension type of a reference to a payload
_SEAL = 4


def begins(start: bytes) -> bool:
    """Whether a file that starts so is in this form. No text file begins with a map's first byte."""
    return 0x80 <= start[0] <= 0x8F or start[0] == 0xDE or MAGIC in start[:12]


class _Window:
    """The payloads that records may still refer to. Writer and reader evict in step."""

    def __init__(self) -> None:
        self.payloads: dict[int, bytes] = {}
        self.size = 0
        self.count = 0

    def add(self, payload: bytes) -> int:
        self.payloads[self.count] = payload
        self.size += len(payload)
        self.count += 1
        return self.count - 1

    def evict(self) -> list[bytes]:
        evicted = []
        while self.size > _PAYLOAD_WINDOW and len(self.payloads) > 1:
            evicted.append(self.payloads.pop(next(iter(self.payloads))))
            self.size -= len(evicted[-1])
        return evicted


class Writer:
    def __init__(self, file: BinaryIO, header: Header) -> None:
        self._file = file
        self._checksum = 0
        self._compressor = zstandard.ZstdCompressor(level=1)
        self._packer = msgpack.Packer(autoreset=False, default=str)
        self._calls: list[Call] = []  # not packed yet, so that runs can be found among them
        self._chunk_bytes = self._chunk_calls = self._chunk_payload_bytes = self._total_calls = 0
        self._window = _Window()
        self._numbers: dict[bytes, int] = {}
        self._seal(encoding.encode_header(header))

    def write(self, item: Item) -> None:
        if isinstance(item, Call):
            self._write_call(item)
        elif isinstance(item, Context):
            self._pack_calls()
            self._packer.pack(encoding.encode_context(item))
            self._chunk_bytes += _CALL_BYTES + len(item.label or "")
        else:
            self._write_run(item)
        if (
            self._chunk_bytes >= _CHUNK_TARGET
            or self._chunk_calls >= limits.CHUNK_CALLS // 2
            or self._chunk_payload_bytes >= _PAYLOADS_PER_CHUNK
        ):
            self._end_chunk()

    def flush(self) -> None:
        self._end_chunk()
        self._file.flush()

    def finish(self) -> None:
        self._end_chunk()
        self._seal({"end": self._total_calls})
        self._file.flush()

    def _write_call(self, call: Call) -> None:
        sizes = _sizes(call)
        self._chunk_calls += 1
        self._chunk_bytes += _CALL_BYTES + sum(size for size in sizes if size < _SHARED_FROM)
        self._chunk_bytes += sum(9 * len(arg) for arg in call.args if isinstance(arg, tuple))
        if call.extra:
            self._chunk_bytes += len(repr(call.extra))
        if max(sizes, default=0) < _SHARED_FROM:
            self._calls.append(call)
            return
        self._pack_calls()
        record = {key: self._shared(value) for key, value in encoding.encode_call(call).items()}
        self._packer.pack(record | {"args": [self._shared(arg) for arg in record["args"]]})

    def _write_run(self, run: Run) -> None:
        sizes = [size for call in run.pattern for size in _sizes(call)]
        if isinstance(run, PatchedRun):
            sizes = [run.times * sum(sizes)]
        if max(sizes, default=0) >= _SHARED_FROM * run.times:
            for call in run:
                self.write(call)
        elif run.times > 1 and (sum(sizes) > limits.CHUNK_BYTES // 2 or len(run) > limits.CHUNK_CALLS // 2):
            self.write(run.rounds(0, run.times // 2))
            self.write(run.rounds(run.times // 2, run.times))
        else:
            self._pack_calls()
            self._pack(run)
            self._chunk_calls += len(run)
            self._chunk_bytes += _CALL_BYTES * len(run.pattern) + sum(sizes)

    def _shared(self, value: Any) -> Any:
        if not isinstance(value, bytes) or len(value) < _SHARED_FROM:
            return value
        if value not in self._numbers:
            self._numbers[value] = self._window.add(value)
            self._chunk_payload_bytes += len(value)
            self._seal({"payload": self._compressor.compress(value)})
        return msgpack.ExtType(_PAYLOAD_EXTENSION, self._numbers[value].to_bytes(8, "big"))

    def _pack_calls(self) -> None:
        for item in runs.gathered(self._calls):
            self._pack(item)
        self._calls = []

    def _pack(self, item: Call | Run) -> None:
        if isinstance(item, Run):
            record = {"times": item.times, "run": [encoding.encode_call(call) for call in item.pattern]}
            self._packer.pack(record | {"patches": item.patches.encode()} if isinstance(item, PatchedRun) else record)
        else:
            self._packer.pack(encoding.encode_call(item))

    def _end_chunk(self) -> None:
        if not self._chunk_bytes:
            return
        self._pack_calls()
        with memoryview(self._packer.getbuffer()) as body:
            if len(body) > limits.CHUNK_BYTES:
                raise TraceError(f"a label or unknown key is over the limit of {limits.CHUNK_BYTES:,} bytes")
            self._seal({"chunk": self._compressor.compress(body)})
        self._packer.reset()
        self._total_calls += self._chunk_calls
        self._chunk_bytes = self._chunk_calls = self._chunk_payload_bytes = 0
        for payload in self._window.evict():
            del self._numbers[payload]

    def _seal(self, record: decoding.Record) -> None:
        """Writes a top-level object, whose last four bytes are the checksum of all before them."""
        fields = {key: value for key, value in record.items() if key != "crc32"}
        body = msgpack.packb(fields | {"crc32": bytes(_SEAL)}, default=str)[:-_SEAL]
        self._checksum = zlib.crc32(body, self._checksum)
        self._file.write(body + self._checksum.to_bytes(_SEAL, "big"))


def _sizes(call: Call) -> list[int]:
    return [len(value) for value in (*call.args, call.out, call.source) if isinstance(value, bytes)]


def read(file: BinaryIO, name: str) -> Iterator[Header | Item]:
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
        self._window = _Window()
        self._decoder = decoding.Decoder()
        self._decompressor = zstandard.ZstdDecompressor()
        self._unpacker = self._new_unpacker(limits.PAYLOAD_BYTES + limits.CHUNK_BYTES)

    def items(self) -> Iterator[Header | Item]:
        yield decoding.decode_header(self._next_object())
        while "end" not in (record := self._next_object()):
            if "payload" in record:
                self._window.add(self._decompress(record["payload"], limits.PAYLOAD_BYTES))
                if self._window.size > _PAYLOADS_HELD:
                    raise ValueError(f"the payloads of one chunk are over the limit of {_PAYLOADS_HELD:,} bytes")
            elif "chunk" in record:
                yield from _handed_over(self._chunk(self._decompress(record["chunk"], limits.CHUNK_BYTES)))
                self._window.evict()
        if record["end"] != self.calls:
            raise ValueError("damaged: the end marker counts other calls than the file holds")
        if self._unsealed or self._file.read(1):
            raise ValueError("damaged: data follows the end marker")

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
        newer = not self.start and isinstance(version := record.get("lutrace"), int) and version > FORMAT_VERSION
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
        payload = self._window.payloads.get(int.from_bytes(number, "big"))
        if extension != _PAYLOAD_EXTENSION or payload is None:
            raise ValueError("damaged: a reference to a payload that is not there")
        return payload

    def _chunk(self, body: bytes) -> list[Item]:
        items = []
        calls = end = 0
        unpacker = self._new_unpacker(len(body) + 1)
        unpacker.feed(body)
        for record in unpacker:
            item = self._item(record)
            items.append(item)
            calls += len(item) if isinstance(item, Run) else isinstance(item, Call)
            end = unpacker.tell()
            if calls > limits.CHUNK_CALLS:
                raise ValueError(f"a chunk is over the limit of {limits.CHUNK_CALLS:,} calls")
        if end != len(body):
            raise ValueError("damaged: a chunk ends inside a record")
        self.calls += calls
        return items

    def _item(self, record: object) -> Item:
        if not isinstance(record, dict) or "run" not in record or "call" in record or "context" in record:
            return self._decoder.decode(record)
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
