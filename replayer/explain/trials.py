"""Runs a slice on the reference under some guesses, and holds its results against the recorded ones."""

import functools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...formats import gl
from ...formats.errors import TraceError
from ...formats.trace import Call
from ..compare.call_against_reference import fault_of, judged_in_full, observed
from ..compare.pixels import Leeway, Mask, compared_parts, wrong_components
from ..reference import Answers, Memory, Model, Outcome, ReadBack, canonical
from ..reference.pixels.image import Image
from .guesses import Guesses, Transform
from .slicing import Slice

_CALLS_PER_COMPARISON = 16  # which take as long to run as a small read-back takes to compare
_BYTES_PER_CALL = 512


class Miss(NamedTuple):
    part: ReadBack
    nearest: Image  # of its readings
    wrong: Mask


@dataclass(frozen=True)
class Trial:
    """What a model makes of one call."""

    call: Call
    outcome: Outcome
    leeway: Leeway

    @functools.cached_property
    def fits(self) -> bool:
        if self.outcome.judged and not self.outcome.crashes and self.miss:  # most end here, with no fault to word
            return False
        return fault_of(self.call, self.outcome, self.leeway) is None

    @functools.cached_property
    def miss(self) -> Miss | None:
        """Of the first read-back that has wrong values."""
        memory, out = self.outcome.out, self.call.out
        if not isinstance(memory, Memory) or not isinstance(out, bytes) or len(out) != memory.size:
            return None
        with np.errstate(all="ignore"):
            for part in compared_parts(memory):
                if found := wrong_components(part, out, self.leeway):
                    return Miss(part, *found)
        return None

    @functools.cached_property
    def definite(self) -> bool:
        """Whether the prediction is more than "anything goes"."""
        return judged_in_full(self.call, self.outcome)

    @functools.cached_property
    def vagueness(self) -> float:
        """The share of the pixels for which the prediction leaves something open."""
        memory = self.outcome.out
        if self.definite:
            return 0
        if not self.outcome.judged or not isinstance(memory, Memory) or memory.undefined:
            return 1
        return max(float(np.isnan(part.image.colors).any(axis=(0, 1, -1)).mean()) for part in memory.parts)

    @functools.cached_property
    def prediction(self) -> Hashable:
        predicted = canonical(self.call, self.outcome)
        return predicted.out, predicted.ret, self.outcome.allowed_errors, self.outcome.crashes, self.definite

    def transformed(self, transform: Transform) -> "Trial":
        """With the colors that the call returns changed."""
        if not isinstance(memory := self.outcome.out, Memory):
            return self
        parts = [_transformed(part, transform) for part in memory.parts]
        return Trial(self.call, replace(self.outcome, out=replace(memory, parts=parts)), self.leeway)


def _transformed(part: ReadBack, transform: Transform) -> ReadBack:
    def readings() -> Iterator[Image]:
        return (Image(transform(image.colors)) for image in part.readings())

    return replace(part, readings=readings, _first=None)


class TrialRunner:
    """Counts its work in calls, so that a search ends at the same point on every machine."""

    def __init__(self, answers: Answers, leeway: Leeway) -> None:
        self.answers, self.leeway = answers, leeway
        self.work = 0

    def trial(self, piece: Slice, guesses: Guesses = ()) -> Trial:
        """Of the slice's last call."""
        last = piece.calls[-1]
        try:
            *_, (_, outcome) = self._run(piece, guesses, only_last=True)
        except TraceError:  # a guess has made a call too large
            outcome = Outcome(crashes=not last.crash)
        self.work += _CALLS_PER_COMPARISON + len(last.out or ()) // _BYTES_PER_CALL
        trial = Trial(last, outcome, self.leeway)
        for guess in guesses:
            if guess.on_result:
                trial = trial.transformed(guess.on_result)
        return trial

    def wrong_places(self, piece: Slice, guesses: Guesses = (), later: tuple[Call, ...] = ()) -> set[int]:
        """Of the calls whose results the guesses do not reproduce. `later` calls run after the slice, unchanged."""
        calls = (*piece.calls, *later)
        places = {id(call): place for place, call in enumerate(calls) if observed(call)}
        self.work += _CALLS_PER_COMPARISON * sum(isinstance(call.out, bytes) for call in calls)
        return {
            places[id(call)]
            for call, outcome in self._run(piece, guesses, later)
            if id(call) in places and fault_of(call, outcome, self.leeway)
        }

    def _run(
        self, piece: Slice, guesses: Guesses, later: tuple[Call, ...] = (), only_last: bool = False
    ) -> Iterator[tuple[Call, Outcome]]:
        overrides: tuple[type, ...] = tuple(guess.override(piece) for guess in guesses if guess.override)
        machine = piece.machine(self.answers.sizes_only(), _with_overrides(overrides), self.leeway.exact)
        calls = next((guess.rewrite(piece) for guess in guesses if guess.rewrite), piece.calls)
        self.work += len(calls)
        for place, call in enumerate((*calls, *later)):
            if not (only_last and place < len(calls) - 1 and _changes_nothing(call)):
                yield call, machine.execute(call, place)


def _changes_nothing(call: Call) -> bool:
    return (
        call.function.method == "get_color_table"
        and isinstance(call.out, bytes)
        and call.error == gl.NO_ERROR
        and not call.pending
    )


@functools.lru_cache(maxsize=1024)
def _with_overrides(overrides: tuple[type, ...]) -> type[Model]:
    return type("Guessed", (*overrides, Model), {})
