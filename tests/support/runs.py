"""Finds runs in a stream of calls, as version 1 files have them."""

from collections.abc import Hashable, Iterator, Sequence

from lutrace.formats.trace import Call, Run

LONGEST_ROUND = 8
FEWEST_ROUNDS = 8


def gathered(calls: Sequence[Call]) -> Iterator[Call | Run]:
    """The same calls, with each stretch that repeats itself as a run."""
    numbers: dict[Hashable, int] = {}
    shapes = [numbers.setdefault(_shape(call), len(numbers)) for call in calls]
    start = 0
    while start < len(calls):
        period, times = _repeats(shapes, start)
        # A round begins with its load, so that it depends on no other round.
        loads = [any(isinstance(arg, bytes) for arg in call.args) for call in calls[start : start + period]]
        if times < FEWEST_ROUNDS or (any(loads) and not loads[0]):
            yield calls[start]
            start += 1
        else:
            stop = start + period * times
            yield Run(tuple(_joined(calls[start + place : stop : period]) for place in range(period)), times)
            start = stop


def _shape(call: Call) -> Hashable:
    """Equal for calls that differ in the contents of their payloads and outputs alone."""
    if call.extra or call.source is not None or call.crash:
        return id(call)
    values = map(_comparable, (*call.args, call.out))
    return call.name, call.context, call.error, call.ret, call.pending, call.added, *values


def _comparable(value: object) -> Hashable:
    if isinstance(value, bytes):
        return (len(value),)
    if isinstance(value, float | tuple):  # by their spelling, since 0.0 == -0.0 and 1 == 1.0
        return repr(value)
    return value


def _repeats(shapes: list[int], start: int) -> tuple[int, int]:
    for period in range(1, LONGEST_ROUND + 1):
        end = start + period
        while end < len(shapes) and shapes[end] == shapes[end - period]:
            end += 1
        if end - start >= period * FEWEST_ROUNDS:
            return period, (end - start) // period
    return 1, 1


def _joined(calls: Sequence[Call]) -> Call:
    columns = zip(*((*call.args, call.out) for call in calls), strict=True)
    payloads = (b"".join(column) for column in columns if isinstance(column[0], bytes))
    *args, out = (next(payloads) if isinstance(value, bytes) else value for value in (*calls[0].args, calls[0].out))
    joined = calls[0].answered(calls[0].error, out if isinstance(out, bytes) else calls[0].out, calls[0].ret)
    joined.args = tuple(args)
    return joined
