"""Takes the middle rounds of a run in one step, as the layers of one three-dimensional image.

That is sound when no round depends on the one before. The pixels go through the same commands and
the same arithmetic as ever, only with a depth.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ...formats import gl, limits
from ...formats.trace import Call, Offset, Room, Run
from .machine import Machine
from .model import Model
from .outcome import Outcome

T = TypeVar("T")

_WARM_UP = 2  # rounds after which these commands leave the same state each time
_REPEATABLE = frozenset(
    {
        *("color_table", "get_color_table", "color_table_parameter", "get_color_table_parameter"),
        *("get_error", "enable", "disable", "is_enabled", "get", "pixel_store", "pixel_transfer"),
        *("bind_texture", "active_texture"),
    }
)


def take(
    run: Run,
    index: int,
    machine: Machine,
    plainly: Callable[[Call, int], tuple[Outcome, T]],
    at_once: Callable[[Run, list[Outcome]], T | None],
) -> Iterator[T]:
    """Gives each call to `plainly`, but offers `at_once` the middle rounds where they allow it.

    `at_once` gets one outcome for each call of a round, with a layer for each round. It may decline.
    """
    model, period = machine.model(run.pattern[0].context), len(run.pattern)
    done = 0
    if run.times > _WARM_UP + 2 and _repeatable(run, model):
        outcomes = []
        for place, call in enumerate(run.rounds(0, _WARM_UP)):
            outcome, result = plainly(call, index + place)
            outcomes.append(outcome)
            yield result
        done = _WARM_UP
        if _independent(run, outcomes[-period:], range(index, index + (done - 1) * period), model):
            middle = run.rounds(done, run.times - 1)
            start = index + done * period
            layers = middle.times if any(call.function.outputs for call in run.pattern) else 1
            stacked = [model.execute(call, start + place, layers) for place, call in enumerate(middle.pattern)]
            if (whole := at_once(middle, stacked)) is not None:
                yield whole
                done += middle.times
    # At least one plain round follows, which takes the layers off the tables again.
    for place, call in enumerate(run.rounds(done, run.times)):
        yield plainly(call, index + done * period + place)[1]


def _repeatable(run: Run, model: Model) -> bool:
    args = [arg for call in run.pattern for arg in call.args]
    return (
        all(call.function.method in _REPEATABLE for call in run.pattern)
        and run.times * sum(arg.size for arg in args if isinstance(arg, Room)) <= limits.CHUNK_BYTES
        and not any(isinstance(arg, Offset) for arg in args)
        and not (model.draft or model.state[gl.PIXEL_PACK_BUFFER] or model.state[gl.PIXEL_UNPACK_BUFFER])
    )


def _independent(run: Run, outcomes: list[Outcome], earlier_rounds: range, model: Model) -> bool:
    loaded = {call.args[0] for call in run.pattern if call.function.method == "color_table"}
    enabled = {call.args[0] for call in run.pattern if call.function.method == "enable"}
    feeds_a_palette = len(loaded) > 1 and any(model.state.get(target) or target in enabled for target in loaded)
    return not feeds_a_palette and not any(
        outcome.origin in earlier_rounds for outcome in outcomes if outcome.origin is not None
    )
