"""Records, the maps that both file forms consist of, checked and turned into trace items.

Enums may be names or numbers, and bytes may be hex, a list or binary, so one decoder serves both forms.
Every function raises ValueError with the cause; the caller adds where in the file it was.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

from .. import limits
from ..errors import quoted, suggestion
from ..gl import enums, names
from ..gl.calls import FUNCTIONS
from ..gl.signatures import ENUM_KINDS, MEMORY_KINDS, REAL_KINDS, Function, Param, Role
from ..trace import FORMAT_VERSION, Argument, Call, Context, Driver, Extra, Framebuffer, Header, Numbers, Offset, Room

Record = dict[str, Any]

HEADER_KEYS = frozenset({"lutrace", "driver", "framebuffer", "probed", "drawn", "uses", "captured"})
DRIVER_KEYS = frozenset({"vendor", "renderer", "version", "extensions", "emulated"})
FRAMEBUFFER_KEYS = frozenset({"width", "height", "bits"})
CONTEXT_KEYS = frozenset({"context", "label", "shares", "driver", "framebuffer"})
CALL_KEYS = frozenset({"call", "args", "source", "pending", "added", "error", "out", "ret", "crash"})
_RANGES = {
    "int": range(-(1 << 31), 1 << 31),
    "size": range(-(1 << 63), 1 << 63),
    "ushort": range(1 << 16),
    "bool": range(1 << 8),
    "address": range(1 << 64),
}
_UNSIGNED = range(1 << 32)


def decode_header(record: object, newest: int = FORMAT_VERSION) -> Header:
    if not isinstance(record, dict) or "lutrace" not in record:
        raise ValueError('not a lutrace trace: it must begin with a header such as {"lutrace":1}')
    version = record["lutrace"]
    if type(version) is not int or version < 1:
        raise ValueError(f"the format version must be a whole number from 1, not {quoted(version)}")
    if version > newest:
        raise ValueError(f"format version {version} is newer than this lutrace reads ({newest}); upgrade it")
    return Header(
        decode_optional(record, "driver", _driver),
        decode_optional(record, "framebuffer", _framebuffer),
        bool(record.get("probed")),
        _extra(record, HEADER_KEYS),
        bool(record.get("drawn")),
        bool(record.get("uses")),
        bool(record.get("captured")),
    )


class Decoder:
    """Decodes the records after the header, and follows which context is current."""

    def __init__(self) -> None:
        self.context = 1
        self.unknown_bytes = 0
        self._seen = {1}

    def decode(self, record: object) -> Context | Call:
        if not isinstance(record, dict):
            raise ValueError(f"expected an object, not {quoted(record)}")
        if "call" in record:
            call = _call(record, self.context)
            if call.extra:
                self._count_unknown(call.extra)
            return call
        if "context" in record:
            context = self._switch(record)
            self._count_unknown([each.extra for each in (context, context.driver, context.framebuffer) if each])
            return context
        if "lutrace" in record:
            raise ValueError("a second header; were two traces joined?")
        hint = suggestion(str(next(iter(record), "")), ("call", "context", "frame_end", "caller"))
        raise ValueError(f'this has neither "call" nor "context"{hint}')

    def _count_unknown(self, extra: object) -> None:
        self.unknown_bytes += _bytes_within(extra)
        if self.unknown_bytes > limits.UNKNOWN_BYTES:
            raise ValueError(f"the unknown keys of a chunk are over the limit of {limits.UNKNOWN_BYTES:,} bytes")

    def _switch(self, record: Record) -> Context:
        context = Context(
            decode_count(record["context"], "context", 1 << 31),
            decode_optional(record, "label", decode_text),
            decode_optional(record, "shares", lambda value: decode_count(value, "a context", 1 << 31)),
            decode_optional(record, "driver", _driver),
            decode_optional(record, "framebuffer", _framebuffer),
            _extra(record, CONTEXT_KEYS),
        )
        if context.shares is not None and context.shares not in self._seen:
            raise ValueError(f"context {context.number} shares with {context.shares}, which has not appeared")
        self._seen.add(context.number)
        if len(self._seen) > limits.CONTEXTS:
            raise ValueError(f"more than the limit of {limits.CONTEXTS:,} contexts")
        self.context = context.number
        return context


def _call(record: Record, context: int) -> Call:
    name = record["call"]
    function = FUNCTIONS.get(name) if isinstance(name, str) else None
    if function is None:
        raise ValueError(
            f"unknown call {quoted(name)}{suggestion(name if isinstance(name, str) else quoted(name), FUNCTIONS)}"
        )
    values = record.get("args", ())
    if function.params and "args" not in record:
        hint = next(filter(None, (suggestion(str(key), ["args"]) for key in record)), "")
        raise ValueError(f'{name} needs "args"{hint}')
    if not isinstance(values, list | tuple) or len(values) != len(function.params):
        given = len(values) if isinstance(values, list | tuple) else quoted(values)
        raise ValueError(f"{name} takes {len(function.params)} arguments ({', '.join(function.names)}), not {given}")
    args = []
    for param, value in zip(function.params, values, strict=True):
        try:
            args.append(_number(value, param.kind) if param.size is None else _pointer(value, param))
        except ValueError as error:
            raise ValueError(f"{name}: {param.name}: {error}") from None
    call = Call(name, tuple(args), context, decode_optional(record, "error", _enum))
    if len(record) > 3 or not {"args", "error"} <= record.keys():
        call.out = decode_optional(record, "out", lambda value: _output(value, function))
        call.ret = decode_optional(record, "ret", lambda value: int(_number(value, _returned(function))))
        call.crash = decode_optional(record, "crash", decode_text)
        call.source = decode_optional(record, "source", _bytes)
        call.pending = decode_optional(record, "pending", _enum)
        call.added = decode_optional(record, "added", decode_text)
        call.extra = _extra(record, CALL_KEYS)
    return call


def _returned(function: Function) -> str:
    if function.returns == "void":
        raise ValueError(f"{function.name} returns nothing")
    return function.returns


def _number(value: object, kind: str) -> float:
    if kind in REAL_KINDS:
        if isinstance(value, str):
            try:
                return float(value)
            except ValueError:
                value = enums.parse(value)
        if isinstance(value, float) or (isinstance(value, int) and abs(value) < 1 << 63):
            return value
        raise ValueError(f"expected a number, not {quoted(value)}")
    if type(value) is not int:
        if isinstance(value, str):
            value = {"GL_TRUE": 1, "GL_FALSE": 0}.get(value.upper(), value)
        if isinstance(value, str):
            value = enums.parse(value)
        elif isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
            value = int(value)
        else:
            raise ValueError(f"expected {'an enum' if kind in ENUM_KINDS else 'a whole number'}, not {quoted(value)}")
    if value not in _RANGES.get(kind, _UNSIGNED):
        raise ValueError(f"{quoted(value)} does not fit the parameter's type")
    return value


def _enum(value: object) -> int:
    return int(_number(value, "enum"))


def _numbers(value: object, kind: str) -> Numbers:
    if not isinstance(value, list | tuple):
        raise ValueError(f"expected a list of numbers, not {quoted(value)}")
    if len(value) > limits.ARRAY_VALUES:
        raise ValueError(f"more than the limit of {limits.ARRAY_VALUES:,} values")
    return tuple(_number(number, kind) for number in value)


def _pointer(value: object, param: Param) -> Argument:
    memory = param.kind in MEMORY_KINDS
    if value is None or (isinstance(value, bytes) and memory and not param.out):
        return value
    if isinstance(value, dict):
        if "offset" in value and param.kind == "pixels":
            return Offset(decode_count(value["offset"], "an offset", (1 << 64) - 1))
        if "out" in value and param.out:
            return Room(
                decode_count(value["out"], "an output buffer", limits.PAYLOAD_BYTES if memory else limits.ARRAY_VALUES)
            )
        if "hex" in value and memory and not param.out:
            return _bytes(value["hex"])
    if not memory and not param.out:
        return _numbers(value, param.kind)
    if isinstance(value, list | tuple) and not param.out:
        return _bytes(value)
    forms = ['{"out": n}'] if param.out else ['{"hex": "..."}', "a list of bytes"]
    if param.kind == "pixels":
        forms.append('{"offset": n}')
    keys = ("out" if param.out else "hex", "offset")
    hint = suggestion(str(next(iter(value), "")), keys) if isinstance(value, dict) else ""
    raise ValueError(f"expected {', '.join(forms)} or null, not {quoted(value)}{hint}")


def _output(value: object, function: Function) -> bytes | Numbers:
    if function.outputs and function.outputs[0].kind not in MEMORY_KINDS:
        return _numbers(value, function.outputs[0].kind)
    if not function.outputs and not function.draws_pixels and function.role is not Role.TEXELS:
        raise ValueError(f"{function.name} has no output")
    return _bytes(value)


def _bytes(value: object) -> bytes:
    if isinstance(value, dict) and "hex" in value:
        value = value["hex"]
    if isinstance(value, list | tuple):
        value = bytes(map(_byte, value))
    elif isinstance(value, str):
        try:
            value = bytes.fromhex(value)
        except ValueError:
            value = _loose_hex(str(value))
    if not isinstance(value, bytes):
        raise ValueError(f"expected a string of hex digits or a list of bytes, not {quoted(value)}")
    if len(value) > limits.PAYLOAD_BYTES:
        raise ValueError(f"{len(value):,} bytes are over the limit of {limits.PAYLOAD_BYTES:,}")
    return value


def _byte(value: object) -> int:
    """Not 1.0, which whoever typed it meant as a color or as a GLfloat."""
    if type(value) is int and 0 <= value <= 0xFF:
        return value
    if isinstance(value, str) and re.fullmatch("0x[0-9a-f]{1,2}", value.lower()):
        return int(value, 16)
    raise ValueError(f"a list of bytes takes whole numbers from 0 to 255, whatever the pixel type, not {quoted(value)}")


def _loose_hex(text: str) -> bytes:
    digits = "".join(word.removeprefix("0x") for word in text.lower().split())
    if stray := digits.lstrip("0123456789abcdef"):
        raise ValueError(f"{quoted(stray[0])} is not a hex digit")
    if len(digits) % 2:
        raise ValueError(f"an odd number of hex digits ({len(digits)})")
    return bytes.fromhex(digits)


def decode_count(value: object, what: str, limit: int) -> int:
    if type(value) is not int or value < 0:
        raise ValueError(f"{what} must be a whole number from 0, not {quoted(value)}")
    if value > limit:
        raise ValueError(f"{what} of {quoted(value)} is over the limit of {limit:,}")
    return value


def decode_text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"expected a string, not {quoted(value)}")
    value.encode()  # JSON can spell half a surrogate pair, which no output could hold
    return value


def _extensions(value: object) -> tuple[str, ...]:
    """A list, or one string as glGetString gives it or glxinfo prints it."""
    if isinstance(value, str):
        value = [value]
    if not isinstance(value, list | tuple):
        raise ValueError(f"expected a list of strings, not {quoted(value)}")
    words = " ".join(map(decode_text, value)).replace(",", " ").split(maxsplit=limits.ARRAY_VALUES)
    if len(words) > limits.ARRAY_VALUES:
        raise ValueError(f"more than the limit of {limits.ARRAY_VALUES:,} names")
    return tuple(map(names.parse_extension, words))


def _driver(value: object) -> Driver:
    if not isinstance(value, dict):
        raise ValueError(f"expected an object, not {quoted(value)}")
    return Driver(
        decode_optional(value, "vendor", decode_text) or "",
        decode_optional(value, "renderer", decode_text) or "",
        decode_optional(value, "version", decode_text) or "",
        decode_optional(value, "extensions", _extensions),
        decode_optional(value, "emulated", _extensions) or (),
        _extra(value, DRIVER_KEYS),
    )


def _framebuffer(value: object) -> Framebuffer:
    if not isinstance(value, dict):
        raise ValueError(f"expected an object, not {quoted(value)}")
    bits = value.get("bits", (8, 8, 8, 8))
    if not isinstance(bits, Sequence) or len(bits) != 4:
        raise ValueError("bits must list red, green, blue and alpha")
    return Framebuffer(
        decode_count(value.get("width"), "width", 1 << 31),
        decode_count(value.get("height"), "height", 1 << 31),
        tuple(decode_count(size, "a size in bits", 64) for size in bits),
        _extra(value, FRAMEBUFFER_KEYS),
    )


def decode_optional(record: Record, key: str, decode: Callable[[object], Any]) -> Any:
    value = record.get(key)
    try:
        return None if value is None else decode(value)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _extra(record: Record, known: frozenset[str]) -> Extra:
    if record.keys() <= known:
        return None
    extra = {key: value for key, value in record.items() if key not in known}
    _check_nesting(extra, limits.NESTING)
    return extra


def _check_nesting(value: object, levels: int) -> None:
    if isinstance(value, dict | list | tuple):
        if not levels:
            raise ValueError(f"nested deeper than the limit of {limits.NESTING}")
        for inner in value.values() if isinstance(value, dict) else value:
            _check_nesting(inner, levels - 1)


def _bytes_within(value: object) -> int:
    if isinstance(value, dict | list | tuple):
        return sum(map(_bytes_within, value.values() if isinstance(value, dict) else value))
    return len(value) if isinstance(value, bytes) else 0
