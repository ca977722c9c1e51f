"""The other arguments that a driver may have mistaken a call's own for."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....formats import gl
from ....formats.gl import enums, targets
from ....formats.gl.pixels import BASE_COMPONENTS, COLOR_FORMATS, LAYOUTS, PACK_MODES, TYPES, UNPACK_MODES
from ....formats.trace import Argument, Call, Numbers, Offset
from ..slicing import Slice, with_args
from .channels import NAMES
from .painted import pixels_at

Change = Callable[[Call, Slice], list[Call]]  # the calls that a driver acts on in place of one

OTHER_SIDE = dict(zip(PACK_MODES + UNPACK_MODES, UNPACK_MODES + PACK_MODES, strict=True))

_PADDING = 16  # times its size that a payload grows to, for a driver that reads past it
_LARGEST_PADDED = 1 << 20
_SHAPE_QUERIES = (gl.COLOR_TABLE_WIDTH, gl.COLOR_TABLE_FORMAT, *targets.TABLE_SIZES)
_SIBLINGS = ((gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS), (gl.COMPILE, gl.COMPILE_AND_EXECUTE))
_NUMBERS: dict[str, Callable[[int], int]] = {
    "0": lambda _: 0,
    "1 less": lambda number: number - 1,
    "1 more": lambda number: number + 1,
    "halved": lambda number: number // 2,
    "doubled": lambda number: number * 2,
    "divided by 4": lambda number: number // 4,
    "multiplied by 3": lambda number: number * 3,
    "multiplied by 4": lambda number: number * 4,
    "rounded down to an even number": lambda number: number & ~1,
    "cut to 8 bits": lambda number: number & 255,
    "cut to 7 bits": lambda number: number & 127,
    "1": lambda _: 1,
}
_VECTORS: dict[str, Callable[[Numbers], Numbers]] = {
    "took its first value for all four": lambda values: values[:1] * 4,
    "took its first value, and 0 for the others": lambda values: (values[0], 0, 0, 0),
    "swapped red and blue": lambda values: (*values[2::-1], *values[3:]),
    "reversed its values": lambda values: values[::-1],
    "clamped its values to [0, 1]": lambda values: tuple(min(max(value, 0), 1) for value in values),
    "dropped the signs of its values": lambda values: tuple(map(abs, values)),
    "negated its values": lambda values: tuple(-value for value in values),
    "cut its values to whole numbers": lambda values: tuple(np.trunc(values).tolist()),
}


@dataclass(frozen=True)
class Alternative:
    wording: str
    particular: str
    change: Change
    only_for: tuple[str, ...] | None = ()  # the arguments that a call must share with this one; None for any form of it


def alternatives(call: Call, piece: Slice) -> Iterator[Alternative]:
    args = call.named
    if call.function.method == "color_table_parameter" and len(args["params"] or ()) == 4:
        yield from _vectors(call)
    for name in (name for name in ("start", "count", "param", "texture", "offset", "data", "room") if name in args):
        if isinstance(args[name], Offset) or type(args[name]) is int:
            yield from _numbers(call, name)
    if call.source and call.function.loads_table:
        yield from _sources(call)
    if (args.get("format"), args.get("type")) in LAYOUTS:
        yield from _layouts(call)
    yield from _enums(call, piece)


def _enums(call: Call, piece: Slice) -> Iterator[Alternative]:
    for name, others in _other_enums(call, piece).items():
        own = call.named[name]
        for other in (other for other in others if other != own):
            particular = f"{call.name} took {enums.name(own)} for {enums.name(other)}"
            yield Alternative("the result is as if {}", particular, _setting({name: other}), (name,))


def _setting(changed: Mapping[str, Argument]) -> Change:
    def change(call: Call, _: Slice) -> list[Call]:
        data = call.named.get("data")
        if isinstance(data, bytes) and len(data) < _LARGEST_PADDED:
            call = with_args(call, {"data": data.ljust(_PADDING * len(data), b"\0")})
        return [with_args(call, changed)]

    return change


def _other_enums(call: Call, piece: Slice) -> dict[str, list[int]]:
    args, found = call.named, {}
    for name in (name for name in ("target", "cap") if args.get(name) in (*targets.TABLE_TARGETS, *targets.PROXIES)):
        named = {each.named.get("target", each.named.get("cap")) for each in piece.calls}
        found[name] = [target for target in (*targets.TABLE_TARGETS, *targets.PROXIES) if target in named]
    for name in (name for name in ("pname", "mode") if name in args):
        found[name] = [other for pair in _SIBLINGS if args[name] in pair for other in pair]
    if call.function.loads_table and call.function.defines:
        found["internalformat"] = list(reversed(BASE_COMPONENTS))
    return found


def _layouts(call: Call) -> Iterator[Alternative]:
    format, type = call.named["format"], call.named["type"]
    verb = "written" if call.function.outputs else "read"
    alike = sorted(TYPES, key=lambda other: TYPES[other].size != TYPES[type].size)
    for other in (other for other in alike if other != type and (format, other) in LAYOUTS):
        wording = f"the same bytes are {verb} as another type: {{}}"
        yield Alternative(wording, f"{enums.name(type)} as {enums.name(other)}", _setting({"type": other}), ("type",))
    for other in (other for other in COLOR_FORMATS if other != format and (other, type) in LAYOUTS):
        wording = f"pixels are {verb} in another format: {{}}"
        particular = f"{enums.name(format)} as {enums.name(other)}"
        yield Alternative(wording, particular, _setting({"format": other}), ("format",))
    swap_bytes = (PACK_MODES if call.function.outputs else UNPACK_MODES)[0]

    def swapping(call: Call, _: Slice) -> list[Call]:
        on, off = (Call("glPixelStorei", (swap_bytes, value), call.context) for value in (1, 0))
        return [on, call] if call.function.outputs else [on, call, off]

    yield Alternative(f"the bytes of {{}} are swapped as they are {verb}", enums.name(type), swapping, ("type",))
    if isinstance(call.named.get("data"), bytes):
        yield from _payloads(LAYOUTS[format, type].pixel_bytes)


def _payloads(pixel_bytes: int) -> Iterator[Alternative]:
    def reading(skipped: int, stride: int, call: Call, _: Slice) -> list[Call]:
        if not isinstance(data := call.named["data"], bytes):
            return [call]
        pixels = b"".join(data[at : at + pixel_bytes] for at in range(skipped, len(data), stride))
        return [with_args(call, {"data": pixels.ljust(len(data), b"\0")})]

    for skipped in (1, 2, 3):
        later = partial(reading, skipped, pixel_bytes)
        yield Alternative("the result comes from other source bytes, {} further on", str(skipped), later)
    if padding := -pixel_bytes % 4:
        spread = partial(reading, 0, pixel_bytes + padding)
        yield Alternative("source pixels are read as if each were padded to 4 bytes", "", spread, ("format", "type"))


def _numbers(call: Call, name: str) -> Iterator[Alternative]:
    def changing(function: Callable[[int], int]) -> Change:
        def change(call: Call, piece: Slice) -> list[Call]:
            value = call.named[name]
            if isinstance(value, Offset):
                return [with_args(call, {name: Offset(max(function(value.offset), 0))})]
            return _setting({name: function(value)})(call, piece) if type(value) is int else [call]

        return change

    args = call.named
    noun = {"data": "buffer offset", "room": "buffer offset", "param": "value"}.get(name, name)
    opening = f"the result is as if the {noun} of {{}} were"
    subject = enums.name(args["pname"]) if name == "param" else call.name
    seen = {value := args[name].offset if isinstance(args[name], Offset) else args[name]}
    if name == "start":
        counted = "count" if "count" in args else "width"
        yield Alternative(f"{opening} its {counted}", subject, partial(_start_from, counted))
    for words, function in _NUMBERS.items():
        if function(value) not in seen:
            seen.add(function(value))
            yield Alternative(f"{opening} {words}", subject, changing(function))


def _start_from(name: str, call: Call, _: Slice) -> list[Call]:
    return [with_args(call, {"start": call.named[name]})]


def _vectors(call: Call) -> Iterator[Alternative]:
    def changing(function: Callable[[Numbers], Numbers], call: Call, _: Slice) -> list[Call]:
        initial = float(call.named["pname"] == gl.COLOR_TABLE_SCALE)
        values = function((*(call.named["params"] or ()), 0, 0, 0, 0)[:4])
        params = tuple(initial if math.isnan(value) else float(value) for value in values)
        return [replace(with_args(call, {"params": params}), name="glColorTableParameterfv")]

    def taking(place: int, source: int | None, values: Numbers) -> Numbers:
        return *values[:place], math.nan if source is None else values[source], *values[place + 1 :]

    functions: dict[str, Callable[[Numbers], Numbers]] = {}
    for place, name in enumerate(NAMES):
        functions[f"ignored {name}"] = partial(taking, place, None)
    if call.function.params[-1].kind == "int":
        functions["took its integers for colors"] = lambda values: tuple(value / 2**31 for value in values)
    functions |= _VECTORS
    for place, name in enumerate(NAMES):
        functions |= {f"took {name} from {NAMES[at]}": partial(taking, place, at) for at in range(4) if at != place}
    subject = f"{call.function.core_name}({enums.name(call.named['pname'])})"
    for words, function in functions.items():
        wording, change = f"the result is as if {{}} {words}", partial(changing, function)
        yield Alternative(wording, subject, change)
        yield Alternative(wording, "glColorTableParameter", change, only_for=None)


def _sources(call: Call) -> Iterator[Alternative]:
    def moving(corner: Callable[[int, int, int], tuple[int, int]]) -> Change:
        def change(call: Call, piece: Slice) -> list[Call]:
            args, window = call.named, piece.header.framebuffer
            x, y = corner(args["x"], args["y"], window.height if window else 0)
            return [replace(call, source=pixels_at(piece, call, x, y) or call.source)]

        return change

    corners: dict[str, Callable[[int, int, int], tuple[int, int]]] = {
        "one row up": lambda x, y, _: (x, y + 1),
        "one row down": lambda x, y, _: (x, y - 1),
        "one column to the right": lambda x, y, _: (x + 1, y),
        "one column to the left": lambda x, y, _: (x - 1, y),
        "x = 0": lambda x, y, _: (0, y),
        "y = 0": lambda x, y, _: (x, 0),
        "the origin": lambda x, y, _: (0, 0),
        "x and y swapped": lambda x, y, _: (y, x),
        "y counted from the top": lambda x, y, height: (x, height - 1 - y),
    }
    for words, corner in corners.items():
        yield Alternative("the result equals other source pixels: {}", words, moving(corner))
