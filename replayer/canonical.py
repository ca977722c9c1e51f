"""A trace's calls with the reference's own results."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..formats import batches
from ..formats.errors import TraceError
from ..formats.planes import PlanarCall
from ..formats.trace import Batch, Call, Context, Framebuffer, Header, Item
from .reference import Effect, Machine, Memory, Outcome, Stretch, Visitor, Walker, canonical, over_limit, with_indices


def with_alpha(window: Framebuffer | None) -> Framebuffer | None:
    """The reference's own frame buffer keeps the alpha that is drawn, even if the program's had none."""
    return window and replace(window, bits=(*window.bits[:3], window.bits[3] or 8))


def reference_results(header: Header, items: Iterable[Item]) -> Iterator[Item]:
    """A large image that is drawn comes as a `PlanarCall`."""
    machine = Machine(header)
    walker, answerer = Walker(machine), _Answerer(machine)
    for index, item in with_indices(items):
        for result in walker.take(item, index, answerer):
            yield from batches.if_worth_it(result) if isinstance(result, Batch) else [result]
        if isinstance(item, Context):
            yield replace(item, driver=None, framebuffer=with_alpha(item.framebuffer))


class _Answerer(Visitor[Item]):
    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, Item]:
        outcome = self._machine.execute(call, index)
        try:
            if isinstance(outcome.out, Memory) and outcome.judged:
                if planes := outcome.out.planes():
                    return outcome, PlanarCall.of(call.answered(outcome.error), planes)
                self._machine.budget.write_blank(outcome.out.blank)
            return outcome, canonical(call, outcome)
        except TraceError as error:
            raise over_limit(call, index, error) from None

    def doubts(self, stretch: Stretch) -> list[int]:
        """An effect does not have the image that a call draws."""
        return stretch.places_of({effect for effect in stretch.counts if effect.shape.function.draws_pixels})

    def visit_stretch(self, stretch: Stretch, index: int) -> Item:
        variants, numbers = stretch.variants()
        shapes, shape_numbers = [_answered(*each) for each in variants], np.array(numbers, np.intp)
        calls = stretch.batch.part(stretch.start, stretch.stop)
        return batches.with_outputs(
            Batch(shapes, calls.payloads, shape_numbers, calls.payload_numbers), *stretch.outputs()
        )


def _answered(effect: Effect, shape: Call) -> Call:
    if effect.reads_back:
        return shape.answered(effect.outcome.error, b"", effect.outcome.ret)
    return canonical(shape, effect.outcome)
