"""The places in a program that touch tables, for `info --callers`."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ...formats.errors import LutraceError
from ...formats.gl import enums
from ...formats.gl.signatures import Role
from ...formats.landmarks import Caller, Landmarks
from ...formats.trace import Call, Context, Trace, call_count
from ..display.terminal import BOLD, Line


def lines(trace: Trace) -> Iterator[Line]:
    """The places are in the order of their files and lines."""
    places = _calls_by_place(trace)
    if not any(places):
        raise LutraceError(f"{trace.name} has no callers; record it with --callers")
    width = len(f"{max(count for calls in places.values() for count in calls.values()):,}")
    for caller in sorted(places, key=_order):
        yield Line(str(caller or Caller()), BOLD)
        yield from (Line(f"  {count:{width},}  {words}") for words, count in places[caller].most_common())


def _calls_by_place(trace: Trace) -> dict[Caller | None, Counter[str]]:
    places: dict[Caller | None, Counter[str]] = defaultdict(Counter)
    marks, index = Landmarks(), 0
    for item in marks.read(trace.items):
        if isinstance(item, Context):
            continue
        shapes, numbers = ([item], [0]) if isinstance(item, Call) else (item.shapes, item.shape_numbers.tolist())
        callers = map(marks.caller_of, range(index, index + call_count(item)))
        index += call_count(item)
        for (caller, number), count in Counter(zip(callers, numbers, strict=True)).items():
            if not (shape := shapes[number]).added and shape.function.role is not Role.GET_ERROR:
                places[caller][_worded(shape)] += count
    return places


def _worded(call: Call) -> str:
    """Its name, and the enums that say what it works on and in which format."""
    args = call.named
    subjects = [enums.name(args[name]) for name in ("target", "cap", "pname", "internalformat") if name in args]
    return f"{call.name}({', '.join(subjects)})" if subjects else call.name


def _order(caller: Caller | None) -> tuple[bool, bool, str, int, str]:
    known = caller or Caller()
    return not caller, not known.file, known.file or known.module or "", known.line or 0, known.function or ""
