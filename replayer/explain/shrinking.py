"""Cuts a differing trace down to the fewest calls and the smallest tables that keep its difference."""

import functools
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from ...formats.errors import LutraceError
from ...formats.files.access import TraceLike, opened
from ...formats.gl.pixels import LAYOUTS
from ...formats.trace import Argument, Call, Context, Room, Trace, unrolled
from ..compare.pixels import Leeway
from ..compare.report import Difference, flattened
from ..compare.trace_against_reference import judge, judge_again
from ..drivers.process import DEFAULT_TIMEOUT, LiveDriver
from ..reference import Answers, Machine
from ..replaying import replay
from .experiments import Experiment, conduct, minimum, replayed, without_calls
from .explainer import Explainer
from .guesses import Guesses, causes_named
from .slicing import Slice, slices, with_args
from .trials import TrialRunner

Gate = Callable[[Slice], bool]  # whether a candidate keeps the difference

_MOST_UNSLICED = 2000


@dataclass(frozen=True)
class Shrunk:
    trace: Trace
    calls_before: int
    calls_after: int


def shrink(
    trace: TraceLike,
    driver: str | None = None,
    *,
    index: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    allow_indirect: bool = False,
    exact: bool = False,
    tolerance: float | None = None,
) -> Shrunk:
    """Keeps the first difference, or that of the call at `index`. Without a driver, results stay as recorded."""
    results = source = opened(trace)
    leeway = Leeway(exact, tolerance)
    if driver is not None:
        results = replay(source, driver, probe=True, timeout=timeout, allow_indirect=allow_indirect)
    uncounted = results.header.added_beyond(source.header)
    report, answers = judge(results, leeway, uncounted)
    everything = flattened(report.differences)
    wanted = next((each for each in everything if index in (None, each.index)), None)
    if wanted is None and index is not None and everything:  # it may be one that the report had no room for
        again = judge_again(results, answers, leeway, uncounted, _positions(results, uncounted, index))
        wanted = next((each for each in again.differences if each.index == index), None)
    if wanted is None:
        where = "" if index is None else f" at call {index}"
        raise LutraceError(f"{source.name}: {report.trouble or f'there is no difference{where} to keep'}")
    if wanted.kind != "extension":
        Explainer(results, answers, leeway).explain({wanted._position: wanted})
    (piece,) = slices(results, answers, [wanted._position])
    if piece is None:
        raise LutraceError(f"{source.name}: call {wanted.index} depends on too long a chain of calls to shrink")
    smallest: Slice | None
    if driver is None:
        (smallest,) = conduct([minimum(piece, _recorded_gate(piece, wanted, answers, leeway), [without_calls])], iter)
    else:
        experiment = _on_a_driver([piece, *_whole(results, wanted._position)], _live_gate(wanted, answers, leeway))
        (smallest,) = conduct([experiment], functools.partial(replayed, LiveDriver(driver, timeout, allow_indirect)))
    if smallest is None:
        raise LutraceError(f"{source.name}: the difference at call {wanted.index} does not occur again on {driver}")
    return Shrunk(_as_trace(smallest, source.name), sum(1 for _ in source.calls()), len(smallest.calls))


def _positions(results: Trace, uncounted: Collection[str], index: int) -> set[int]:
    """Of the call with this index, and of the probes after it."""
    found, counted = set(), -1
    for position, call in enumerate(results.calls()):
        counted += call.added not in uncounted
        if counted > index:
            break
        if counted == index:
            found.add(position)
    return found


def shrink_each(cases: Sequence[tuple[Trace, int, Difference]], driver: LiveDriver) -> list[Trace | None]:
    """Short traces, each with the index of a call and its difference, all in the same replays.

    None stands for a difference that does not occur again.
    """
    live = [
        _on_a_driver(_whole(trace, index), _live_gate(wanted, Answers(), Leeway())) for trace, index, wanted in cases
    ]
    found = conduct(live, functools.partial(replayed, driver))
    return [_as_trace(piece, case[0].name) if piece else None for piece, case in zip(found, cases, strict=True)]


