"""Writes posted calls to the trace in batches, with the settings that they read.

The model costs tens of microseconds a call, so it is left behind. Only when the host is about to need
it does it get the calls whose effect has lasted: the last shape of each table and image, and open pushes.
"""

import enum
import functools
import struct
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ....formats import batches, gl
from ....formats.gl import targets
from ....formats.trace import NO_PAYLOAD, STATE, Batch, Call, Room
from ...wire.plans import Sink, Source
from ...wire.protocol import TABLE, Action, Constant, Occasion, Used
from ..context.capture import rectangle_of
from ..context.recorder import Recorder
from ..context.uses import Uses
from .approvals import Modes
from .backlog import Backlog, Push, texture_key
from .frames_and_callers import FrameEnds
from .shapes import Binding, Shape
from .states import State
from .traced import Key, TracedSettings, setter, settings_in


class Kind(enum.Enum):
    PLAIN = enum.auto()
    POLL = enum.auto()
    PUSH = enum.auto()
    POP = enum.auto()
    DELETE = enum.auto()
    USE = enum.auto()
    SETTINGS = enum.auto()
    CALLED = enum.auto()


_PLAIN, _INDICES = Kind.PLAIN, int(Sink.INDICES)
_MOST_CALLS = 4096  # that are kept from one batch to the next


@functools.cache
def _activating(unit: int) -> Modes:
    return ((gl.ACTIVE_TEXTURE, gl.TEXTURE0 + unit),)


@dataclass(slots=True, eq=False)
class PostGroup:
    """All posts of one shape with the same errors."""

    kind: Kind
    backlog: Backlog
    call: Call
    number: int  # of that call among the batch's shapes
    shape: Shape | None = None
    binder: int | None = None  # the number of the call that binds its texture
    mover: int | None = None  # and of the one that takes its pixels into the buffer or out of it
    used: Used | None = None
    occasion: int = 0
    has_payload: bool = False
    has_source: bool = False
    defines: Hashable = None
    others: dict[Hashable, int] = field(default_factory=dict)  # the numbers of further calls that it has needed


