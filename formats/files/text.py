"""The text form: JSON Lines."""

import codecs
import io
import json
import math
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from .. import fast_paths, limits
from ..describe import enum_groups
from ..errors import TraceError, TraceWarning, quoted
from ..gl import enums
from ..marks import MarkQueue, Marks
from ..trace import Call, Context, Header, Item
from . import decoding, encoding
from .doubts import Doubts
from .known_shapes import CallLines
from .mark_records import LineDecoder, LineEncoder, is_mark

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_PIECE = 1 << 20
_COMMENT = ("#", "//")


def encoding_of(start: bytes) -> str:
    """The encoding of a file that begins with these bytes: what its mark or its zero bytes show."""
    for mark, codec in _MARKS:
        if start.startswith(mark):
            return codec
    if start[:2].count(0) == 1:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def begins(start: bytes) -> bool:
    """Whether a file that starts so is text. A comment may be in any code page."""
    if start.lstrip().startswith((b"#", b"//")):
        return True
    try:
        opening = codecs.getincrementaldecoder(encoding_of(start))().decode(start)
    except UnicodeError:
        return False
    is_plain = all(word.isascii() and word.isprintable() for word in opening.split())
    return is_plain or opening.lstrip().startswith(_COMMENT)


def read(file: BinaryIO, name: str, salvage: bool = False) -> Iterator[Header | Item | Marks]:
    """The header, then the items. With `salvage`, a recording whose last line is cut short ends before that."""
    codec = encoding_of(file.read(4))
    file.seek(0)
    lines = io.TextIOWrapper(file, codec, errors="surrogateescape")
    decode = _line_decoder()
    header = None
    doubts = Doubts(name)
    marks = LineDecoder()
    number = calls = 0
    try:
        while True:
            number += 1
            if not (line := _next_line(lines)):
                break
            if line[0] != "{" and (line.isspace() or line.lstrip().startswith(_COMMENT)):
                continue
            if not header:
                header = decoding.decode_header(_parse(line, first=True))
                doubts.note(header, number)
                yield header
                continue
            if salvage and header.uses and not line.endswith("\n") and _is_cut_short(line):
                warnings.warn(f"{name}: line {number} is cut short; keeping what stands before it", TraceWarning, 2)
                break
            item = decode(line)
            if isinstance(item, dict):
                yield marks.decode(item, calls)
                doubts.note(item, number)
                continue
            if item.extra or isinstance(item, Context):
                doubts.note(item, number)
            calls += isinstance(item, Call)
            yield item
    except UnicodeError:
        raise TraceError(f"{name}: line {number}: not valid Unicode text; save the file as UTF-8") from None
    except ValueError as error:
        raise TraceError(f"{name}: line {number}: {error}") from None
    finally:
        if not file.closed:
            lines.detach()
    if not header:
        raise TraceError(f"{name}: the file is empty, but for blank lines and comments")


def _is_cut_short(line: str) -> bool:
    try:
        _parse(line, first=False)
    except ValueError:
        return True
    return False


def _line_decoder() -> Callable[[str], Call | Context | decoding.Record]:
    """The record of a frame end or a caller stays as it is."""
    decoder = decoding.Decoder()

    def decode(line: str) -> Call | Context | decoding.Record:
        record = _parse(line, first=False)
        return record if isinstance(record, dict) and is_mark(record) else decoder.decode(record)

    return CallLines(decoder, decode).decode if fast_paths.enabled() else decode


def _next_line(lines: io.TextIOWrapper) -> str:
    """One line, read in pieces so that a file of another kind is refused before it fills memory."""
    if len(line := lines.readline(_LINE_PIECE)) < _LINE_PIECE:
        return line
    pieces = [line]
    while len(pieces[-1]) == _LINE_PIECE and not pieces[-1].endswith("\n"):
        if "\0" in pieces[-1]:
            break
        if len(pieces) * _LINE_PIECE > limits.LINE_CHARACTERS:
            raise ValueError(f"longer than the limit of {limits.LINE_CHARACTERS:,} characters")
        pieces.append(lines.readline(_LINE_PIECE))
    return "".join(pieces)


