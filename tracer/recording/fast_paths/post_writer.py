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
from ...wire.protocol import Used
from ..context.recorder import Recorder
from ..context.uses import Uses
from .approvals import Modes
from .frames_and_callers import FrameEnds
from .shapes import Binding, Shape
from .states import State
from .traced import Key, TracedSettings, Values, setter


class Kind(enum.Enum):
    PLAIN = enum.auto()
    POLL = enum.auto()
    PUSH = enum.auto()
    POP = enum.auto()
    DELETE = enum.auto()
    USE = enum.auto()


@dataclass(slots=True)
class Push:
    call: Call
    values: Values
    state: State


@dataclass(slots=True, eq=False)
class Backlog:
    """What has happened in one context since its model was last up to date."""

    recorder: Recorder
    traced: TracedSettings
    state: State
    written_since_poll: bool
    indexed: dict[Hashable, bool]  # what is known of textures, in all contexts
    held_back: bool = True  # the journal may have pushes or an error for the next call
    met: dict[int, Modes] = field(default_factory=dict)  # modes that `traced` is known to have, by their `id`
    pushes: list[Push] = field(default_factory=list)
    bound: set[tuple[Binding, int]] = field(default_factory=set)

    def is_indexed(self, target: int, name: int) -> bool:
        key = _texture_key(self.recorder, target, name)
        if key not in self.indexed:
            self.indexed[key] = self.recorder.is_indexed(target, name)
        return self.indexed[key]


def _texture_key(recorder: Recorder, target: int, name: int) -> Hashable:
    return id(recorder.group if name else recorder), target, name


@dataclass(slots=True, eq=False)
class PostGroup:
    """All posts of one shape with the same errors."""

    kind: Kind
    backlog: Backlog
    call: Call
    number: int  # of that call among the batch's shapes
    shape: Shape | None = None
    binder: int | None = None  # the number of the call that binds its texture
    used: Used | None = None