def _whole(trace: Trace, last: int) -> list[Slice]:
    """All the calls up to that one, if they are few. A fault may come from a call that no slice would keep."""
    if last >= _MOST_UNSLICED:
        return []
    machine, calls = Machine(trace.header), list[Call]()
    for item in takewhile(lambda _: len(calls) <= last, unrolled(trace.items)):
        if isinstance(item, Context):
            machine.switch(replace(item, driver=None))
        else:
            machine.model(item.context)
            calls.append(item)
    contexts = [Context(each.number, each.label, each.shares) for each in machine.settings.values()]
    return [Slice(trace.header, contexts, list(range(len(calls))), calls)]


def _on_a_driver(starts: list[Slice], keeps: Gate) -> Experiment[Slice | None]:
    for piece in starts:
        (start,) = yield [piece.unmarked()]
        if keeps(start):
            return (yield from minimum(start, keeps, [without_calls, _with_smaller_tables]))
    return None


def _as_trace(piece: Slice, name: str) -> Trace:
    used = {call.context for call in piece.calls}
    if len(used) > 1:
        for each in reversed(piece.contexts):
            used |= {each.shares} if each.number in used and each.shares is not None else set()
    contexts = [each if each.shares in used else replace(each, shares=None) for each in piece.contexts]
    contexts = [each for each in contexts if each.number in used]
    return replace(piece, header=replace(piece.header, probed=False, drawn=False), contexts=contexts).trace(name)


def _with_smaller_tables(piece: Slice) -> Iterator[Slice]:
    for place, call in enumerate(piece.calls):
        yield from (piece.with_call(place, half) for half in _halves(call))
    yield from _with_fitting_rooms(piece)


def _halves(call: Call) -> Iterator[Call]:
    args = call.named
    length = "count" if "count" in args else "width"
    if not call.function.loads_table or args[length] < 2:
        return
    half = args[length] // 2
    layout = LAYOUTS.get((args.get("format", 0), args.get("type", 0)))
    for start in (0, half):
        changed: dict[str, Argument] = {length: half}
        if layout and isinstance(data := args["data"], bytes):
            surplus = max(len(data) - args[length] * layout.pixel_bytes, 0)  # for what the pixel store skips
            changed["data"] = data[start * layout.pixel_bytes :][: half * layout.pixel_bytes + surplus]
        source = call.source and call.source[4 * start : 4 * (start + half)]
        yield replace(with_args(call, changed), source=source)


def _with_fitting_rooms(piece: Slice) -> Iterator[Slice]:
    machine = piece.machine()
    for place, call in enumerate(piece.calls):
        writes = machine.execute(call, place).writes
        if (placement := writes.get("room")) and isinstance(room := call.named["room"], Room):
            for fitting in {placement.end, max(room.size // 2, placement.end)}:  # the second keeps stray writes in view
                yield piece.with_call(place, with_args(call, {"room": Room(fitting)}))


def _recorded_gate(whole: Slice, wanted: Difference, answers: Answers, leeway: Leeway) -> Gate:
    """Results cannot be had anew, so a call may go only if no expectation of a call that stays moves."""
    runner = TrialRunner(answers, leeway)

    def under(guesses: Guesses, piece: Slice) -> tuple[Hashable, set[int]]:
        """The prediction for the last call, and the positions of the wrong results."""
        wrong = {piece.positions[place] for place in runner.wrong_places(piece, guesses)}
        return runner.trial(piece, guesses).prediction, wrong

    before = {guesses: under(guesses, whole) for guesses in ((), causes_named(wanted.deviations))}
    return lambda piece: all(
        under(guesses, piece) == (last, wrong.intersection(piece.positions))
        for guesses, (last, wrong) in before.items()
    )


def _live_gate(wanted: Difference, answers: Answers, leeway: Leeway) -> Gate:
    runner = TrialRunner(answers, leeway)

    def keeps(piece: Slice) -> bool:
        report, _ = judge(piece.trace(), leeway)
        last = len(piece.calls) - 1
        found = [each for each in flattened(report.differences) if each.index == last]
        if not found or found[0].kind != wanted.kind:
            return False
        if wanted.deviations:
            return runner.trial(piece, causes_named(wanted.deviations)).fits
        return wanted.kind == "output" or found[0].detail == wanted.detail

    return keeps