def _parse(line: str, first: bool) -> object:
    if first and re.match(r"\s*\[\s*(\{|$)", line):
        raise ValueError("this is one JSON array, but a trace has one record on each line; `jq -c '.[]'` converts it")
    if first and not line.lstrip().startswith("{"):
        raise ValueError('not a lutrace trace, or a damaged one: it must begin with a header such as {"lutrace":1}')
    line = line.rstrip()
    try:
        record, end = _JSON.raw_decode(line, len(line) - len(line.lstrip()))
    except json.JSONDecodeError as error:
        line[: error.pos + 1].encode()  # in some code pages, half of a character reads as a backslash
        raise ValueError(f"not JSON at column {error.colno}: {_cause(error)}") from None
    except RecursionError:
        raise ValueError(f"nested deeper than the limit of {limits.NESTING}") from None
    if not line.isascii():
        line[:end].encode()  # fails on the bytes that decoding had to escape
    if (rest := line[end:].lstrip()) and not rest.startswith(_COMMENT):
        raise ValueError(f"{quoted(rest)} follows the record; each has a line to itself, with no comma after it")
    return record


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not rest or rest.startswith(_COMMENT):
        return (
            "the line ends before the record does; each record must be whole on one line, "
            "so pretty-printed JSON has to go through `jq -c .` first"
        )
    if rest[0] in "'\u2018\u201c\u201d":
        return 'strings take plain double quotes (")'
    if before.endswith(",") and rest[0] in "]}":
        return f"a comma stands before {rest[0]}"
    if before.endswith("0") and rest[0] in "xX":
        return 'a hex number needs quotes, as in "0x80D0"'
    if rest.startswith("GL_"):
        return 'an enum needs quotes, as in "GL_RGB"'
    return error.msg.removesuffix(" at")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record: dict[str, object] = {}
    for key, value in pairs:
        if key in record:
            raise ValueError(f"the key {quoted(key)} stands twice")
        record[key] = value
    return record


_JSON = json.JSONDecoder(object_pairs_hook=_without_repeats)


class Writer:
    def __init__(self, file: BinaryIO, header: Header) -> None:
        self._file = file
        self._marks, self._mark_encoder = MarkQueue(), LineEncoder()
        self._calls = 0
        self._line(encoding.encode_header(header))

    def write(self, item: Item) -> None:
        if isinstance(item, Context):
            self._line(encoding.encode_context(item))
        else:
            for call in (item,) if isinstance(item, Call) else item:
                self._calls += 1
                if self._marks:
                    self._write_marks(self._marks.take(self._calls))
                self._line(spelled(call))

    def mark(self, marks: Marks) -> None:
        self._marks.add(marks)

    def flush(self) -> None:
        self._write_marks(self._marks.take(self._calls, with_last_ends=True))
        self._file.flush()

    def finish(self) -> None:
        self.flush()

    def _write_marks(self, marks: Marks) -> None:
        for record in self._mark_encoder.records(marks):
            self._line(record)

    def _line(self, record: decoding.Record) -> None:
        self._file.write(json.dumps(record, separators=(",", ":"), default=_foreign).encode() + b"\n")


def _foreign(value: object) -> str:
    """Bytes are hex wherever they stand; the rest can only come from unknown msgpack keys."""
    return value.hex() if isinstance(value, bytes) else str(value)


def spelled(call: Call) -> decoding.Record:
    """A call as the text form has it, with enums by name."""
    record = encoding.encode_call(call)
    record["args"] = list(map(_spelled_argument, record["args"], enum_groups(call)))
    errors = ["error", "pending"]
    if call.function.returns == "error":
        errors.append("ret")
    for key in errors:
        if key in record:
            record[key] = enums.spell(record[key], "error")
    if "out" in record:
        record["out"] = _finite_or_named(call.out)
    return record


def _spelled_argument(arg: object, group: str | None) -> object:
    if isinstance(arg, bytes):
        return {"hex": arg.hex()}
    if group and isinstance(arg, int):
        return enums.spell(arg, group)
    return _finite_or_named(arg)


def _finite_or_named(value: Any) -> Any:
    """JSON has no word for infinity or NaN, so they become strings that `float` reads."""
    if isinstance(value, tuple):
        return [_finite_or_named(number) for number in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
