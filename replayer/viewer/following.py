"""Runs a trace on the reference, and notes what each call of an excerpt changes."""

import contextlib
from collections.abc import Iterable

from ...formats.describe import counted
from ...formats.errors import LutraceError, TraceError
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Context, Trace, call_count
from ..reference import ForState, Outcome, Stretch, Walker, over_limit, with_indices
from .excerpts import Excerpt, TooLargeError, excerpt_of
from .history import History
from .lines import Lines
from .observing import Observer
from .screenshots import Screenshots

_REACHES = (None, 100_000, 5000, 200, 10)


class Followed:
    """The calls of an excerpt, and the state after each. It takes the calls from a `Walker`."""

    def __init__(self, excerpt: Excerpt) -> None:
        self.excerpt = excerpt
        self.history = History()
        self.lines = Lines(self.history)
        self.observer = Observer(excerpt.trace.header, self.history)
        self.screenshots = Screenshots(self.history)
        self.machine = self.observer.machine
        self.context_before: int | None = None  # of the last call before the excerpt

    @property
    def calls(self) -> range:
        """Those of the excerpt that the trace has."""
        return self.excerpt.calls[: len(self.lines.numbers)]

    def begin(self) -> None:
        """Notes the state that the calls before the excerpt have left."""
        self.observer.note_everything()
        self.check_size(self.excerpt.calls.start)

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, None]:
        self.observer.before_call()
        outcome = self.machine.execute(call, index)
        try:
            self.observer.after_call(call, outcome, index)
        except TraceError as error:
            raise over_limit(call, index, error) from None
        if call.function.role is Role.SCREENSHOT:
            self.screenshots.note(call, index)
        self.lines.add(call, outcome)
        self.check_size(index)
        return outcome, None

    def doubts(self, stretch: Stretch) -> Iterable[int]:
        return stretch.places_of({each for each in stretch.counts if each.shape.function.role is Role.SCREENSHOT})

    def visit_stretch(self, stretch: Stretch, index: int) -> None:
        self.lines.add_stretch(stretch)
        for reached in self.observer.in_stretch(stretch, index):
            self.check_size(reached)

    def check_size(self, index: int) -> None:
        self.excerpt.check_size(self.history.size, index)


def follow(excerpt: Excerpt) -> Followed:
    """Raises LutraceError if the excerpt is too large for a page."""
    followed, first, stop = Followed(excerpt), excerpt.calls.start, excerpt.calls.stop
    walker, skipper = Walker(followed.machine), ForState(followed.machine)
    end, begun = 0, False
    for index, item in with_indices(excerpt.items(), first, stop):
        if index >= stop:
            break
        if not isinstance(item, Context):
            if index < first:
                followed.context_before = item.context
            elif not begun:
                followed.begin()
                begun = True
        end = index + call_count(item)
        excerpt.check_length(end)
        walker.visit(item, index, followed if begun else skipper)
    if not begun and excerpt.calls and not excerpt.whole:
        count = counted(end, "call")
        raise LutraceError(f"{excerpt.trace.name}: there is no call {first}; the trace has {count}, counted from 0")
    if not begun:  # frames without calls
        followed.begin()
    return followed


def follow_around(trace: Trace, call: int) -> Followed:
    """The whole trace if a page can hold it, and else as much around this call as it can."""
    for reach in _REACHES:
        with contextlib.suppress(TooLargeError):
            return follow(excerpt_of(trace, calls=range(max(call - reach, 0), call + reach) if reach else None))
    return follow(excerpt_of(trace, calls=range(call, call + 1)))
