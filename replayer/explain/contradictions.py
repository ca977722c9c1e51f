"""Holds a whole trace against models with deviations."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable

from ...formats.trace import Call, Context, Item, Trace
from ..compare.call_against_reference import fault_of, observed
from ..compare.pixels import Leeway
from ..compare.stretch_against_reference import doubtful_calls
from ..drivers.sharing import ShareGroups
from ..reference import Answers, ForState, Machine, Outcome, Stretch, Walker, with_indices
from ..reference.deviations import CATALOG, Need, deviant

Names = tuple[str, ...]


def contradictions(
    trace: Trace, answers: Answers, leeway: Leeway, deviants: Iterable[Names], most: float = float("inf")
) -> dict[Names, list[int]]:
    """For each deviant, the positions of the first results that it could not have given.

    Contexts in which none of its deviations can show are left out.
    """
    deviants = list(deviants)
    showing = _contexts_that_may_show(trace, {name for names in deviants for name in names})
    finders = {
        names: _Finder(
            Machine(trace.header, answers.sizes_only(), deviant(names), exact=leeway.exact),
            leeway,
            set().union(*(showing[name] for name in names)),
        )
        for names in deviants
    }
    for position, item in with_indices(trace.items):
        if not (active := [finder for finder in finders.values() if len(finder.positions) < most]):
            break
        for finder in active:
            finder.take(item, position)
    return {names: finder.positions for names, finder in finders.items()}


def _contexts_that_may_show(trace: Trace, names: set[str]) -> dict[str, set[int]]:
    groups = ShareGroups()
    needs = {need for name in names for need in CATALOG[name].needs}
    met: dict[int, set[Need]] = defaultdict(set)
    by_shape: dict[Hashable, set[Need]] = {}
    for item in trace.items:
        group = groups.of(item)
        if isinstance(item, Context):
            continue
        for call, _ in [(item, 1)] if isinstance(item, Call) else item.counted():
            shape = call.name, call.error, *(arg for arg in call.args if not isinstance(arg, bytes | tuple))
            if shape not in by_shape:
                by_shape[shape] = {need for need in needs if need(call)}
            met[group] |= by_shape[shape]
    return {
        name: {context for context, group in groups.by_context.items() if met[group].issuperset(CATALOG[name].needs)}
        for name in names
    }


class _Finder(ForState):
    def __init__(self, machine: Machine, leeway: Leeway, contexts: Container[int]) -> None:
        super().__init__(machine)
        self.positions: list[int] = []
        self._leeway, self._contexts = leeway, contexts
        self._walker = Walker(machine, tables_only=True)

    def take(self, item: Item, position: int) -> None:
        if isinstance(item, Context):
            if item.number in self._contexts:
                self._machine.switch(item)
        elif item.context in self._contexts:
            self._walker.visit(item, position, self)

    def visit_call(self, call: Call, position: int) -> tuple[Outcome, None]:
        outcome = self._machine.execute(call, position)
        if observed(call) and fault_of(call, outcome, self._leeway):
            self.positions.append(position)
        return outcome, None

    def doubts(self, stretch: Stretch) -> list[int]:
        return doubtful_calls(stretch, self._leeway)
