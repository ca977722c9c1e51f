"""Puts probes into a trace."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...formats import batches
from ...formats.marks import MarkedStream, MarkQueue, Marks, setting_aside
from ...formats.trace import NO_PAYLOAD, Batch, Call, Context, Item, Trace, call_count
from ..reference import Machine, Outcome, Stretch, Walker
from .prober import Prober, needs_the_model


def probed(trace: Trace) -> Trace:
    """The trace with probes, unless it has them already."""
    if trace.header.probed:
        return trace
    return Trace(replace(trace.header, probed=True), MarkedStream(lambda: _with_probes(trace)), trace.name)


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
    walker, inserter, index = Walker(machine), _Inserter(machine), 0
    for item in batches.for_replay(setting_aside(trace.items, renumbering.waiting.add)):
        if isinstance(item, Context):
            machine.switch(item)
            yield item
        else:
            for probed in walker.take(item, index, inserter):
                yield from renumbering.marked(probed)
        index += call_count(item)
    yield renumbering.last_ends()


class _Inserter:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._probers = defaultdict[int, Prober](Prober)

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, _Probed]:
        outcome = self._machine.execute(call, index)
        prober, model = self._probers[call.context], self._machine.model(call.context)
        probes = list(prober.probes(call.context, model)) if prober.notes(call, outcome, model) else []
        return outcome, _Probed([call, *probes], 1, [1] * len(probes))

    def doubts(self, stretch: Stretch) -> list[int]:
        return stretch.places_of(set(filter(needs_the_model, stretch.counts)))

    def visit_stretch(self, stretch: Stretch, index: int) -> _Probed:
        calls = stretch.batch.part(stretch.start, stretch.stop)
        shapes, before, inserted = list(calls.shapes), list[int](), list[int]()
        numbers: dict[int, range] = {}  # of each sequence of probes among the shapes, by its identity
        prober, model = self._probers[calls.context], self._machine.model(calls.context)
        for place, probes in prober.probes_in(stretch, model):
            if id(probes) not in numbers:
                numbers[id(probes)] = range(len(shapes), len(shapes) + len(probes))
                shapes += probes
            before += [place + 1 - stretch.start] * len(probes)
            inserted += numbers[id(probes)]
        places = np.array(before, np.intp)
        shape_numbers = np.insert(calls.shape_numbers.astype(np.intp), places, inserted)
        payload_numbers = np.insert(calls.payload_numbers.astype(np.intp), places, NO_PAYLOAD)
        batch = Batch(shapes, calls.payloads, shape_numbers, payload_numbers)
        return _Probed(batches.if_worth_it(batch), len(calls), before)
