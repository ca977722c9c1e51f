"""Frame ends and callers in a file: as lines of the text form, and as columns beside a chunk of the msgpack form.

Decoding raises ValueError with the cause, as in `decoding`.
"""

from collections.abc import Callable, Iterator
from dataclasses import asdict, fields

import msgpack
import numpy as np
import zstandard
from numpy.typing import NDArray

from .. import limits
from ..errors import quoted
from ..marks import CALLS, Caller, Ends, FrameEnd, Marks
from . import packed_values
from .decoding import Record, decode_count, decode_optional, decode_text

FRAME_END_KEYS = frozenset({"frame_end", "by", "times"})
CALLER_KEYS = frozenset({"caller", *(field.name for field in fields(Caller))})
_NUMBER = np.dtype("<u4")
_LARGEST = (1 << 32) - 1
_NOT_MARKS = "damaged: expected the frames and callers of a chunk"


def _encode_caller(caller: Caller) -> Record:
    return {key: value for key, value in asdict(caller).items() if value is not None}


class _Numbering:
    """Numbers callers from 1, and 0 stands for none."""

    def __init__(self) -> None:
        self._numbers: dict[Caller | None, int] = {None: 0}

    def number_of(self, caller: Caller | None, new: list[Record]) -> int:
        if (number := self._numbers.get(caller)) is None:
            assert caller
            number = self._numbers[caller] = len(self._numbers)
            new.append(_encode_caller(caller))
        return number


class _Totals:
    """A few bytes can stand for many frames or for much text, so a reader counts both."""

    def __init__(self) -> None:
        self._frames = self._text = 0

    def add_frames(self, count: int) -> None:
        self._frames += count
        if self._frames > limits.FRAMES:
            raise ValueError(f"more than the limit of {limits.FRAMES:,} frame ends")

    def decode_caller(self, record: object) -> Caller:
        if not isinstance(record, dict):
            raise ValueError(f"expected a caller, not {quoted(record)}")
        caller = Caller(
            decode_optional(record, "module", decode_text),
            decode_optional(record, "function", decode_text),
            decode_optional(record, "file", decode_text),
            decode_optional(record, "line", lambda value: decode_count(value, "a line", _LARGEST)),
        )
        self._text += caller.size
        if self._text > limits.CALLER_TEXT:
            raise ValueError(f"the callers are over the limit of {limits.CALLER_TEXT:,} characters")
        return caller


def is_mark(record: Record) -> bool:
    return ("frame_end" in record or "caller" in record) and "call" not in record and "context" not in record


class LineEncoder:
    def __init__(self) -> None:
        self._numbering = _Numbering()

    def records(self, marks: Marks) -> Iterator[Record]:
        """For marks that all stand between the same two calls."""
        for _, flush, by, times in marks.ends.tolist():
            record: Record = {"frame_end": "flush" if flush else "swap"}
            if by:
                record["by"] = by
            if times > 1:
                record["times"] = times
            yield record
        for caller in marks.callers:
            new: list[Record] = []
            record = {"caller": self._numbering.number_of(caller, new) or None}
            yield record | new[0] if new else record


class LineDecoder:
    def __init__(self) -> None:
        self._totals = _Totals()
        self._callers: dict[int, Caller] = {}

    def decode(self, record: Record, calls: int) -> Marks:
        """For a record that comes after so many calls."""
        if "frame_end" not in record:
            return Marks([], [calls], [self._caller(record)])
        if "caller" in record:
            raise ValueError('"frame_end" and "caller" each need a line of their own')
        return Marks([self._end(record, calls)])

    def _end(self, record: Record, calls: int) -> FrameEnd:
        if (kind := record["frame_end"]) not in ("swap", "flush"):
            raise ValueError(f'frame_end: expected "swap" or "flush", not {quoted(kind)}')
        times = decode_count(record.get("times", 1), "times", limits.FRAMES)
        if not times:
            raise ValueError("times must be 1 or more")
        self._totals.add_frames(times)
        return FrameEnd(calls, kind == "flush", decode_count(record.get("by", 0), "by", _LARGEST), times)

    def _caller(self, record: Record) -> Caller | None:
        number, described = record["caller"], len(CALLER_KEYS & record.keys()) > 1
        if number is None and not described:
            return None
        if type(number) is not int or not 0 <= number <= _LARGEST:
            example = '{"caller":1,"file":"game.c","line":12}'
            raise ValueError(f"caller: expected a number, as in {example}, not {quoted(number)}")
        if described:
            self._callers[number] = self._totals.decode_caller(record)
        elif number not in self._callers:
            raise ValueError(f'caller {number} is new, so it needs a "module", "function", "file" or "line"')
        return self._callers[number]


