"""Writes posted calls to the trace in batches, with the settings that they read.

The model costs tens of microseconds a call, so it is left behind. Only when the host is about to need
it does it get the calls whose effect has lasted: the last load of each table and image, and open pushes.
"""

import enum
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ....formats import batches, gl
from ....formats.trace import NO_PAYLOAD, Batch, Call
from ..context.recorder import Recorder
from .approvals import Modes
from .asides import FrameEnds
from .shapes import Binding, Shape
from .states import State
from .traced import Key, Traced, Values, setter


class Kind(enum.Enum):
    PLAIN = enum.auto()
    POLL = enum.auto()
    PUSH = enum.auto()
    POP = enum.auto()
    DELETE = enum.auto()


@dataclass(slots=True)
class Push:
    call: Call
    values: Values
    state: State


@dataclass(slots=True, eq=False)
class Page:
    """What has happened in one context since its model was last up to date."""

    recorder: Recorder
    traced: Traced
    state: State
    written_since_poll: bool
    held_back: bool = True  # the journal may have pushes or an error for the next call
    met: dict[int, Modes] = field(default_factory=dict)  # modes that `traced` is known to have, by their `id`
    pushes: list[Push] = field(default_factory=list)
    bound: set[tuple[Binding, int]] = field(default_factory=set)


@dataclass(slots=True, eq=False)
class Entry:
    """All posts of one shape with the same errors."""

    kind: Kind
    page: Page
    call: Call
    number: int  # of that call among the batch's shapes
    shape: Shape | None = None
    binder: int | None = None  # the number of the call that binds its texture


