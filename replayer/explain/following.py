"""The calls that come right after a result, which a slice does not have."""

from collections import deque
from collections.abc import Iterable

from ...formats import batches
from ...formats.trace import Call, Context, Trace, call_count
from ..compare.positions import positioned

_CALLS = 8
_LARGEST = 1 << 16  # bytes of a payload or an output


def following(trace: Trace, positions: Iterable[int]) -> dict[int, tuple[Call, ...]]:
    """For each position, the next few calls, as long as they are small and stay in its context."""
    waiting = deque(sorted(positions))
    wanted = deque(sorted({position + step for position in waiting for step in range(_CALLS + 1)}))
    calls: dict[int, Call] = {}
    for start, item in positioned(batches.for_replay(trace.items)):
        if not wanted:
            break
        while not isinstance(item, Context) and wanted and wanted[0] < start + call_count(item):
            position = wanted.popleft()
            call = item if isinstance(item, Call) else item.call(position - start)
            if all(len(value) <= _LARGEST for value in (*call.args, call.out, call.source) if isinstance(value, bytes)):
                calls[position] = call
    return {position: _run_after(position, calls) for position in waiting if position in calls}


def _run_after(position: int, calls: dict[int, Call]) -> tuple[Call, ...]:
    run: list[Call] = []
    while (
        len(run) < _CALLS and (call := calls.get(position + 1 + len(run))) and call.context == calls[position].context
    ):
        run.append(call)
    return tuple(run)