class ColumnEncoder:
    def __init__(self) -> None:
        self._numbering = _Numbering()

    def encode(self, marks: Marks, first: int) -> bytes:
        """For a chunk that comes after `first` calls."""
        record: Record = {}
        if len(marks.ends):
            columns = marks.ends.T.astype(_NUMBER)
            columns[CALLS] = np.diff(marks.ends[:, CALLS], prepend=first)
            record["ends"] = columns.tobytes()
        if marks.starts:
            record["callers"] = new = list[Record]()
            numbers = [self._numbering.number_of(caller, new) for caller in marks.callers]
            record["changes"] = np.array([np.diff(marks.starts, prepend=first), numbers]).astype(_NUMBER).tobytes()
        return bytes(msgpack.packb(record))


class _Values:
    """The msgpack in a zstd frame, a value at a time, since all of it may be too large to hold."""

    def __init__(self, frame: bytes) -> None:
        self.ahead = packed_values.skipper(zstandard.ZstdDecompressor().stream_reader(frame), limits.MARK_VALUE_BYTES)
        self._behind = zstandard.ZstdDecompressor().stream_reader(frame)

    def count_of(self, read_header: Callable[[], int], most: int) -> int:
        try:
            if (count := read_header()) <= most:
                return count
        except ValueError:
            pass
        raise ValueError(_NOT_MARKS)

    def take(self) -> object:
        start = self.ahead.tell()
        try:
            self.ahead.skip()
            size = self.ahead.tell() - start
        except msgpack.BufferFull:
            size = limits.MARK_BYTES
        if size > limits.MARK_VALUE_BYTES:
            raise ValueError(f"a caller or a column is over the limit of {limits.MARK_VALUE_BYTES:,} bytes")
        if start > self._behind.tell():
            self._behind.seek(start)
        return packed_values.unpacked(self._behind.read(size))


class ColumnDecoder:
    def __init__(self) -> None:
        self._totals = _Totals()
        self._callers: list[Caller | None] = [None]

    def decode(self, frame: bytes, first: int, stop: int) -> Marks:
        """For a chunk that has the calls from `first` to before `stop`."""
        values, record = _Values(frame), {}
        for _ in range(values.count_of(values.ahead.read_map_header, limits.ARRAY_VALUES)):
            if (key := values.take()) == "callers":
                for _ in range(values.count_of(values.ahead.read_array_header, limits.CHUNK_CALLS)):
                    self._callers.append(self._totals.decode_caller(values.take()))
            elif key in ("ends", "changes"):
                record[key] = values.take()
            else:
                values.ahead.skip()
        if values.ahead.read_bytes(1):
            raise ValueError(_NOT_MARKS)
        return Marks(self._ends(record, first, stop), *self._changes(record, first, stop))

    def _ends(self, record: Record, first: int, stop: int) -> Ends:
        steps, flush, by, times = _columns(record.get("ends", b""), len(FrameEnd._fields))
        if first + steps.sum() > stop or (flush > 1).any() or not times.all():
            raise ValueError("damaged: a frame end is not valid, or lies outside its chunk")
        self._totals.add_frames(int(times.sum()))
        return np.column_stack([first + steps.cumsum(), flush, by, times])

    def _changes(self, record: Record, first: int, stop: int) -> tuple[list[int], list[Caller | None]]:
        steps, numbers = _columns(record.get("changes", b""), 2)
        if len(steps) and (first + steps.sum() >= stop or not steps[1:].all() or numbers.max() >= len(self._callers)):
            raise ValueError("damaged: a change of caller names a call or a caller that is not there")
        return (first + steps.cumsum()).tolist(), list(map(self._callers.__getitem__, numbers.tolist()))


def _columns(data: object, count: int) -> NDArray[np.int64]:
    if not isinstance(data, bytes) or len(data) % (count * _NUMBER.itemsize):
        raise ValueError("damaged: the columns of frames and callers must hold 32-bit numbers")
    if len(data) > limits.CHUNK_CALLS * count * _NUMBER.itemsize:
        raise ValueError(f"a chunk is over the limit of {limits.CHUNK_CALLS:,} frame ends or changes of caller")
    return np.frombuffer(data, _NUMBER).astype(np.int64).reshape(count, -1)
