"""The text form: JSON Lines."""

import codecs
import difflib
import io
import json
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from .. import fast_paths, limits
from ..describe import enum_groups
from ..errors import TraceError, TraceWarning, quoted
from ..gl import enums
from ..trace import Call, Context, Header, Item
from . import decoding, encoding
from .known_shapes import CallLines

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_PIECE = 1 << 20


def encoding_of(start: bytes) -> str:
    """The encoding of a file that begins with these bytes: what its mark or its zero bytes show."""
    for mark, codec in _MARKS:
        if start.startswith(mark):
            return codec
    if start[:2].count(0) == 1:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read(file: BinaryIO, name: str) -> Iterator[Header | Item]:
    """The header, then the items."""
    codec = encoding_of(file.read(4))
    file.seek(0)
    lines = io.TextIOWrapper(file, codec, errors="surrogateescape")
    decode = _line_decoder()
    begun = False
    doubted: set[str] = set()
    number = 0
    try:
        while True:
            number += 1
            if not (line := _next_line(lines)):
                break
            if line.isspace():
                continue
            if not begun:
                begun = True
                yield decoding.decode_header(_parse(line, first=True))
                continue
            item = decode(line)
            if isinstance(item, Call) and item.extra:
                _doubt_keys(item.extra.keys() - doubted, f"{name}: line {number}")
                doubted.update(item.extra)
            yield item
    except UnicodeError:
        raise TraceError(f"{name}: line {number}: not valid Unicode text; save the file as UTF-8") from None
    except ValueError as error:
        raise TraceError(f"{name}: line {number}: {error}") from None
    finally:
        if not file.closed:
            lines.detach()
    if not begun:
        raise TraceError(f"{name}: the file is empty")


def _line_decoder() -> Callable[[str], Call | Context]:
    decoder = decoding.Decoder()

    def decode(line: str) -> Call | Context:
        return decoder.decode(_parse(line, first=False))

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
    if first and not line.lstrip().startswith("{"):
        raise ValueError('not a lutrace trace, or a damaged one: it must begin with a header such as {"lutrace":1}')
    if not line.isascii():
        line.encode()  # fails on the bytes that decoding had to escape
    try:
        return json.loads(line.rstrip(), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ValueError(f"not JSON at column {error.colno}: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise ValueError(f"nested deeper than the limit of {limits.NESTING}") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record: dict[str, object] = {}
    for key, value in pairs:
        if key in record:
            raise ValueError(f"the key {quoted(key)} stands twice")
        record[key] = value
    return record


def _doubt_keys(keys: set[str], where: str) -> None:
    """Unknown keys are ignored, but a misspelt result would then go unchecked in silence."""
    for key in sorted(keys):
        if near := difflib.get_close_matches(key[:20].lower(), decoding.CALL_KEYS, n=1, cutoff=0.75):
            warnings.warn(f"{where}: ignoring the key {quoted(key)}; did you mean {near[0]}?", TraceWarning, 2)


class Writer:
    def __init__(self, file: BinaryIO, header: Header) -> None:
        self._file = file
        self._line(encoding.encode_header(header))

    def write(self, item: Item) -> None:
        if isinstance(item, Context):
            self._line(encoding.encode_context(item))
        else:
            for call in (item,) if isinstance(item, Call) else item:
                self._line(spelled(call))

    def flush(self) -> None:
        self._file.flush()

    def finish(self) -> None:
        self.flush()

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