class Ledger:
    def __init__(self, states: dict[Recorder, State], frame_ends: FrameEnds, recording: bool) -> None:
        self._states, self._frame_ends, self._recording = states, frame_ends, recording
        self._pages: dict[Recorder, Page] = {}
        self._page: Page | None = None  # whose calls are in the batch
        self._lasting: dict[Hashable, dict[Hashable, tuple[Entry, bytes | None]]] = {}
        self.start_batch([])

    def start_batch(self, payloads: list[bytes]) -> None:
        """Entries hold until the next one starts."""
        self._payloads = payloads
        self._calls: list[Call] = []
        self._setters: dict[tuple[Key, float], int] = {}
        self._rows: list[int] = []  # for each call, its number and its payload's
        self._starts: list[int] = []  # for each post, how long that was before it

    def entry(self, kind: Kind, recorder: Recorder, call: Call, shape: Shape | None = None) -> Entry:
        if recorder not in self._pages:
            state, written = self._states[recorder], recorder.journal.written_since_poll
            self._pages[recorder] = Page(recorder, Traced(recorder), state, written)
        return Entry(kind, self._pages[recorder], call, self._number(call), shape)

    def _number(self, call: Call) -> int:
        self._calls.append(call)
        return len(self._calls) - 1

    def enter(self, entries: Iterable[Entry], payloads: Iterable[int]) -> None:
        """This loop runs for every post, so its usual path calls nothing."""
        rows, starts, lasting, plain = self._rows, self._starts, self._lasting, Kind.PLAIN
        for entry, payload in zip(entries, payloads, strict=True):
            page, shape = entry.page, entry.shape
            if page is not self._page:
                self.write()
                self._page = page
            starts.append(len(rows))
            if entry.kind is not plain or shape is None:
                self._enter_other(entry)
                continue
            if page.held_back:
                entry = self._after_held_back(entry)
            if id(shape.modes) not in page.met:
                self._set_modes(page, shape.modes)
            if shape.binding and page.traced[shape.binding] != shape.texture:
                page.traced[shape.binding] = shape.texture
                if entry.binder is None:
                    entry.binder = self._binder(page, shape.binding, shape.texture)
                rows += entry.binder, NO_PAYLOAD
            rows += entry.number, payload
            page.state, page.written_since_poll = shape.approval.after, True
            if shape.overwrites:
                data = None if payload == NO_PAYLOAD else self._payloads[payload]
                if shape.part is None:
                    lasting[shape.overwrites] = {None: (entry, data)}
                else:
                    parts = lasting.setdefault(shape.overwrites, {})
                    parts.pop(shape.part, None)
                    parts[shape.part] = entry, data

    @property
    def waiting(self) -> int:
        """How many calls have been entered and not written."""
        return len(self._rows) // 2

    def _setter(self, key: Key, value: float) -> int:
        if (key, value) not in self._setters:
            self._setters[key, value] = self._number(setter(key, value))
        return self._setters[key, value]

    def _binder(self, page: Page, binding: Binding, name: int) -> int:
        page.bound.add((binding, name))
        return self._setter(binding, name)

    def _set_modes(self, page: Page, modes: Modes) -> None:
        for pname, value in modes:
            if page.traced[pname] != value:
                page.traced[pname] = value
                page.met.clear()
                self._rows += self._setter(pname, value), NO_PAYLOAD
        page.met[id(modes)] = modes

    def _after_held_back(self, entry: Entry) -> Entry:
        """Enters the pushes that were waiting for a call, and gives that call the pending error."""
        page, journal = entry.page, entry.page.recorder.journal
        current = journal.trail.caller
        for push, caller in journal.pushes:
            journal.trail.called_from(caller, self.waiting)
            self._rows += self._number(push), NO_PAYLOAD
            page.pushes.append(Push(push, dict(page.traced), page.state))
        journal.trail.called_from(current, self.waiting)
        journal.pushes, page.held_back = [], False
        return self._stamped(entry)

    def _stamped(self, entry: Entry) -> Entry:
        journal = entry.page.recorder.journal
        if not journal.pending:
            return entry
        call = journal.stamp(replace(entry.call))
        return replace(entry, call=call, number=self._number(call))

    def _enter_other(self, entry: Entry) -> None:
        page, journal = entry.page, entry.page.recorder.journal
        if entry.kind is Kind.POLL:
            if page.written_since_poll:
                self._rows += self._stamped(entry).number, NO_PAYLOAD
            journal.pending, page.written_since_poll = gl.NO_ERROR, False
        elif entry.kind is Kind.PUSH:
            journal.hold_push(entry.call)
            page.held_back = True
        elif entry.kind is Kind.POP and journal.pushes:
            journal.pushes.pop()
            journal.note_error(entry.call.pending)
        else:
            self._enter_pop_or_deletion(self._after_held_back(entry))

    def _enter_pop_or_deletion(self, entry: Entry) -> None:
        page = entry.page
        assert entry.shape
        self._rows += entry.number, NO_PAYLOAD
        page.written_since_poll = True
        if entry.kind is Kind.POP and page.pushes:
            push = page.pushes.pop()
            if page.traced.pop_to(push.call.named["mask"], push.values):
                page.met.clear()
        else:  # it concerns what only the model has
            self._update_models()
            page.recorder.model.execute(entry.call, page.recorder.journal.written)
            page.recorder.uploader.forget(entry.call.named.get("textures", ()))
            for each in self._pages.values():
                each.traced, each.met = Traced(each.recorder), {}
        page.state = entry.shape.approval.after

    def write(self) -> None:
        self._frame_ends.note(np.array(self._starts, np.int64) // 2)
        self._starts.clear()
        if self._rows and self._page and self._recording:
            rows = np.array(self._rows).reshape(-1, 2)
            batch = Batch(self._calls, self._payloads, rows[:, 0], rows[:, 1])
            for item in [batches.trimmed(batch)] if len(batch) >= batches.FEWEST_CALLS else batch:
                self._page.recorder.journal.write(item)
        self._rows.clear()

    def settle(self) -> None:
        """Brings the models up to date."""
        self._update_models()
        for recorder, page in self._pages.items():
            self._states[recorder] = page.state
            recorder.journal.written_since_poll = page.written_since_poll
        self._pages, self._page = {}, None

    def _update_models(self) -> None:
        for parts in self._lasting.values():
            for entry, payload in parts.values():
                self._execute(entry, payload)
        self._lasting.clear()
        for page in self._pages.values():
            self._update_model(page)

    def _execute(self, entry: Entry, payload: bytes | None) -> None:
        shape, recorder = entry.shape, entry.page.recorder
        assert shape
        values: Values = dict(shape.modes)
        if shape.binding:
            values[shape.binding] = shape.texture
        entry.page.traced.impose(values, shape.approval.before)
        call = entry.call.with_payload(payload)
        recorder.uploader.note(recorder.model.execute(call, recorder.journal.written))

    def _update_model(self, page: Page) -> None:
        recorder, traced = page.recorder, page.traced
        for binding, name in page.bound:
            if name and not recorder.model.texture(name):  # binding has made it
                traced.impose({binding: name}, page.state)
        for push in page.pushes:
            traced.impose(traced.initial | push.values, push.state)
            recorder.model.execute(push.call, recorder.journal.written)
        traced.impose(traced, page.state)
        page.bound.clear()
        page.pushes.clear()
        if recorder.mirror:
            recorder.mirror.assume_changes()
