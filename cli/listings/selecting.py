"""Which calls of a trace pass a set of filters."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from ...formats import batches
from ...formats.errors import LutraceError, quoted, suggestion
from ...formats.gl import enums, targets
from ...formats.gl.calls import FUNCTIONS
from ...formats.landmarks import Landmarks
from ...formats.trace import Batch, Call, Context
from .concerning import Concern, depends_on_order

_SHORT_NAMES = {"shared": "SHARED_TEXTURE_PALETTE", "shared_palette": "SHARED_TEXTURE_PALETTE"}


def parse_target(word: str) -> int:
    """In any case, and with or without `GL_` and the vendor's suffix."""
    try:
        return enums.parse(_SHORT_NAMES.get(word.lower(), word))
    except ValueError as error:
        raise LutraceError(str(error)) from None


def parse_table(word: str) -> int:
    target = parse_target(word)
    if target not in targets.TABLE_TARGETS:
        raise LutraceError(f"{quoted(word)} is no table; there are {', '.join(map(enums.name, targets.TABLE_TARGETS))}")
    return target


def functions_matching(pattern: str) -> set[str]:
    """In any case, and with or without `gl`. A core name also stands for its EXT, SGI and ARB names."""
    globs = (pattern.lower(), "gl" + pattern.lower())
    found = {
        function.name
        for function in FUNCTIONS.values()
        if any(fnmatchcase(name.lower(), glob) for name in (function.name, function.core_name) for glob in globs)
    }
    if not found:
        near = suggestion("gl" + pattern.lower().removeprefix("gl"), FUNCTIONS)
        raise LutraceError(f"no function that a trace can hold matches {quoted(pattern)}{near}")
    return found


@dataclass(frozen=True)
class Filters:
    """A call has to pass each that is not None."""

    context: int | None = None
    calls: Sequence[range] | None = None
    frames: Sequence[range] | None = None
    functions: frozenset[str] | None = None
    targets: frozenset[int] | None = None

    @property
    def picks_calls(self) -> bool:
        """Whether it may leave out some calls of a context and keep others."""
        return self != Filters(self.context)


class Selection:
    """Is given the items of a trace in their order."""

    def __init__(self, filters: Filters, marks: Landmarks) -> None:
        self._filters = filters
        self._concern = None if filters.targets is None else Concern(set(filters.targets))
        self._spans = [] if filters.calls is None else [filters.calls]
        if filters.frames is not None:
            self._spans.append(list(map(marks.calls_of, filters.frames)))

    def is_over_at(self, index: int) -> bool:
        """Whether no call from this one on can pass."""
        return any(all(span.stop <= index for span in spans) for spans in self._spans)

    def switch(self, context: Context) -> None:
        if self._concern:
            self._concern.switch(context)

    def passes(self, call: Call, index: int) -> bool:
        return self._passes_anywhere(call) and all(any(index in span for span in spans) for spans in self._spans)

    def places_in(self, batch: Batch, index: int) -> NDArray[np.intp]:
        """Of the calls that pass. `index` is that of the batch's first."""
        numbers, concern = batch.shape_numbers, self._concern
        if concern and any(map(depends_on_order, batch.shapes)):
            may_pass = np.array([depends_on_order(shape) or concern.is_named_by(shape) for shape in batch.shapes])
            passing = may_pass[numbers]
            passing[passing] = [self._passes_anywhere(batch.shapes[number]) for number in numbers[passing].tolist()]
        else:
            by_shape = np.zeros(len(batch.shapes), bool)
            for number in batches.numbered(numbers)[0]:
                by_shape[number] = self._passes_anywhere(batch.shapes[number])
            passing = by_shape[numbers]
        for spans in self._spans:
            within = np.zeros(len(batch), bool)
            for span in spans:
                within[max(span.start - index, 0) : max(span.stop - index, 0)] = True
            passing &= within
        return np.flatnonzero(passing)

    def _passes_anywhere(self, call: Call) -> bool:
        if self._concern and not self._concern.follow(call):  # which has to see every call
            return False
        filters = self._filters
        return filters.context in (None, call.context) and (filters.functions is None or call.name in filters.functions)
