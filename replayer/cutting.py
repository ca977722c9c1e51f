"""Cuts a trace to a range of frames, and puts before them the earlier calls that their state comes from."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from weakref import WeakValueDictionary

import numpy as np

from ..formats import gl
from ..formats.describe import counted
from ..formats.errors import LutraceError
from ..formats.files.access import TraceLike, opened
from ..formats.gl.signatures import Role
from ..formats.landmarks import Landmarks, landmarks
from ..formats.marks import CALLS, MarkedStream, Marks, with_marks
from ..formats.trace import STATE, Batch, Call, Context, Header, Item, Trace, call_count
from .reference import Answers, Machine, Outcome, Store, Stretch, Walker, Watcher, with_indices

_MODE = gl.PACK_ALIGNMENT


def cut(trace: TraceLike, frames: range) -> Trace:
    """These frames of a trace, numbered from 0. The range may end after the trace does, but must begin in it.

    The first frame begins with the earlier calls that have left something in the state, so the result replays alone.
    """
    check_range(frames)
    source = opened(trace)
    marks = landmarks(source)
    if frames.start >= marks.frame_count:
        has = f"{counted(marks.frame_count, 'frame')}, counted from 0" if marks.frame_count else "no frames"
        raise LutraceError(f"{source.name}: there is no frame {frames.start}; the trace has {has}")
    frames = frames[: marks.frame_count - frames.start]
    calls = marks.calls_of(frames)
    setup = _Setup(source.header)
    setup.run(_within(source.items, range(calls.start)))
    earlier, errors = setup.calls(), setup.pending_errors()

    def produce() -> Iterator[Item | Marks]:
        shift = len(errors) + len(earlier) - calls.start
        yield _frames_and_first_callers(marks, frames, [*earlier, *[calls.start] * (len(errors) + 1)], shift)
        yield from setup.contexts
        yield from (replace(call, added=STATE, pending=None) for call in earlier.values())
        yield from errors
        yield from _within(with_marks(source.items), calls, shift)

    return Trace(source.header, MarkedStream(produce), source.name)


def check_range(frames: range) -> None:
    if not isinstance(frames, range) or not frames or frames.start < 0 or frames.step != 1:
        raise LutraceError(f"frames must be a range of consecutive frames, not {frames!r}")


def _frames_and_first_callers(marks: Landmarks, frames: range, first_calls: list[int], shift: int) -> Marks:
    positions, times = np.unique(marks.frame_ends[frames.start : frames.stop], return_counts=True)
    ends = np.column_stack([positions, 0 * times, 0 * times, times])
    ends[:, CALLS] += shift
    callers = list(map(marks.caller_of, first_calls)) if marks.has_callers else []
    return Marks(ends, range(len(callers)), callers)


def _within(items: Iterable[Item | Marks], calls: range, shift: int = 0) -> Iterator[Item | Marks]:
    """These calls, the contexts among them, and the changes of caller after the first."""
    index = 0
    for item in items:
        if index >= calls.stop:
            return
        if isinstance(item, Marks):
            changes = [pair for pair in zip(item.starts, item.callers, strict=True) if pair[0] in calls[1:]]
            yield Marks([], [start + shift for start, _ in changes], [caller for _, caller in changes])
            continue
        if isinstance(item, Batch):
            if len(part := item.part(max(calls.start - index, 0), calls.stop - index)):
                yield part
        elif index >= calls.start:
            yield item
        index += call_count(item)


@dataclass(eq=False, slots=True)
class _Writer:
    """A call that has written to the state.

    An update hangs on the call that defined what it updates, and not on the update before it. So it can be forgotten
    once a later one has covered it, as every frame of a movie does.
    """

    position: int
    call: Call
    needs: set["_Writer"] = field(default_factory=set)
    is_needed: bool = True  # unless it has touched only the error flags
    definer: "_Writer | None" = None
    updates: dict[Hashable, "_Writer"] = field(default_factory=dict)  # the latest of each region

    def contents(self) -> list["_Writer"]:
        """The calls that make up what it has left, if it was the last to write that."""
        return [self, self.definer, *self.definer.updates.values()] if self.definer else [self]


class _Setup:
    """Runs calls, and keeps those that the state still comes from."""

    def __init__(self, header: Header) -> None:
        self.contexts: list[Context] = []
        self._watcher = Watcher[_Writer](notes_reads=True)
        self._stores = WeakValueDictionary[int, Store]()
        self._machine = Machine(header, Answers(), new_store=self._new_store)

    def _new_store(self) -> Store:
        store = self._watcher.new_store()
        self._stores[id(store)] = store
        return store

    def run(self, items: Iterable[Item | Marks]) -> None:
        walker = Walker(self._machine, tables_only=True)
        for position, item in with_indices(each for each in items if not isinstance(each, Marks)):
            if isinstance(item, Context) and (item != Context(item.number) or item.number not in self._machine.models):
                self.contexts.append(item)
            walker.visit(item, position, self)

    def visit_call(self, call: Call, position: int) -> tuple[Outcome, None]:
        model = self._machine.model(call.context)  # first, since its initial state is no call's doing
        watcher, writer = self._watcher, _Writer(position, call)
        watcher.begin(writer)
        outcome = self._machine.execute(call, position)
        watcher.running = None
        role = call.function.role
        has_failed = outcome.error and role not in (Role.CALL_LIST, Role.END, Role.LIST) and not model.draft
        if has_failed or role is Role.GET_ERROR:
            writer.is_needed = False
        elif watcher.written:
            if (call.function.updates or call.function.writes_buffer) and len(watcher.replaced) == 1:
                (before,) = watcher.replaced
                writer.definer = before.definer or before
                watcher.read.discard(before)
            writer.needs = {each for read in watcher.read for each in read.contents()}
            if writer.definer:
                writer.needs.add(writer.definer)
                region = [arg for name, arg in call.named.items() if name not in ("data", "format", "type", "x", "y")]
                writer.definer.updates[call.function.method, *watcher.written, *region] = writer
        return outcome, None

    def doubts(self, stretch: Stretch) -> list[int]:
        return stretch.places_of({effect for effect in stretch.counts if effect.needs_table and effect.changes_modes})

    def visit_stretch(self, stretch: Stretch, position: int) -> None:
        for place in stretch.lasting_places():
            self.visit_call(stretch.batch.call(place), position - stretch.start + place)

    def calls(self) -> dict[int, Call]:
        """By position, in order."""
        last_writers = (writer for store in self._stores.values() for writer in self._watcher.writers_of(store))
        found = {each for writer in last_writers for each in writer.contents()}
        pending = list(found)
        while pending:
            unseen = pending.pop().needs - found
            found |= unseen
            pending += unseen
        return {each.position: each.call for each in sorted(found, key=lambda each: each.position) if each.is_needed}

    def pending_errors(self) -> list[Call]:
        """Each stands on a call that changes nothing."""
        return [
            Call("glPixelStorei", (_MODE, int(model.setting(_MODE))), context, pending=model.pending_error, added=STATE)
            for context, model in self._machine.models.items()
            if model.pending_error
        ]
