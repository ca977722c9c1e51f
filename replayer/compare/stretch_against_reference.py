"""Finds the calls of a stretch that the reference may object to, without looking at them one by one."""

from collections.abc import Container, Iterator

import numpy as np

from ..reference import Effect, Memory, Stretch
from .call_against_reference import fault_of
from .pixels import Leeway, allowed_layers


def is_sound(effect: Effect, leeway: Leeway) -> bool:
    """Whether calls of this effect have no fault, unless it is in the pixels that they read back."""
    shape = effect.shape
    if effect.reads_back and shape.out is not None:
        if effect.payload_size != effect.output_size:
            return False
        shape = shape.answered(shape.error, None, shape.ret, shape.crash)
    return fault_of(shape, effect.outcome, leeway) is None


def doubtful_calls(stretch: Stretch, leeway: Leeway) -> list[int]:
    """The places of all those that may have a fault."""
    unsound = {effect for effect in stretch.counts if not is_sound(effect, leeway)}
    return [*stretch.places_of(unsound), *doubtful_read_backs(stretch, leeway)]


def doubtful_read_backs(stretch: Stretch, leeway: Leeway, only: Container[int] | None = None) -> Iterator[int]:
    """The places of those that are wrong, or cannot be judged in full."""
    if only is None and not any(effect.reads_back and effect.payload_size for effect in stretch.counts):
        return
    for reads in stretch.layered_reads(only):
        expected = reads.outcome.out
        assert isinstance(expected, Memory)
        if reads.effect.payload_size == reads.effect.output_size:
            allowed = allowed_layers(expected, stretch.converter.joined(reads.places), len(reads.places), leeway)
            yield from (reads.places[layer] for layer in np.flatnonzero(~allowed).tolist())
