"""Takes the reference to a point of a trace, in batches wherever that loses no setter."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, takewhile
from typing import NamedTuple

from ...formats import batches
from ...formats.trace import Batch, Call, Context, Header, Item, Run, call_count, unrolled
from ..reference import Answers, Effect, Machine, Stretch, Walker, rounds
from .setters import PROBE, NotingModel

_SETS_A_MODE = ("enable", "disable", "active_texture", "pixel_store", "pixel_transfer", "color_table_parameter")


class Reached(NamedTuple):
    machine: Machine
    calls: int  # how many of them were run
    last: Call | None  # its payload may be missing


def run(header: Header, items: Iterable[Item], stop: int | None) -> Reached:
    """Runs the first `stop` calls, or all. The model judges, since only then does it know what is undefined."""
    machine = Machine(header, Answers(), NotingModel)
    walker, taker, index, last = Walker(machine), _Taker(machine), 0, None
    rest = batches.for_replay(items)
    for item in rest:
        if isinstance(item, Context):
            machine.switch(item)
            continue
        whole = stop is None or index + call_count(item) <= stop
        taken, left = ([item], []) if stop is None or whole else _cut(item, stop - index)
        for part in taken:
            for _ in rounds.take_item(part, index, walker, taker):
                pass
            index += call_count(part)
            last = _last_of(part)
        if stop is not None and index >= stop:
            _finish_probing(machine, chain(left, rest), index)
            break
    return Reached(machine, index, last)


def _cut(item: Call | Run | Batch, count: int) -> tuple[list[Call | Run | Batch], Iterable[Item]]:
    """The first calls of an item that has more, and the others."""
    if not count or isinstance(item, Call):
        return [], [item]
    if isinstance(item, Batch):
        return [item.part(0, count)], [item.part(count, len(item))]
    times, odd = divmod(count, len(item.pattern))
    whole_rounds: list[Call | Run | Batch] = [item.rounds(0, times)] if times else []
    broken_round = list(item.rounds(times, times + 1))
    later_rounds = [item.rounds(times + 1, item.times)] if times + 1 < item.times else []
    return [*whole_rounds, *broken_round[:odd]], [*broken_round[odd:], *later_rounds]


def _last_of(item: Call | Run | Batch) -> Call:
    if isinstance(item, Batch):
        return item.call(len(item) - 1)
    return item.pattern[-1] if isinstance(item, Run) else item


def _finish_probing(machine: Machine, items: Iterable[Item], index: int) -> None:
    """Amid probes, the modes are lutrace's own. The last of them puts the program's back."""
    probes = takewhile(lambda item: isinstance(item, Call) and item.added == PROBE, unrolled(items))
    for number, probe in enumerate(probes, index):
        assert isinstance(probe, Call)
        machine.execute(probe, number)


class _Taker(rounds.ForState):
    """Rounds may pass at once: the one that follows them runs call by call, and sets all that they set."""

    def doubts(self, stretch: Stretch) -> Iterator[int]:
        """The last call to set each mode and each binding has to run by itself, so that the model notes it."""
        last_places = dict(zip(stretch.effects, range(stretch.start, stretch.stop), strict=True))
        latest: dict[Hashable, int] = {}
        for effect, place in last_places.items():
            if subject := _subject(effect):
                latest[subject] = max(place, latest.get(subject, place))
        return iter(latest.values())


def _subject(effect: Effect) -> Hashable:
    """Equal only for effects that set the same thing. None for those that need no setter from the model."""
    method = effect.shape.function.method
    if effect.shape.added == PROBE:
        return None
    if method == "bind_texture":
        return effect.address or effect
    return effect if method in _SETS_A_MODE else None
