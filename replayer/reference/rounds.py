"""Takes the middle rounds of a run at once, as the layers of one three-dimensional image.

That is sound when no round depends on the one before. The pixels go through the same commands and
the same arithmetic as ever, only with a depth.
"""

from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from ...formats import batches, gl, limits
from ...formats.trace import Batch, Call, Offset, Room, Run, call_count
from .batching.stretches import Stretch
from .batching.walking import Taker, Walker
from .machine import Machine
from .model import Model
from .outcome import Outcome

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

_WARM_UP = 2  # rounds after which these commands leave the same state each time
_REPEATABLE = frozenset(
    {
        *("color_table", "get_color_table", "color_table_parameter", "get_color_table_parameter"),
        *("get_error", "enable", "disable", "is_enabled", "get", "pixel_store", "pixel_transfer"),
        *("bind_texture", "active_texture"),
    }
)


class RoundTaker(Taker[T_co], Protocol):
    def rounds_at_once(self, run: Run, outcomes: list[Outcome]) -> T_co | None:
        """Gets one outcome for each call of a round, with a layer for each round. It may decline."""


class ForState:
    """Takes calls only for the state that they leave."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def plainly(self, call: Call, index: int) -> tuple[Outcome, bool]:
        return self._machine.execute(call, index), True

    def doubts(self, stretch: Stretch) -> Iterable[int]:
        return ()

    def at_once(self, stretch: Stretch, index: int) -> bool:
        return True

    def rounds_at_once(self, run: Run, outcomes: list[Outcome]) -> bool:
        return True


def take(run: Run, index: int, walker: Walker, taker: RoundTaker[T]) -> Iterator[T]:
    """Offers the middle rounds at once where they allow it, and takes the others as batches."""
    model, period = walker.machine.model(run.context), len(run.pattern)
    done = 0
    if run.times > _WARM_UP + 2 and _repeatable(run, model):
        outcomes = []
        for place, call in enumerate(run.rounds(0, _WARM_UP)):
            outcome, result = taker.plainly(call, index + place)
            outcomes.append(outcome)
            yield result
        done = _WARM_UP
        if _independent(run, outcomes[-period:], range(index, index + (done - 1) * period), model):
            middle = run.rounds(done, run.times - 1)
            start = index + done * period
            layers = middle.times if any(call.function.outputs for call in run.pattern) else 1
            stacked = [model.execute(call, start + place, layers) for place, call in enumerate(middle.pattern)]
            if (whole := taker.rounds_at_once(middle, stacked)) is not None:
                yield whole
                done += middle.times
    # One plain round takes the layers off the tables again.
    index += done * period
    for call in run.rounds(done, done + 1):
        yield taker.plainly(call, index)[1]
        index += 1
    if done + 1 < run.times:
        for item in batches.of_run(run.rounds(done + 1, run.times)):
            yield from take_item(item, index, walker, taker)
            index += call_count(item)


def take_item(item: Call | Run | Batch, index: int, walker: Walker, taker: RoundTaker[T]) -> Iterator[T]:
    """Gives `taker` the calls of an item in the largest pieces that it can take."""
    if isinstance(item, Call):
        yield taker.plainly(item, index)[1]
    elif isinstance(item, Run):
        yield from take(item, index, walker, taker)
    else:
        yield from walker.take(item, index, taker)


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
    palette_is_looked_up = len(loaded) > 1 and any(model.state.get(target) or target in enabled for target in loaded)
    return not palette_is_looked_up and not any(
        outcome.origin in earlier_rounds for outcome in outcomes if outcome.origin is not None
    )
