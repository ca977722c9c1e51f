"""Writes a trace as a C program that needs nothing but a compiler and a driver."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import resources
from typing import Any

import numpy as np

from ...formats import describe, gl
from ...formats.errors import LutraceError
from ...formats.files.access import TraceLike, opened
from ...formats.gl import enums, names, targets
from ...formats.gl.calls import ALL_FUNCTIONS
from ...formats.gl.signatures import C_TYPES, ENUM_KINDS, MEMORY_KINDS, Param, Role
from ...formats.trace import FILL, Call, Context, Header, Offset, Room, Trace, call_count, unrolled
from ..compare import pixels
from ..compare.call_against_reference import errors_wording, values_wording
from ..drivers.own_calls import OwnCall
from ..drivers.sharing import contexts_to_create
from ..drivers.staging import Stage, Staging, surface_for
from ..reference import Answers, Machine, Memory, ReadBack, Values
from ..reference.pixels.image import Image

_MOST_CALLS = 5000
_MOST_VALUES = 4 << 20  # in all of the program's arrays
_SHOWN_FILL = 64  # bytes after a read-back that are listed with it
_LONGEST_STRING = 4000  # bytes; C promises 4,095, and Microsoft's compiler refuses far longer ones
_LEAST_INT = -(1 << 31)
_BYTE_LITERALS = [f"{byte:#04x}" for byte in range(256)]
_LEEWAY = pixels.Leeway()


def export(trace: TraceLike) -> str:
    source = opened(trace)
    _check_length(source)
    surface = surface_for(source)
    # The program may run on any driver, so the ranges are those for one that has told us nothing.
    machine = Machine(Header(framebuffer=surface), Answers())
    program = _Program(Stage(machine, surface), source.name)
    for item in unrolled(source.items):
        if isinstance(item, Context):
            machine.switch(Context(item.number, item.label, item.shares))
        else:
            program.add(item)
    parts = {
        "DECLARATIONS": "\n".join(program.declarations()),
        "RECORDED_ON": c_string(str(source.header.driver or "no driver")),
        "SURFACE": f"WIDTH = {surface.width}, HEIGHT = {surface.height}, CONTEXTS = {len(program.contexts)}",
        "CALLS": "\n".join(f"    {line}" if line else "" for line in program.lines),
    }
    first, *rest = resources.files(__package__).joinpath("repro.c.in").read_text("utf-8").split("@")
    return first + "".join(parts[word] if place % 2 == 0 else word for place, word in enumerate(rest))


def _check_length(trace: Trace) -> None:
    """Reads no further than the limit."""
    calls = 0
    for item in trace.items:
        calls += call_count(item)
        if calls > _MOST_CALLS:
            raise _too_large(trace.name, f"{_MOST_CALLS:,} calls")
    if not calls:
        raise LutraceError(f"{trace.name} has no calls to export")


def _too_large(name: str, limit: str) -> LutraceError:
    return LutraceError(
        f"{name} is too large for a C program, with more than the limit of {limit}; run `lutrace shrink` on it first"
    )


def c_string(text: str) -> str:
    """Everything is escaped that could end the literal, or form a trigraph."""
    plain = describe.printable(text).encode()
    if len(plain) > _LONGEST_STRING:
        plain = plain[:_LONGEST_STRING].decode(errors="ignore").encode() + b"..."
    spelt = (chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}" for byte in plain)
    return f'"{"".join(spelt)}"'


def _number(value: float) -> str:
    if value == _LEAST_INT:  # whose digits Microsoft's compiler takes for an unsigned number
        return f"({_LEAST_INT + 1} - 1)"
    if math.isfinite(value):
        return repr(value)
    if math.isnan(value):
        return "NAN"
    return "INFINITY" if value > 0 else "-INFINITY"


def _list(values: Sequence[Any], per_line: int = 16) -> str:
    rows = [", ".join(map(str, values[at : at + per_line])) for at in range(0, len(values), per_line)]
    return "{" + ",\n        ".join(rows or ["0"]) + "}"


def _declaration(macro: str, aliases: Sequence[names.Alias]) -> Iterator[str]:
    function = ALL_FUNCTIONS[aliases[0].name]
    params = ", ".join("const void *" if param.size is not None else param.c_type for param in function.params)
    address = f'entry("{function.name}")'
    if len(aliases) > 1:
        rows = [
            f'{{"{name}", "{source}", 0, 0}}'
            if isinstance(source, str)
            else f'{{"{name}", NULL, {source[0]}, {source[1]}}}'
            for name, source in aliases
        ]
        yield f"static const struct alias {macro}_names[] = {_list([*rows, '{NULL, NULL, 0, 0}'], per_line=2)};"
        address = f"choose({macro}_names)"
    yield f"#define {macro} (({C_TYPES[function.returns]} (API *)({params or 'void'})){address})"


def _without_trailing_fill(expected: Memory) -> Memory:
    """An output buffer may be far larger than what a call writes into it."""
    ends = [len(expected.background or b""), *(end for _, end in expected.undefined)]
    ends += [part.span[1] for part in expected.parts]
    return replace(expected, size=min(expected.size, max(ends) + _SHOWN_FILL))


class _Program:
    def __init__(self, stage: Stage, name: str) -> None:
        self.lines: list[str] = []
        self.contexts: dict[int, int] = {}
        self.calls = 0
        self._stage = stage
        self._name = name
        self._values = 0
        self._functions: dict[str, Sequence[names.Alias]] = {}  # by the name of the macro
        self._enums: dict[str, int] = {}
        self._current: int | None = None
        self._arrays = 0

    def declarations(self) -> Iterator[str]:
        yield from (f"#define {name} {value:#06x}" for name, value in self._enums.items())
        for macro, aliases in self._functions.items():
            yield from _declaration(macro, aliases)

    def add(self, call: Call) -> None:
        machine = self._stage.machine
        bound = {target: machine.model(call.context).bound_buffer(target) for target in targets.BUFFER_BINDINGS}
        staging = self._stage.stage(call.answered(), self.calls)
        self._enter(call.context)
        self.lines += ["", f"begin_call({self.calls}, {c_string(describe.signature(call))});"]
        self.calls += 1
        buffer = bound[gl.PIXEL_PACK_BUFFER if call.function.outputs else gl.PIXEL_UNPACK_BUFFER]
        if (buffer is None and any(isinstance(arg, Offset) for arg in call.args)) or staging.reach > 1 << 28:
            self.lines.append("/* Left out: it would make the driver use memory that is not ours. */")
            return
        if staging.instead == []:
            return
        self.lines += [f"{self._expression(own)};" for own in staging.before]
        if staging.before:
            self.lines.append("poll_error();")
        if call.pending:
            self.lines.append(f"latch({self._enum(call.pending)});")
        if staging.instead:
            made = ";\n    ".join(map(self._expression, staging.instead))
        else:
            made = self._expression((call.name, *call.args), staging.reach, buffer is not None)
        self._check(call, staging, made)

    def _enter(self, number: int) -> None:
        new = contexts_to_create(number, self._stage.machine, self.contexts)
        for context in new:
            shared = -1 if context.shares is None else self.contexts.get(context.shares, -1)
            self.contexts[context.number] = place = len(self.contexts)
            self.lines.append(f"create_context({place}, {shared}, {c_string(context.label or '')});")
        if not new and number != self._current:
            self.lines.append(f"use_context({self.contexts[number]});")
        self._current = number

    def _enum(self, value: int, group: str = "enum") -> str:
        name = enums.spell(value, group)
        if isinstance(name, str):
            self._enums[name] = value
        return str(name)

    def _expect(self, count: int) -> None:
        """Refuses an array of so many values before it is worked out."""
        if self._values + count > _MOST_VALUES:
            raise _too_large(self._name, f"{_MOST_VALUES:,} values of pixel data")

    def _array(self, c_type: str, values: Sequence[Any], per_line: int = 16) -> str:
        self._expect(len(values))
        self._arrays += 1
        self._values += len(values)
        self.lines.append(f"static const {c_type} data{self._arrays}[] = {_list(values, per_line)};")
        return f"data{self._arrays}"

    def _bytes(self, data: bytes) -> str:
        self._expect(len(data))
        return self._array("uint8_t", [_BYTE_LITERALS[byte] for byte in data])

    def _macro(self, name: str, args: Sequence[object]) -> str:
        aliases = names.aliases(name, names.names_palette(ALL_FUNCTIONS[name], args))
        macro = name if aliases == names.aliases(name) else f"{name}_of_palette"
        self._functions[macro] = aliases
        return macro

    def _expression(self, step: OwnCall, reach: int = 0, buffer_bound: bool = False) -> str:
        name, *args = step
        arguments, room_at = [], 0
        for param, arg in zip(ALL_FUNCTIONS[name].params, args, strict=True):
            if isinstance(arg, Room):
                size = f"{arg.size}" if param.kind in MEMORY_KINDS else f"{arg.size} * sizeof({C_TYPES[param.kind]})"
                arguments.append(f"room({room_at}, {size}, {reach})")
                room_at += 1
            elif arg is None and (not reach or (buffer_bound and param.kind == "pixels")):
                arguments.append("NULL")
            else:
                arguments.append(self._argument(param, arg, reach))
        return f"{self._macro(name, args)}({', '.join(arguments)})"

    def _argument(self, param: Param, arg: Any, reach: int) -> str:
        if isinstance(arg, Offset):
            return f"(void *)(uintptr_t){arg.offset}u"
        if param.size is None:
            return self._enum(arg, param.kind) if param.kind in ENUM_KINDS else _number(arg)
        array = (
            self._array(C_TYPES[param.kind], list(map(_number, arg)))
            if isinstance(arg, tuple)
            else self._bytes(arg or b"")
        )
        return f"padded({array}, sizeof {array}, {reach})"

    def _check(self, call: Call, staging: Staging, made: str) -> None:
        outcome = staging.outcome
        if outcome.allowed_rets is not None:
            polled = f"program_polls({made})" if call.function.role is Role.GET_ERROR and staging.pollable else made
            self.lines.append(f"check_return({polled}, {self._allowed(outcome.allowed_rets)});")
        else:
            self.lines.append(f"{made};")
        has_output = (
            outcome.judged and outcome.out is not None and (call.function.outputs or staging.image_at is not None)
        )
        # Where a driver may refuse the call, there is an output to look at only if it has not.
        guarded = has_output and not outcome.error and len(outcome.allowed_errors or ()) > 1
        if outcome.allowed_errors is not None:
            wording = c_string(errors_wording(outcome.allowed_errors))
            check = f"check_error({wording}, {self._allowed(outcome.allowed_errors)})"
            self.lines.append(f"if (!{check}) {{" if guarded else f"{check};")
        elif staging.pollable:
            self.lines.append("latch(poll_error());")
        start = len(self.lines)
        self.lines += [f"{self._expression(own)};" for own in staging.after]
        if has_output and isinstance(outcome.out, Memory):
            self._check_memory(outcome.out)
        elif has_output and isinstance(outcome.out, Values):
            self._check_values(call, outcome.out)
        if guarded:
            self.lines[start:] = [*(f"    {line}" for line in self.lines[start:]), "}"]

    def _allowed(self, values: frozenset[int]) -> str:
        names = [self._enum(value, "error") if value > 1 else value for value in sorted(values)]
        return f"{len(values)}, (const uint32_t[]){_list(names)}"

    def _check_values(self, call: Call, expected: Values) -> None:
        wording = c_string(expected.wording or values_wording(call, expected.canonical))
        c_type = C_TYPES[call.function.outputs[0].kind]
        for place, value in enumerate(expected.canonical):
            # The model's open choices are all among small numbers, powers of two and formats.
            tried = {*range(65), *(1 << bits for bits in range(31)), *enums.VALUES.values(), value}
            allowed = sorted(each for each in tried if expected.accepts((each,))) if expected.accepts else [value]
            if len(allowed) < 100 and math.isfinite(value):
                # A static array, since thousands of compound literals would overflow Windows' small stack.
                options = f"{len(allowed)}, {self._array('double', list(map(_number, allowed)))}"
                self.lines.append(f"check_value((({c_type} *)rooms[0].bytes)[{place}], {wording}, {options});")

    def _check_memory(self, whole: Memory) -> None:
        expected = _without_trailing_fill(whole)
        components = sum(part.placement.count * len(part.placement.layout.components) for part in expected.parts)
        self._expect(expected.size + components)
        with np.errstate(all="ignore"):
            untouched = pixels.background_mask(expected)
            kept = self._bytes(bytes(untouched.astype(np.uint8))) if untouched.any() else "NULL"
            background = self._bytes(expected.background.ljust(expected.size, FILL)) if expected.background else "NULL"
            self.lines.append(f"show_bytes({self._bytes(expected.canonical())}, {expected.size});")
            self.lines.append(f"check_untouched({kept}, {background}, {expected.size}, {whole.size});")
            for part in pixels.compared_parts(expected):
                readings = [self._within(part, image) for image in pixels.candidates(part, _LEEWAY)]
                self.lines.append(f"verdict({' || '.join(readings)});")

    def _within(self, part: ReadBack, reading: Image) -> str:
        """The test that each component lies in the range that this reading allows."""
        placement, layout, type = part.placement, part.placement.layout, part.placement.layout.type
        self._expect(placement.count * len(layout.components))
        z, y, x, component = np.indices((*placement.shape, len(layout.components))).reshape(4, -1)
        offsets = part.start + placement.first + z * placement.image_stride + y * placement.row_stride
        offsets += x * layout.pixel_bytes + (0 if type.fields else component * type.size)
        shifts, bits = np.array(type.fields or [(0, 8 * type.size)] * len(layout.components))[component].T
        low, high = pixels.allowed_ranges(part, reading, _LEEWAY)
        columns = (each.ravel().tolist() for each in (offsets, shifts, bits, low.min(axis=0), high.max(axis=0)))
        ranges = [_list(list(map(_number, row))) for row in zip(*columns, strict=True)]
        array = self._array("struct range", ranges, per_line=4)
        return f"within({array}, {len(ranges)}, '{type.kind}', {type.size}, {int(placement.swap)})"
