"""How a call of the second trace differs from its counterpart in the first."""

from collections.abc import Hashable

import numpy as np

from ....formats import describe, gl
from ....formats.gl.pixels import LAYOUTS, PixelStore, Placement, place
from ....formats.gl.signatures import ENUM_KINDS
from ....formats.trace import Call, Room
from ...reference import ReadBack
from .. import pixels
from ..report import ADDED, Fault
from .sides import ExecutedCall

_FEW_BYTES = 16


def same_call(first: Call, second: Call) -> bool:
    return (
        first.function.core_name == second.function.core_name
        and not _sources_differ(first, second)
        and (first.args == second.args or not _changed_places(first, second))
    )


def only_rooms_differ(first: Call, second: Call) -> bool:
    """As happens when a table that is read back has another width."""
    places = _changed_places(first, second)
    rooms = all(isinstance(call.args[at], Room) for call in (first, second) for at in places)
    return rooms and not _sources_differ(first, second)


def one_sided(call: Call, position: int, added: bool) -> tuple[Fault, Hashable]:
    """For a call that only one trace has, the fault and the kind of change."""
    fault = Fault("calls", "missing from the second trace", symptom="missing")
    if added:
        fault = Fault("calls", f"added in the second trace as its call {position}", symptom=ADDED)
    return fault, (*_function_and_enums(call), fault.symptom)


def kind_of_change(first: Call, second: Call) -> Hashable:
    """Equal where the same numbers or the same few bytes have changed, or an enum to the same other one."""
    changes: list[Hashable] = []
    for at in _changed_places(first, second):
        a, b = first.args[at], second.args[at]
        span = _changed_span(a, b) if isinstance(a, bytes) and isinstance(b, bytes) else None
        changes.append((at, b if first.function.params[at].kind in ENUM_KINDS else span))
    return *_function_and_enums(first), *changes


def _function_and_enums(call: Call) -> tuple[object, ...]:
    enums = (arg for param, arg in zip(call.function.params, call.args, strict=True) if param.kind in ENUM_KINDS)
    return call.function.core_name, *enums, call.named.get("start")


def _changed_span(ours: bytes, theirs: bytes) -> tuple[int, int] | None:
    """The first and the last word of four bytes that differ, if those are close."""
    if len(ours) != len(theirs):
        return None
    places = np.flatnonzero(pixels.unequal_bytes(ours, theirs))
    first, last = int(places[0]), int(places[-1])
    return (first // 4, last // 4) if last - first < _FEW_BYTES else None


def change_between(first: ExecutedCall, second: ExecutedCall) -> Fault:
    """For two calls of one function that are not the same."""
    a, b = first.call, second.call
    groups, start = describe.enum_groups(a), a.named.get("start", 0)
    parts, pictures = [], None
    for at in _changed_places(a, b):
        name, ours, theirs = a.function.names[at], a.args[at], b.args[at]
        if isinstance(ours, bytes) and isinstance(theirs, bytes):
            placements = (first.placement, second.placement) if name == "data" else (None, None)
            fault = _data_changed(name, ours, theirs, *placements, start)
            parts.append(fault.detail)
            pictures = fault.pictures
        elif isinstance(ours, tuple) and isinstance(theirs, tuple) and len(ours) == len(theirs) > 4:
            parts.append(_values_changed(name, ours, theirs))
        else:
            parts.append(f"{name} is {describe.value(theirs, groups[at])}, expected {describe.value(ours, groups[at])}")
    if a.source is not None and b.source is not None and a.source != b.source:
        fault = _data_changed("source", a.source, b.source, _source_placement(a), _source_placement(b), start)
        parts.append(f"in the frame buffer, {fault.detail}")
        pictures = pictures or fault.pictures
    return Fault("calls", f"changed in the second trace: {'; '.join(parts)}", pictures, "changed")


def _sources_differ(first: Call, second: Call) -> bool:
    return first.source != second.source and first.source is not None and second.source is not None


def _changed_places(first: Call, second: Call) -> list[int]:
    return [at for at, pair in enumerate(zip(first.args, second.args, strict=True)) if _unequal(*pair)]


def _unequal(ours: object, theirs: object) -> bool:
    return ours != theirs and (isinstance(ours, bytes) or repr(ours) != repr(theirs))  # a NaN equals its own spelling


def _values_changed(name: str, ours: tuple[float, ...], theirs: tuple[float, ...]) -> str:
    changed = [at for at, pair in enumerate(zip(ours, theirs, strict=True)) if _unequal(*pair)]
    at = changed[0]
    share = f"{len(changed):,} of {len(ours):,} values {pixels.differ(len(changed))}"
    return f"{name}[{at}] is {describe.value(theirs[at])}, expected {describe.value(ours[at])}; {share}"


def _source_placement(call: Call) -> Placement | None:
    size = [call.named.get("width", -1), call.named.get("height", 1)]
    return place(LAYOUTS[gl.RGBA, gl.UNSIGNED_BYTE], size, PixelStore()) if min(size) >= 0 else None


def _data_changed(name: str, ours: bytes, theirs: bytes, a: Placement | None, b: Placement | None, start: int) -> Fault:
    """By entry or pixel where both hold whole ones of one layout, and else by byte. `start` is a sub-table's."""
    if a and b and a.layout == b.layout and a.end <= len(ours) and b.end <= len(theirs):
        noun = "entry" if a.shape[:2] == b.shape[:2] == (1, 1) else "pixel"
        shared = np.s_[tuple(map(slice, map(min, a.shape, b.shape)))]
        first, second = (ReadBack(each, lambda: iter(()), noun, ()) for each in (a, b))
        with np.errstate(all="ignore"):
            expected, actual = pixels.components_in(ours, first)[shared], pixels.components_in(theirs, second)[shared]
            wrong = pixels.apart(first, expected, actual, pixels.Leeway(exact=True))
        if wrong.any():
            return pixels.describe(first, expected, actual, wrong, start)
    if len(ours) != len(theirs):
        return Fault("calls", f"{name} has {describe.counted(len(theirs), 'byte')}, expected {len(ours):,}")
    fault = pixels.describe_bytes(ours, theirs, pixels.unequal_bytes(ours, theirs))
    assert fault
    return fault
