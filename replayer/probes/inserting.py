"""Puts probes into a trace."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...formats import batches
from ...formats.trace import NO_PAYLOAD, Batch, Call, Context, Item, Stream, Trace, call_count
from ..reference import Machine, Outcome, Stretch, Walker
from .prober import Prober, needs_the_model


def probed(trace: Trace) -> Trace:
    """The trace with probes, unless it has them already."""
    if trace.header.probed:
        return trace
    return Trace(replace(trace.header, probed=True), Stream(lambda: _with_probes(trace)), trace.name)


def _with_probes(trace: Trace) -> Iterator[Item]:
    machine = Machine(trace.header)
    walker, inserter, index = Walker(machine), _Inserter(machine), 0
    for item in batches.without_runs(trace.items):
        if isinstance(item, Context):
            machine.switch(item)
            yield item
        elif isinstance(item, Call):
            yield from inserter.plainly(item, index)[1]
        else:
            for items in walker.take(item, index, inserter):
                yield from items
        index += call_count(item)


class _Inserter:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._probers = defaultdict[int, Prober](Prober)

    def plainly(self, call: Call, index: int) -> tuple[Outcome, Sequence[Item]]:
        outcome = self._machine.execute(call, index)
        prober, model = self._probers[call.context], self._machine.model(call.context)
        if prober.notes(call, outcome, model):
            return outcome, [call, *prober.probes(call.context, model)]
        return outcome, [call]

    def doubts(self, stretch: Stretch) -> list[int]:
        return stretch.places_of(set(filter(needs_the_model, stretch.counts)))

    def at_once(self, stretch: Stretch, index: int) -> Sequence[Item]:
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
        return batches.if_worth_it(Batch(shapes, calls.payloads, shape_numbers, payload_numbers))
