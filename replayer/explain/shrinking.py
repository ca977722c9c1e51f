"""Cuts a differing trace down to the fewest calls and the smallest tables that keep its difference."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ...formats.errors import LutraceError
from ...formats.files.access import TraceLike, opened
from ...formats.gl.pixels import LAYOUTS
from ...formats.trace import Argument, Call, Context, Item, Room, Trace
from ..compare.pixels import Leeway
from ..compare.report import Difference
from ..compare.trace_against_reference import judge
from ..drivers.process import DEFAULT_TIMEOUT
from ..reference import Answers, Machine
from ..replaying import replay
from .causes import name_causes, trial
from .slicing import Slice, slices

Gate = Callable[[Sequence[Slice]], list[Slice]]  # the candidates that keep the difference, with their results

_CALLS_PER_REPLAY = 20_000
_CANDIDATES_PER_REPLAY = 64
_LEEWAY = Leeway()


@dataclass(frozen=True)
class Shrunk:
    trace: Trace
    calls_before: int
    calls_after: int


def size(piece: Slice) -> tuple[int, int]:
    """What "smaller" means: fewer calls, then fewer bytes."""
    values = [value for call in piece.calls for value in (*call.args, call.source)]
    return len(piece.calls), sum(_bytes_of(each) for each in values)


def shrink(
    trace: TraceLike, driver: str | None = None, *, index: int | None = None, timeout: float = DEFAULT_TIMEOUT
) -> Shrunk:
    """Keeps the first difference, or that of the call at `index`. Without a driver, results stay as recorded."""
    source = opened(trace)
    results = source if driver is None else replay(source, driver, probe=True, timeout=timeout)
    report, answers = judge(results, _LEEWAY, probes_count=results.header.probed == source.header.probed)
    everything = [each for root in report.differences for each in (root, *root.consequences)]
    wanted = next((each for each in everything if index in (None, each.index)), None)
    if wanted is None:
        where = "" if index is None else f" at call {index}"
        raise LutraceError(f"{source.name}: {report.trouble or f'there is no difference{where} to keep'}")
    report.differences = [wanted]
    name_causes(report, results, answers, _LEEWAY)
    (piece,) = slices(results, answers, [wanted._position])
    if piece is None:
        raise LutraceError(f"{source.name}: call {wanted.index} depends on too long a chain of calls to shrink")
    if driver is None:
        piece = _minimum(piece, _recorded_gate(piece, wanted, answers), [_without_calls])
    else:
        gate = _live_gate(driver, timeout, wanted, answers)
        calls = [
            replace(call, added=None) for call in piece.calls
        ]  # a probe that shows the difference is the point now
        if not (start := gate([replace(piece, calls=calls)])):
            raise LutraceError(f"{source.name}: the difference at call {wanted.index} does not occur again on {driver}")
        piece = _minimum(start[0], gate, [_without_calls, _with_smaller_tables])
    used = {call.context for call in piece.calls}
    contexts = piece.contexts
    if len(used) == 1:  # which then needs none to share with
        contexts = [replace(each, shares=None) for each in contexts if each.number in used]
    smallest = replace(piece, header=replace(piece.header, probed=False), contexts=contexts)
    return Shrunk(smallest.trace(source.name), sum(1 for _ in source.calls()), len(piece.calls))


def _minimum(piece: Slice, gate: Gate, passes: list[Callable[[Slice], Iterator[Slice]]]) -> Slice:
    """Greedy: takes the smallest candidate that passes, until no pass offers one."""
    while True:
        candidates = sorted(
            (each for propose in passes for each in propose(piece) if size(each) < size(piece)), key=size
        )
        batch = max(1, min(_CANDIDATES_PER_REPLAY, _CALLS_PER_REPLAY // len(piece.calls)))
        kept = next(filter(None, (gate(candidates[at : at + batch]) for at in range(0, len(candidates), batch))), None)
        if not kept:
            return piece
        piece = kept[0]


def _without_calls(piece: Slice) -> Iterator[Slice]:
    """Without ever shorter stretches, and without each pair, such as glBegin and glEnd. The last call stays."""
    last = len(piece.calls) - 1
    stretch = last
    while stretch:
        for start in range(0, last, stretch)[:_CANDIDATES_PER_REPLAY]:
            yield piece.keeping([*range(start), *range(min(start + stretch, last), last + 1)])
        stretch //= 2
    if last <= 12:
        for second in range(last):
            for first in range(second):
                yield piece.keeping(place for place in range(last + 1) if place not in (first, second))


def _with_smaller_tables(piece: Slice) -> Iterator[Slice]:
    for place, call in enumerate(piece.calls):
        for smaller in _halves(call):
            calls = [*piece.calls[:place], smaller, *piece.calls[place + 1 :]]
            yield replace(piece, calls=calls)
    yield from _with_fitting_rooms(piece)


def _halves(call: Call) -> Iterator[Call]:
    args = call.named
    length = next((name for name in ("count", "width") if name in args and "olor" in call.name), None)
    if length is None or args[length] < 2:
        return
    half = args[length] // 2
    layout = LAYOUTS.get((args.get("format", 0), args.get("type", 0)))
    for start in (0, half):
        changed: dict[str, Argument] = {length: half}
        if layout and isinstance(data := args["data"], bytes):
            surplus = max(len(data) - args[length] * layout.pixel_bytes, 0)  # for what the pixel store skips
            changed["data"] = data[start * layout.pixel_bytes :][: half * layout.pixel_bytes + surplus]
        source = call.source and call.source[4 * start : 4 * (start + half)]
        yield replace(call, args=tuple((args | changed).values()), source=source)


def _with_fitting_rooms(piece: Slice) -> Iterator[Slice]:
    machine = Machine(piece.header)
    for context in piece.contexts:
        machine.switch(context)
    for place, call in enumerate(piece.calls):
        writes = machine.execute(call, place).writes
        if (placement := writes.get("room")) and isinstance(room := call.named["room"], Room):
            for fitting in {placement.end, max(room.size // 2, placement.end)}:  # the second keeps stray writes in view
                smaller = replace(call, args=tuple((call.named | {"room": Room(fitting)}).values()))
                yield replace(piece, calls=[*piece.calls[:place], smaller, *piece.calls[place + 1 :]])


def _recorded_gate(whole: Slice, wanted: Difference, answers: Answers) -> Gate:
    """Results cannot be had anew, so a call may go only if no expectation of a call that stays moves."""
    models = [(), wanted.deviations] if wanted.deviations else [()]
    before = [trial(whole, names, answers, _LEEWAY) for names in models]

    def keeps(piece: Slice) -> bool:
        for names, original in zip(models, before, strict=True):
            now = trial(piece, names, answers, _LEEWAY)
            wrong_before = {whole.positions[place] for place in original.wrong}
            if now.prediction != original.prediction or {
                piece.positions[place] for place in now.wrong
            } != wrong_before & set(piece.positions):
                return False
        return True

    return lambda candidates: next(([piece] for piece in candidates if keeps(piece)), [])


def _live_gate(driver: str, timeout: float, wanted: Difference, answers: Answers) -> Gate:
    def keeps(piece: Slice) -> bool:
        report, _ = judge(piece.trace(), _LEEWAY)
        last = len(piece.calls) - 1
        found = [each for root in report.differences for each in (root, *root.consequences) if each.index == last]
        if not found or found[0].kind != wanted.kind:
            return False
        if wanted.deviations:
            return last not in trial(piece, wanted.deviations, answers, _LEEWAY).wrong
        return wanted.kind == "output" or found[0].detail == wanted.detail

    return lambda candidates: list(filter(keeps, _replayed(candidates, driver, timeout)))


def _replayed(pieces: Sequence[Slice], driver: str, timeout: float) -> Iterator[Slice]:
    """All in one replay, each in contexts of its own: starting a driver costs more than running them."""
    items: list[Item] = []
    count = 0
    for piece in pieces:
        numbers = {context.number: count + place for place, context in enumerate(piece.contexts, 1)}
        count += len(numbers)
        items += [Context(numbers[each.number], shares=numbers.get(each.shares or -1)) for each in piece.contexts]
        items += [replace(call, context=numbers[call.context]) for call in piece.calls]
    result = replay(Trace(pieces[0].header, items), driver, timeout=timeout)
    played = result.calls()
    for piece in pieces:
        calls = [replace(next(played), context=call.context) for call in piece.calls]
        yield replace(piece, header=result.header, calls=calls)


def _bytes_of(value: object) -> int:
    if isinstance(value, Room):
        return value.size
    return len(value) if isinstance(value, bytes) else 0
