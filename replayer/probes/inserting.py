"""Puts probes into a trace."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...formats import batches
from ...formats.gl.signatures import Role
from ...formats.marks import MarkedStream, MarkQueue, Marks, setting_aside
from ...formats.trace import DRAW, NO_PAYLOAD, Batch, Call, Context, Item, Trace
from ..drivers.own_calls import OwnCall
from ..reference import Cursor, Machine, Outcome, Stretch, Walker, with_indices
from .drawer import Textures
from .occasions import Occasions
from .prober import Prober, needs_the_model
from .sampling import Sampling


def probed(trace: Trace) -> Trace:
    """The trace with those probes that it does not have already."""
    if trace.header.drawn:
        return trace
    return Trace(replace(trace.header, probed=True, drawn=True), MarkedStream(lambda: _with_probes(trace)), trace.name)


class _Probed(NamedTuple):
    """Some calls of the trace, with their probes."""

    items: Sequence[Item]
    calls: int  # of the trace's own
    places: Sequence[int]  # for each probe, how many of those come before it


class _Renumbering:
    """Moves marks so that a probe has the frame and the caller of the call before it."""

    def __init__(self) -> None:
        self.waiting = MarkQueue()
        self._calls = self._probes = 0

    def marked(self, probed: _Probed) -> Iterator[Item | Marks]:
        if self.waiting and (marks := self.waiting.take(self._calls + probed.calls)):
            yield marks.moved(lambda index: index + self._probes + bisect_right(probed.places, index - self._calls))
        self._calls += probed.calls
        self._probes += len(probed.places)
        yield from probed.items

    def last_ends(self) -> Marks:
        return self.waiting.take(self._calls, with_last_ends=True).moved(lambda index: index + self._probes)


def _with_probes(trace: Trace) -> Iterator[Item | Marks]:
    machine, renumbering = Machine(trace.header), _Renumbering()
    walker, inserter = Walker(machine, tables_only=True), _Inserter(machine, _has_uses(trace))
    item: Item | None = None
    for index, item in with_indices(setting_aside(trace.items, renumbering.waiting.add)):
        for probed in walker.take(item, index, inserter):
            yield from renumbering.marked(probed)
        if isinstance(item, Context):
            yield item
    if item and not isinstance(item, Context):
        yield from renumbering.marked(inserter.at_the_end(item.context))
    yield renumbering.last_ends()


def _has_uses(trace: Trace) -> bool:
    """A program that samples its textures in shaders leaves none, even if its recorder notes them."""
    calls = (item for item in trace.items if not isinstance(item, Context))
    shapes = (shape for item in calls for shape in ([item] if isinstance(item, Call) else item.shapes))
    return any(shape.function.role is Role.USE for shape in shapes)


class _Inserter:
    def __init__(self, machine: Machine, has_uses: bool) -> None:
        self._machine, self._reads = machine, not machine.header.probed
        self._sampling, textures = Sampling(), Textures()
        self._probers = defaultdict[int, Prober](lambda: Prober(reads_all_textures=not has_uses))
        self._occasions = defaultdict[int, Occasions](lambda: Occasions(self._sampling, textures, has_uses))

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, _Probed]:
        context, model = call.context, self._machine.model(call.context)
        prober, occasions = self._probers[context], self._occasions[context]
        before = _as_draws(occasions.before(call, Cursor(model)), context) if occasions.drawer.bindings.lent else []
        outcome = self._machine.execute(call, index)
        self._sampling.earn(call)
        at = Cursor(model)
        if call.function.loads_table:
            occasions.note_load(call, call.args[-1], at)
        after = _as_draws([*occasions.note(call, outcome, at), *occasions.after(call, at)], context)
        if self._reads and prober.notes(call, outcome, model):
            after += self._with_own_bindings(prober.probes(context, model), context, at)
        return outcome, _Probed([*before, call, *after], 1, [0] * len(before) + [1] * len(after))

    def _with_own_bindings(self, reads: list[Call], context: int, at: Cursor, always: bool = False) -> list[Call]:
        """Draws may have left others."""
        drawer = self._occasions[context].drawer
        if not reads or not (always or any(each.function.binds_texture for each in reads)):
            return reads
        given_back = drawer.bindings.given_back(at)
        return [*_as_draws(given_back, context), *reads, *_as_draws(filter(None, [drawer.last]), context)]

    def at_the_end(self, context: int) -> _Probed:
        at = Cursor(self._machine.model(context))
        probes = _as_draws(self._occasions[context].at_the_end(at), context)
        reads = self._probers[context].last_probes(context, at.model)
        probes += self._with_own_bindings(reads, context, at, always=True)
        return _Probed(probes, 0, [0] * len(probes))

    def doubts(self, stretch: Stretch) -> list[int]:
        return stretch.places_of(set(filter(needs_the_model, stretch.counts))) if self._reads else []

    def visit_stretch(self, stretch: Stretch, index: int) -> _Probed:
        calls = stretch.batch.part(stretch.start, stretch.stop)
        shapes, before, inserted = list(calls.shapes), list[int](), list[int]()
        numbers: dict[Hashable, int] = {}  # among the shapes
        for place, probes in self._probes_in(stretch):
            for probe in probes:
                if (key := id(probe) if isinstance(probe, Call) else probe) not in numbers:
                    numbers[key] = len(shapes)
                    shapes += [probe] if isinstance(probe, Call) else _as_draws([probe], calls.context)
                before.append(place)
                inserted.append(numbers[key])
        places = np.array(before, np.intp)
        shape_numbers = np.insert(calls.shape_numbers.astype(np.intp), places, inserted)
        payload_numbers = np.insert(calls.payload_numbers.astype(np.intp), places, NO_PAYLOAD)
        batch = Batch(shapes, calls.payloads, shape_numbers, payload_numbers)
        return _Probed(batches.if_worth_it(batch), len(calls), before)

    def _probes_in(self, stretch: Stretch) -> Iterator[tuple[int, Sequence[Call | OwnCall]]]:
        """In order, each with the number of the stretch's calls that come before it."""
        context, model = stretch.batch.context, stretch.model
        reads = dict(self._probers[context].probes_in(stretch)) if self._reads else {}
        occasions, at = self._occasions[context], Cursor(model)
        for effect, times in stretch.counts.items():
            self._sampling.earn(effect.shape, times)
        for count, effect in enumerate(stretch.effects):
            if occasions.drawer.bindings.lent and (given_back := occasions.before(effect.shape, at)):
                yield count, given_back
            at.follow(effect)
            if effect.payload_size is not None and effect.shape.function.loads_table:
                occasions.note_load(effect.shape, stretch.payloads[count], at)
            if draws := occasions.after(effect.shape, at):
                yield count + 1, draws
            if stretch.start + count in reads:
                yield count + 1, reads[stretch.start + count]


def _as_draws(calls: Iterable[OwnCall], context: int) -> list[Call]:
    return [Call(name, tuple(args), context, added=DRAW) for name, *args in calls]
