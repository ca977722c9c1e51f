"""The calls that come right after a result, which a slice does not have."""

from collections import deque
from collections.abc import Collection

from ...formats.trace import Call, Context, Trace, call_count
from ..reference import with_indices

_CALLS = 8
_LARGEST = 1 << 16  # bytes of a payload or an output


def following(trace: Trace, positions: Collection[int]) -> dict[int, tuple[Call, ...]]:
    """For each position, the next few calls, as long as they are small and stay in its context."""
    wanted = deque(sorted({position + step for position in positions for step in range(_CALLS + 1)}))
    calls: dict[int, Call] = {}
    for start, item in with_indices(trace.items):
        if not wanted:
            break
        while not isinstance(item, Context) and wanted and wanted[0] < start + call_count(item):
            position = wanted.popleft()
            call = item if isinstance(item, Call) else item.call(position - start)
            if all(len(value) <= _LARGEST for value in (*call.args, call.out, call.source) if isinstance(value, bytes)):
                calls[position] = call
    return {position: _run_after(position, calls) for position in positions if position in calls}


def _run_after(position: int, calls: dict[int, Call]) -> tuple[Call, ...]:
    run: list[Call] = []
    for call in map(calls.get, range(position + 1, position + 1 + _CALLS)):
        if not call or call.context != calls[position].context:
            break
        run.append(call)
    return tuple(run)
