"""A difference with the calls behind it, and the guesses that account for it."""

import functools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...formats import gl
from ...formats.trace import FILL, Call
from ..compare.report import Difference
from .conditions import Condition, Traits, traits_of
from .guesses import Guess, Guesses, pattern_in
from .slicing import Slice, is_draw

T = TypeVar("T")
Standing = dict[Guess, list[Condition]]  # the causes that the whole trace bears out, with what each takes

_ENOUGH_BYTES = 32
_FULL_FORMATS = (gl.RGBA, gl.BGRA)


@dataclass(eq=False)
class Case:
    difference: Difference
    piece: Slice
    guesses: Guesses = ()  # together they reproduce the result
    description: Guess | None = None  # a pattern that is true of the result, though it is not what reproduces it
    later: tuple[Call, ...] = ()  # the context's next few calls

    @property
    def call(self) -> Call:
        return self.piece.calls[-1]

    @property
    def position(self) -> int:
        return self.piece.positions[-1]

    @property
    def pattern(self) -> Guess | None:
        return pattern_in(self.guesses) or self.description

    @property
    def causes(self) -> Guesses:
        """Those that account for the result without help from a pattern."""
        return () if pattern_in(self.guesses) else self.guesses

    @property
    def deviations(self) -> tuple[str, ...]:
        """The identifiers of those causes."""
        return tuple(str(cause.deviation) for cause in self.causes)

    @functools.cached_property
    def traits(self) -> Traits:
        return traits_of(self.piece.telling_calls)

    def reassign(self, guesses: Guesses) -> None:
        """A baseline may know the difference by the causes that it has had."""
        self.difference._withdrawn = self.deviations or self.difference._withdrawn
        self.guesses = guesses

    def admits(self, cause: Guess, standing: Standing) -> bool:
        """Whether the cause stands, and these calls meet its conditions."""
        return cause in standing and all(condition.holds(self.traits) for condition in standing[cause])

    @property
    def is_draw(self) -> bool:
        return self.has_pixels and is_draw(self.call)

    @property
    def has_pixels(self) -> bool:
        return self.difference.kind == "output" and isinstance(self.call.out, bytes) and not is_empty(self.call)

    @functools.cached_property
    def outline(self) -> Hashable:
        """Equal for cases that a search is likely to fare alike on."""
        methods = frozenset(call.function.method for call in self.piece.needed_calls)
        return self.difference.kind, self.difference.symptom, self.call.function.method, methods

    @property
    def obscurity(self) -> tuple[object, ...]:
        """Least for a plain read-back of many entries, where a chance fit is least likely."""
        size, args = len(self.call.out or ()), self.call.named
        direct = self.call.function.method == "get_color_table"
        rich = size >= _ENOUGH_BYTES and args.get("format") in _FULL_FORMATS
        return not self.has_pixels, not direct, not rich, len(self.piece.needed), self.position


def spread(items: Sequence[T], most: int) -> Sequence[T]:
    """So many of them at even steps."""
    return items[:: -(-len(items) // most) or 1]


def is_empty(call: Call) -> bool:
    return isinstance(call.out, bytes) and not call.out.strip(FILL)