class PostWriter:
    def __init__(self, states: dict[Recorder, State], frame_ends: FrameEnds, uses: Uses, recording: bool) -> None:
        self._uses = uses
        self._states, self._frame_ends, self._recording = states, frame_ends, recording
        self._backlogs: dict[Recorder, Backlog] = {}
        self._backlog: Backlog | None = None  # whose calls are in the batch
        self._lasting: dict[Hashable, dict[Hashable, tuple[PostGroup, bytes | None]]] = {}
        self._indexed: dict[Hashable, bool] = {}
        self.start_batch([])

    def start_batch(self, payloads: list[bytes]) -> None:
        """Groups hold until the next one starts."""
        self._payloads = payloads
        self._calls: list[Call] = []
        self._setters: dict[tuple[Key, float], int] = {}
        self._rows: list[int] = []  # for each call, its number and its payload's
        self._starts: list[int] = []  # for each post, how long that was before it

    def group(self, kind: Kind, recorder: Recorder, call: Call, shape: Shape | None = None) -> PostGroup:
        if recorder not in self._backlogs:
            state, written = self._states[recorder], recorder.journal.written_since_poll
            self._backlogs[recorder] = Backlog(recorder, TracedSettings(recorder), state, written, self._indexed)
        return PostGroup(kind, self._backlogs[recorder], call, self._number(call), shape)

    def _number(self, call: Call) -> int:
        self._calls.append(call)
        return len(self._calls) - 1

    def enter(self, groups: Iterable[PostGroup], payloads: Iterable[int]) -> None:
        """This loop runs for every post, so its usual path calls nothing."""
        rows, starts, lasting, plain = self._rows, self._starts, self._lasting, Kind.PLAIN
        uses = self._uses
        for group, payload in zip(groups, payloads, strict=True):
            backlog, shape = group.backlog, group.shape
            if backlog is not self._backlog:
                self.write()
                self._backlog = backlog
            starts.append(len(rows))
            if group.kind is not plain or shape is None:
                self._enter_other(group)
                continue
            if backlog.held_back:
                group = self._after_held_back(group)
            if id(shape.modes) not in backlog.met:
                self._set_modes(backlog, shape.modes)
            if shape.binding and backlog.traced[shape.binding] != shape.texture:
                backlog.traced[shape.binding] = shape.texture
                if group.binder is None:
                    group.binder = self._binder(backlog, shape.binding, shape.texture)
                rows += group.binder, NO_PAYLOAD
            rows += group.number, payload
            backlog.state, backlog.written_since_poll = shape.approval.after, True
            if uses and shape.is_change:
                uses.clear()
            if shape.overwrites:
                data = None if payload == NO_PAYLOAD else self._payloads[payload]
                if shape.part is None:
                    lasting[shape.overwrites] = {None: (group, data)}
                    if shape.defines_indices:
                        self._indexed[_texture_key(backlog.recorder, *shape.defines_indices)] = True
                else:
                    parts = lasting.setdefault(shape.overwrites, {})
                    parts.pop(shape.part, None)
                    parts[shape.part] = group, data

    @property
    def waiting(self) -> int:
        """How many calls have been entered and not written."""
        return len(self._rows) // 2

    def _setter(self, key: Key, value: float) -> int:
        if (key, value) not in self._setters:
            self._setters[key, value] = self._number(setter(key, value))
        return self._setters[key, value]

    def _binder(self, backlog: Backlog, binding: Binding, name: int) -> int:
        backlog.bound.add((binding, name))
        return self._setter(binding, name)

    def _set_modes(self, backlog: Backlog, modes: Modes) -> None:
        for pname, value in modes:
            if backlog.traced[pname] != value:
                backlog.traced[pname] = value
                backlog.met.clear()
                self._rows += self._setter(pname, value), NO_PAYLOAD
        backlog.met[id(modes)] = modes

    def _after_held_back(self, group: PostGroup) -> PostGroup:
        """Enters the pushes that were waiting for a call, and gives that call the pending error."""
        backlog, journal = group.backlog, group.backlog.recorder.journal
        current = journal.process_writer.caller
        for push, caller in journal.pushes:
            journal.process_writer.called_from(caller, self.waiting)
            self._rows += self._number(push), NO_PAYLOAD
            backlog.pushes.append(Push(push, dict(backlog.traced), backlog.state))
        journal.process_writer.called_from(current, self.waiting)
        journal.pushes, backlog.held_back = [], False
        return self._stamped(group)

    def _stamped(self, group: PostGroup) -> PostGroup:
        journal = group.backlog.recorder.journal
        if not journal.pending:
            return group
        call = journal.stamp(replace(group.call))
        return replace(group, call=call, number=self._number(call))

    def _enter_other(self, group: PostGroup) -> None:
        backlog, journal = group.backlog, group.backlog.recorder.journal
        if group.used:
            units = backlog.state.imaging.texture_table_units
            if backlog.recorder.group.used_targets and self._uses.admit(group.used, units, backlog.is_indexed):
                self._rows += group.number, NO_PAYLOAD
        elif group.kind is Kind.POLL:
            if backlog.written_since_poll:
                self._rows += self._stamped(group).number, NO_PAYLOAD
            journal.pending, backlog.written_since_poll = gl.NO_ERROR, False
        elif group.kind is Kind.PUSH:
            journal.hold_push(group.call)
            backlog.held_back = True
        elif group.kind is Kind.POP and journal.pushes:
            journal.pushes.pop()
            journal.note_error(group.call.pending)
        else:
            self._enter_pop_or_deletion(self._after_held_back(group))

    def _enter_pop_or_deletion(self, group: PostGroup) -> None:
        backlog = group.backlog
        assert group.shape
        self._rows += group.number, NO_PAYLOAD
        backlog.written_since_poll = True
        self._uses.clear()
        if group.kind is Kind.POP and backlog.pushes:
            push = backlog.pushes.pop()
            if backlog.traced.pop_to(push.call.named["mask"], push.values):
                backlog.met.clear()
        else:  # it concerns what only the model has
            self._update_models()
            backlog.recorder.model.execute(group.call, backlog.recorder.journal.written)
            backlog.recorder.uploader.forget(group.call.named.get("textures", ()))
            self._indexed.clear()
            for each in self._backlogs.values():
                each.traced, each.met = TracedSettings(each.recorder), {}
        backlog.state = group.shape.approval.after

    def write(self) -> None:
        self._frame_ends.note(np.array(self._starts, np.int64) // 2)
        self._starts.clear()
        if self._rows and self._backlog and self._recording:
            rows = np.array(self._rows).reshape(-1, 2)
            batch = Batch(self._calls, self._payloads, rows[:, 0], rows[:, 1])
            for item in [batches.trimmed(batch)] if len(batch) >= batches.FEWEST_CALLS else batch:
                self._backlog.recorder.journal.write(item)
        self._rows.clear()

    def settle(self) -> None:
        """Brings the models up to date."""
        self._update_models()
        for recorder, backlog in self._backlogs.items():
            self._states[recorder] = backlog.state
            recorder.journal.written_since_poll = backlog.written_since_poll
        self._backlogs, self._backlog = {}, None
        self._indexed.clear()

    def _update_models(self) -> None:
        for parts in self._lasting.values():
            for group, payload in parts.values():
                self._execute(group, payload)
        self._lasting.clear()
        for backlog in self._backlogs.values():
            self._update_model(backlog)

    def _execute(self, group: PostGroup, payload: bytes | None) -> None:
        shape, recorder = group.shape, group.backlog.recorder
        assert shape
        values: Values = dict(shape.modes)
        if shape.binding:
            values[shape.binding] = shape.texture
        group.backlog.traced.impose(values, shape.approval.before)
        call = group.call.with_payload(payload)
        recorder.uploader.note(recorder.model.execute(call, recorder.journal.written))

    def _update_model(self, backlog: Backlog) -> None:
        recorder, traced = backlog.recorder, backlog.traced
        for binding, name in backlog.bound:
            if name and not recorder.model.texture(name):  # binding has made it
                traced.impose({binding: name}, backlog.state)
        for push in backlog.pushes:
            traced.impose(traced.initial | push.values, push.state)
            recorder.model.execute(push.call, recorder.journal.written)
        traced.impose(traced, backlog.state)
        backlog.bound.clear()
        backlog.pushes.clear()
        if recorder.mirror:
            recorder.mirror.assume_changes()