class PostWriter:
    def __init__(self, states: dict[Recorder, State], frame_ends: FrameEnds, uses: Uses, recording: bool) -> None:
        self._uses = uses
        self._states, self._frame_ends, self._recording = states, frame_ends, recording
        self._backlogs: dict[Recorder, Backlog] = {}
        self._backlog: Backlog | None = None  # whose calls are in the batch
        self._lasting: dict[Hashable, PostGroup] = {}
        self._indexed: dict[Hashable, bool] = {}
        self._buffer_sizes: dict[Hashable, int] = {}
        self.groups: dict[Hashable, PostGroup] = {}  # for the caller to find them again, while they hold
        self._forget_groups()
        self.start_batch([])

    def _forget_groups(self) -> None:
        self.groups.clear()
        self._calls: list[Call] = []
        self._setters: dict[tuple[Key, float], int] = {}
        self._movers: dict[Hashable, int] = {}

    def start_batch(self, payloads: list[bytes]) -> None:
        if len(self._calls) > _MOST_CALLS or any(call.source for call in self._calls):
            self._forget_groups()
        self._payloads = payloads
        self._rows: list[int] = []  # for each call, its number and its payload's
        self._starts: list[int] = []  # for each post, how long that was before it

    def group(self, kind: Kind, recorder: Recorder, call: Call, shape: Shape | None = None) -> PostGroup:
        if recorder not in self._backlogs:
            state, written = self._states[recorder], recorder.journal.written_since_poll
            self._backlogs[recorder] = Backlog(
                recorder, recorder.journal, TracedSettings(recorder), state, written, self._indexed
            )
        group = PostGroup(kind, self._backlogs[recorder], call, self._number(call), shape)
        if shape:
            terms = shape.approval.terms
            has_pixels = (terms.source == Source.MEMORY and call.function.inputs) or (
                terms.sink == Sink.MEMORY and not call.error
            )
            group.has_payload = bool(has_pixels) and self._recording
            group.has_source = terms.source == Source.FRAMEBUFFER and self._recording
            group.defines = None if call.error and terms.action == Action.EMULATE else shape.defines
        return group

    def with_source(self, group: PostGroup, source: bytes) -> PostGroup:
        call = replace(group.call, source=source)
        return replace(group, call=call, number=self._number(call), others={})

    def _number(self, call: Call) -> int:
        self._calls.append(call)
        return len(self._calls) - 1

    def enter(self, groups: Iterable[PostGroup], payloads: Iterable[int]) -> None:
        """This loop runs for every post, so its usual path calls nothing."""
        rows, starts, lasting, uses = self._rows, self._starts, self._lasting, self._uses
        for group, payload in zip(groups, payloads, strict=True):
            backlog, shape = group.backlog, group.shape
            if backlog is not self._backlog:
                self.write()
                self._backlog = backlog
            starts.append(len(rows))
            if shape is None or group.kind is not _PLAIN:
                self._enter_other(group, payload)
                continue
            if not backlog.journal.in_list:
                if backlog.held_back:
                    group = self._after_held_back(group)
                if id(shape.modes) not in backlog.met:
                    self._set_modes(backlog, shape.modes)
                if shape.binding and backlog.traced[shape.binding] != shape.texture:
                    backlog.traced[shape.binding] = shape.texture
                    if group.binder is None:
                        group.binder = self._binder(backlog, shape.binding, shape.texture)
                    rows += group.binder, NO_PAYLOAD
                if group.call.source is not None:
                    self._note_source(group, shape, group.call.source)
                if shape.buffer and self._recording:
                    self._enter_buffered(group, shape, payload)
                else:
                    rows += group.number, payload
            elif backlog.held_back:
                self._enter_pushes(backlog)
            backlog.reached, backlog.written_since_poll = shape.approval.after, True
            if uses and shape.is_change:
                uses.clear()
            if group.defines:
                lasting[group.defines] = group
                if shape.binding and shape.approval.terms.sink == _INDICES:
                    self._indexed[texture_key(backlog.recorder, shape.binding[1], shape.texture)] = True

    def _note_source(self, group: PostGroup, shape: Shape, source: bytes) -> None:
        live = group.backlog.recorder.live
        before = live.framebuffer
        live.note_read(rectangle_of(group.call), source, shape.approval.bits)
        if (after := live.framebuffer) is not before:  # which holds for a whole batch
            live.framebuffer = before
            self.write()
            live.framebuffer = after

    def _enter_buffered(self, group: PostGroup, shape: Shape, payload: int) -> None:
        """The pixels get a call of their own, which puts them into the buffer or takes them out."""
        if self._buffer_sizes.get(shape.buffer) != shape.buffer_size:
            self._size_buffer(group, shape)
        if payload == NO_PAYLOAD or not self._payloads[payload]:
            self._rows += group.number, NO_PAYLOAD
            return
        if group.mover is None:
            group.mover = self._mover(shape, len(self._payloads[payload]))
        if shape.packs:
            self._rows += group.number, NO_PAYLOAD, group.mover, payload
        else:
            self._rows += group.mover, payload, group.number, NO_PAYLOAD

    def _mover(self, shape: Shape, size: int) -> int:
        place = shape.buffer_target, shape.offset, size
        if place not in self._movers:
            written = Call("glBufferSubData", (*place, b""), added=STATE)
            read = Call("glGetBufferSubData", (*place, Room(size)), error=gl.NO_ERROR, out=b"", added=STATE)
            self._movers[place] = self._number(read if shape.packs else written)
        return self._movers[place]

    def _size_buffer(self, group: PostGroup, shape: Shape) -> None:
        backlog, target, size = group.backlog, shape.buffer_target, shape.buffer_size
        binding = targets.BUFFER_BINDINGS[target]
        backlog.traced.impose({binding: backlog.traced[binding]}, backlog.reached)
        contents = backlog.journal.buffer(target).contents
        if contents.mapped:
            self._rows += self._number(Call("glUnmapBuffer", (target,), added=STATE)), NO_PAYLOAD
        sizing = Call("glBufferData", (target, size, None, gl.STREAM_DRAW), added=STATE)
        if len(contents.data) != size:
            self._rows += self._number(sizing), NO_PAYLOAD
        backlog.recorder.model.execute(sizing, backlog.journal.written)  # so that it knows none of the bytes
        self._buffer_sizes[shape.buffer] = size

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

    def _enter_pushes(self, backlog: Backlog) -> None:
        """Those that were waiting for a call."""
        journal = backlog.journal
        current = journal.process_writer.caller
        for push, caller in journal.pushes:
            if not journal.in_list:
                journal.process_writer.called_from(caller, self.waiting)
                self._rows += self._number(push), NO_PAYLOAD
            backlog.pushes.append(Push(push, dict(backlog.traced), backlog.reached))
        journal.process_writer.called_from(current, self.waiting)
        journal.pushes, backlog.held_back = [], bool(journal.pending)

    def _after_held_back(self, group: PostGroup) -> PostGroup:
        """Enters the pushes, and gives the call the pending error."""
        self._enter_pushes(group.backlog)
        return self._stamped(group)

    def _stamped(self, group: PostGroup) -> PostGroup:
        journal = group.backlog.recorder.journal
        if not journal.pending or journal.in_list:
            return group
        call = journal.stamp(replace(group.call))
        return replace(group, call=call, number=self._number(call), others={})

    def _enter_settings(self, backlog: Backlog, occasion: int, payload: bytes) -> None:
        (modes, bindings), traced = settings_in(payload), backlog.traced
        if backlog.held_back:
            self._enter_pushes(backlog)
        first = len(self._rows)
        for binding, name in bindings:
            if traced[binding] != name or (occasion == Occasion.IN_DOUBT and name < Constant.ORPHAN):
                self._set_modes(backlog, _activating(binding[0]))
                traced[binding] = name
                self._rows += self._binder(backlog, binding, name), NO_PAYLOAD
        if occasion == Occasion.IN_DOUBT:
            traced.update((pname, None) for pname, _ in modes if traced[pname] is not None)
        if occasion == Occasion.IN_DOUBT or id(modes) not in backlog.met:
            self._set_modes(backlog, modes)
        if occasion == Occasion.AFTER_LISTS:
            del self._rows[first:]
        backlog.journal.in_list |= occasion == Occasion.BEFORE_LISTS

    def _enter_call_of_lists(self, group: PostGroup, payload: bytes) -> None:
        backlog = group.backlog
        if backlog.held_back:
            self._enter_pushes(backlog)
        backlog.journal.in_list, backlog.written_since_poll = False, True
        group = self._stamped(group)
        if payload not in group.others:
            number, *names = struct.unpack(f"<{len(payload) // 4}I", payload)
            function = TABLE[number]
            args = (len(names), gl.UNSIGNED_INT, tuple(names)) if function.takes_offsets else tuple(names)
            group.others[payload] = self._number(replace(group.call, name=function.name, args=args))
        self._rows += group.others[payload], NO_PAYLOAD
        self._uses.clear()

    def _enter_other(self, group: PostGroup, payload: int) -> None:
        backlog, journal = group.backlog, group.backlog.recorder.journal
        if group.kind is Kind.SETTINGS:
            self._enter_settings(backlog, group.occasion, self._payloads[payload])
        elif group.kind is Kind.CALLED:
            self._enter_call_of_lists(group, self._payloads[payload])
        elif group.used:
            units = backlog.reached.imaging.texture_table_units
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
        if not backlog.journal.in_list:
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
            backlog.recorder.textures.forget(group.call.named.get("textures", ()))
            self._indexed.clear()
            for each in self._backlogs.values():
                each.traced, each.met = TracedSettings(each.recorder), {}
        backlog.reached = group.shape.approval.after

    def write(self) -> None:
        self._frame_ends.note(np.array(self._starts, np.int64) // 2)
        self._starts.clear()
        if self._rows and self._backlog and self._recording:
            rows = np.array(self._rows).reshape(-1, 2)
            batch = Batch(self._calls, self._payloads, rows[:, 0], rows[:, 1])
            self._backlog.journal.write_as_it_is(batches.without_unused(batch))
        self._rows.clear()

    def settle(self) -> None:
        """Brings the models up to date."""
        self._update_models()
        for recorder, backlog in self._backlogs.items():
            self._states[recorder] = backlog.reached
            recorder.journal.written_since_poll = backlog.written_since_poll
        self._backlogs, self._backlog = {}, None
        self._forget_groups()
        self._buffer_sizes.clear()
        self._indexed.clear()

    def _update_models(self) -> None:
        for group in self._lasting.values():
            assert group.shape
            group.backlog.execute(group.shape, group.call)
        self._lasting.clear()
        for backlog in self._backlogs.values():
            backlog.update_model()
