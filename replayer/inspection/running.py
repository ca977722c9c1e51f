"""Takes the reference to a point of a trace, in batches wherever that loses no setter."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain, takewhile
from typing import NamedTuple

from ...formats.trace import Call, Context, Header, Item, call_count, unrolled
from ..reference import Answers, Effect, ForState, Machine, Outcome, Stretch, Texture, Walker, with_indices
from .setters import NotingModel

OnDeletion = Callable[[Texture, NotingModel, int], None]  # with the context that has deleted it


class Reached(NamedTuple):
    machine: Machine
    calls: int  # how many of them were run
    current: int | None  # the context of the last of them


def run(header: Header, items: Iterable[Item], stop: int | None, on_deletion: OnDeletion | None = None) -> Reached:
    """Runs the first `stop` calls, or all. The model judges, since only then does it know what is undefined."""
    machine = Machine(header, Answers(), NotingModel)
    walker, visitor = Walker(machine, tables_only=True), _NotingSetters(machine, on_deletion)
    calls, current = 0, None
    rest = with_indices(items, stop or 0)
    for index, item in rest:
        opens_the_trace = isinstance(item, Context) and not index  # and so is there even if no call is run
        if index == stop and not opens_the_trace:
            _finish_probing(machine, chain([item], (later for _, later in rest)), index)
            break
        walker.visit(item, index, visitor)
        if not isinstance(item, Context):
            calls, current = index + call_count(item), item.context
    return Reached(machine, calls, current)


def _finish_probing(machine: Machine, items: Iterable[Item], index: int) -> None:
    """Amid probes, the modes are lutrace's own. The last of them puts the program's back."""
    probes = takewhile(lambda item: isinstance(item, Call) and item.is_probe, unrolled(items))
    for number, probe in enumerate(probes, index):
        assert isinstance(probe, Call)
        machine.execute(probe, number)


class _NotingSetters(ForState):
    def __init__(self, machine: Machine, on_deletion: OnDeletion | None) -> None:
        super().__init__(machine)
        self._on_deletion = on_deletion

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, None]:
        if not self._on_deletion or not call.function.deletes_textures:
            return super().visit_call(call, index)
        model, names = self._machine.model(call.context), call.named["textures"] or ()
        assert isinstance(model, NotingModel)
        named = dict.fromkeys(filter(None, map(model.texture, names)))
        result = super().visit_call(call, index)
        for texture in filter(model.is_deleted, named):
            self._on_deletion(texture, model, call.context)
        return result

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
    function = effect.shape.function
    if effect.shape.is_probe:
        return None
    if function.binds_texture:
        return effect.address or effect
    return effect if function.sets_mode else None
