"""Finds the counterpart of each call of the first trace, and the calls that only one trace has."""

import sys
from functools import cached_property

from ..alignment import Aligner, Step
from ..findings.collecting import Findings
from .changed_calls import same_call
from .changes import Changes
from .sides import ExecutedCall, Side

_NO_CONTEXT = -1
_THE_END = sys.maxsize


class Pairing:
    """Calls that are the same pair at once, so traces that agree are never aligned."""

    def __init__(self, first: Side, second: Side, numbers: dict[int, int] | None, changes: Changes) -> None:
        self._first, self._second, self._changes = first, second, changes
        self._numbers = numbers
        self._first_numbers = numbers and {theirs: ours for ours, theirs in numbers.items()}
        self._steps: dict[int, Step] = {}  # by context, where the two will meet again
        self._crashed: set[int] = set()  # a recording ends there, so the other trace's further calls are no news

    @cached_property
    def _aligner(self) -> Aligner:
        return Aligner(self._first.outline, self._second.outline)

    def counterpart(self, context: int) -> int:
        return context if self._numbers is None else self._numbers.get(context, _NO_CONTEXT)

    def _in_first(self, context: int) -> int:
        return context if self._first_numbers is None else self._first_numbers.get(context, _NO_CONTEXT)

    def counterpart_of(self, ours: ExecutedCall) -> ExecutedCall | None:
        context, other = ours.call.context, self.counterpart(ours.call.context)
        self._add_orphans(ours)
        while other != _NO_CONTEXT and (theirs := self._second.peek(other)):
            if context not in self._steps:
                if same_call(ours.call, theirs.call):
                    return self._paired(ours, self._second.take(other))
                self._steps[context] = self._aligner.next_step((context, other), (ours.position, theirs.position))
            step = self._steps[context]
            if ours.position < step.first:
                return None
            if theirs.position < step.second:
                self._changes.add_added(self._second.take(other), context, ours.position)
                self._skip_added(context, other, step.second)
            elif self._steps.pop(context).paired:
                return self._paired(ours, self._second.take(other))
        return None

    def _paired(self, ours: ExecutedCall, theirs: ExecutedCall) -> ExecutedCall:
        self._changes.end_runs(ours.call.context)
        if ours.call.crash or theirs.call.crash:
            self._crashed.add(ours.call.context)
        return theirs

    def skip_missing(self, ours: ExecutedCall, findings: Findings) -> None:
        """Notes a call without a counterpart, and those after it up to where the traces meet again."""
        context, other = ours.call.context, self.counterpart(ours.call.context)
        ended = other not in self._second.waiting_contexts
        if not (ended and context in self._crashed):
            self._changes.add_missing(ours)
        if (ended and context in self._crashed) or self._changes.is_told(context, added=False):
            start, stop = self._first.position, _THE_END if ended else self._steps[context].first
            for shape, times, data in self._first.skip_in(context, stop, findings.note_passed):
                findings.tally.made(shape, times)
                self._changes.lengthen(context, shape, times, data, added=False)
            self._changes.note_skipped(context, range(start, self._first.position), added=False)

    def _skip_added(self, context: int, other: int, stop: int) -> None:
        if (stop == _THE_END and context in self._crashed) or self._changes.is_told(context, added=True):
            start = self._second.position
            for shape, times, data in self._second.skip_in(other, stop):
                self._changes.lengthen(context, shape, times, data, added=True)
            self._changes.note_skipped(context, range(start, self._second.position), added=True)

    def orphaned(self) -> list[int]:
        """The contexts of the second trace whose calls would wait in vain, since they have ended in the first."""
        return [other for other in self._second.waiting_contexts if self._first.has_ended(self._in_first(other))]

    def _add_orphans(self, ours: ExecutedCall) -> None:
        for other in self.orphaned():
            if self._in_first(other) != ours.call.context:
                for theirs in self._second.take_waiting(other):
                    self._add_last(theirs, ours.position)

    def finish(self) -> None:
        """After the last call of the first trace."""
        end = self._first.position
        waiting = [each for other in self._second.waiting_contexts for each in self._second.take_waiting(other)]
        for theirs in waiting:
            self._add_last(theirs, end)
        for theirs in iter(self._second.next_call, None):
            self._skip_added(self._add_last(theirs, end), theirs.call.context, _THE_END)

    def _add_last(self, theirs: ExecutedCall, before: int) -> int:
        """Gives the context under which it was noted. One that the first trace lacks goes by its negated number."""
        context = self._in_first(theirs.call.context)
        if context == _NO_CONTEXT:
            context = ~theirs.call.context
        if context not in self._crashed:
            self._changes.add_added(theirs, context, before)
        return context
