"""Follows one run, and notes each state of its tables, modes and images.

A state is what a command sets, wherever its pixels come from and whether or not a list runs it. So the names of
textures, buffers and lists play no part.
"""

import sys
from bisect import bisect_right
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....formats import batches, gl
from ....formats.gl import targets
from ....formats.gl.pixels import Placement
from ....formats.gl.signatures import Function, Role
from ....formats.landmarks import landmarks
from ....formats.trace import Call, Context, Trace
from ...drivers.sharing import ShareGroups
from ...reference import Answers, Command, Effect, Machine, Model, Outcome, Payload, Stretch, Walker, with_indices
from ..leaving_out import LEFT_OUT, Omissions
from ..pairs.sides import ExecutedCall
from .log import Log, State

_SETTING_ROLES = (Role.TABLE, Role.IMAGING, Role.PIXEL_MAP, Role.SWITCH, Role.TRANSFER, Role.MATRIX, Role.IMAGE)
_SUBJECT_PARAMETERS = ("target", "cap", "pname", "map", "level", "start", "count", "xoffset", "yoffset", "zoffset")
_SHARED = gl.SHARED_TEXTURE_PALETTE_EXT
_SAMPLE_BYTES = 64


def _sets_state(function: Function) -> bool:
    if function.outputs or function.returns != "void":
        return False
    return function.role in _SETTING_ROLES or function.sets_storage


class _Setting(NamedTuple):
    """What holds for all commands of one shape."""

    label: int
    subject: int
    target: int  # at which its texture is bound, or that of its table
    is_image: bool
    part: Hashable  # for a load of a palette, which entries; () for all


def _setting_of(shape: Call) -> _Setting:
    function, args = shape.function, shape.named
    family = "enable" if "cap" in args else function.role if function.role is Role.MATRIX else function.method
    target = targets.texture_target(args.get("target", 0))
    part = (args["start"], args.get("count", args.get("width"))) if "start" in args else ()
    return _Setting(
        hash((function.core_name, repr(shape.args), shape.error or 0, shape.source)),
        hash((family, *(args.get(name, 0) for name in _SUBJECT_PARAMETERS))),
        target,
        function.role is Role.IMAGE,
        part if function.loads_table and target in targets.PALETTE_TARGETS and not shape.error else None,
    )


@dataclass(slots=True)
class _Sequence:
    """The states of one subject. One that the frame before had too is no step, since that frame may be repeated."""

    number: int  # in the order in which the run begins them
    frame: int = -1
    now: set[int] = field(default_factory=set)
    earlier: set[int] = field(default_factory=set)
    stepped: int | None = None  # the state of the last step
    pixels: bytes = b""  # of that state
    latest: int = 0
    position: int = 0  # of the latest


class Run:
    """For the `wanted` positions and states, it also keeps the commands."""

    def __init__(self, log: Log, omissions: Omissions, has_uses: bool, wanted: Iterable[tuple[int, int]] = ()) -> None:
        self.commands: dict[tuple[int, int], ExecutedCall | None] = dict.fromkeys(wanted)
        self._log, self._omissions, self._has_uses = log, omissions, has_uses
        self._sequences: dict[Hashable, _Sequence] = {}
        self._palettes: dict[Hashable, dict[Hashable, int]] = {}  # the state of each part, by texture or context
        self._first_palettes: dict[Hashable, int] = {}  # by texture, which is known by that and not by its name
        self._images: dict[Hashable, int] = {}  # the latest state, by texture
        self._groups = ShareGroups()
        self._frame = self._frame_end = -1
        self._running: Model | None = None  # the one that a call of the trace is running on

    def follow(self, trace: Trace) -> None:
        note = self._note_command

        class Noting(Model):
            def run(self, command: Command) -> None:
                super().run(command)
                note(self, command)

        self._frame_ends = landmarks(trace).frame_ends
        self.machine = Machine(trace.header, Answers(), Noting)
        walker = Walker(self.machine, tables_only=True)
        for position, item in with_indices(trace.items):
            self._groups.of(item)
            if isinstance(item, Context):
                self.machine.switch(item)
            else:
                walker.visit(item, position, self)
            self._log.store_if_full()
        for sequence in self._sequences.values():
            self._end_frame(sequence)
        self._log.store()

    def visit_call(self, call: Call, position: int) -> tuple[Outcome, None]:
        self._running = None if _is_skipped(call) else self.machine.model(call.context)
        outcome = self.machine.execute(call, position)
        if self._running and self._has_uses and call.function.role is Role.USE:
            self._note_use(call, self._running)
        self._running = None  # stretches run commands on spare models
        return outcome, None

    def _note_command(self, model: Model, command: Command) -> None:
        if model is not self._running:
            return
        if command.function.deletes_textures:
            for name in filter(None, command.args["textures"] or ()):
                self._first_palettes.pop(self._texture(model.call.context, 0, name), None)
        if not _sets_state(command.function):
            return
        data, call, position = command.args.get("data"), model.call, model.outcome.index or 0
        args = (_bytes_of(each) if isinstance(each, Payload) else each for each in command.args.values())
        error = None if model.list_depth else call.error
        made = Call(command.function.name, tuple(args), call.context, error, source=command.source)
        if not self._omissions.has_call(made):
            shape, payload = batches.split(made)
            setting = _setting_of(shape)
            name = model.bound(setting.target).name if setting.target in targets.TEXTURE_BINDINGS else 0
            placement = data.placement if isinstance(data, Payload) else None
            self._note(shape, setting, payload or b"", position, name, model, placement)

    def doubts(self, stretch: Stretch) -> Iterable[int]:
        return ()

    def visit_stretch(self, stretch: Stretch, first: int) -> None:
        noted = (each for each in stretch.counts if not _is_skipped(each.shape))
        settings = {each: _setting_of(each.shape) for each in noted if _sets_state(each.shape.function)}
        uses = {each for each in stretch.counts if each.shape.function.role is Role.USE and self._has_uses}
        binds = {each: each.shape.args[1] for each in stretch.counts if each.shape.function.binds_texture}
        names = {each.address: _name_bound(each, stretch) for each in settings}
        for position, (effect, payload) in enumerate(zip(stretch.effects, stretch.payloads, strict=True), first):
            if effect in binds:
                names[effect.address] = binds[effect]
            elif setting := settings.get(effect):
                name, modes = names[effect.address], effect.after.model
                self._note(effect.shape, setting, payload, position, name, modes, effect.placement)
            elif effect in uses and not _is_skipped(effect.shape):
                self._note_use(effect.shape, effect.after.model)

    def _texture(self, context: int, target: int, name: object) -> Hashable:
        return (self._groups.by_context[context], None, name) if name else (context, target)

    def _note(
        self,
        shape: Call,
        setting: _Setting,
        payload: bytes,
        position: int,
        name: object,
        modes: Model,
        placement: Placement | None,
    ) -> None:
        state, context = setting.label ^ hash(payload), shape.context
        owner = self._texture(context, setting.target, name) if setting.is_image or setting.part is not None else None
        if setting.part is not None and setting.target != _SHARED:
            if setting.part:  # the same entries in another texture's palette are another state
                state ^= hash((self._first_palettes.get(owner, 0), "patched"))
            else:
                self._first_palettes.setdefault(owner, state)
        self._note_state(setting, state, owner if setting.is_image else context, payload, position)
        if self.commands and (position, state) in self.commands:
            call = shape.with_payload(payload if shape.takes_payload else None)
            self.commands[position, state] = ExecutedCall(call, position, Outcome(), placement)
        if setting.is_image and not shape.named.get("level"):
            self._images[owner] = state
        elif setting.part:
            self._palettes.setdefault(owner, {})[setting.part] = state
        elif setting.part is not None:
            self._palettes[owner] = {(): state}
        if not self._has_uses and owner in self._images:  # then any change may have been drawn
            self._note_draw(owner, context, modes)

    def _note_state(self, setting: _Setting, state: int, owner: Hashable, payload: bytes, position: int) -> None:
        if position >= self._frame_end:
            self._move_to(position)
        if (sequence := self._sequences.get(key := (setting.subject, owner))) is None:
            sequence = self._sequences[key] = _Sequence(len(self._sequences))
        if sequence.frame != self._frame:
            self._end_frame(sequence)
            sequence.frame, sequence.now, sequence.earlier = self._frame, set(), sequence.now
        if state not in sequence.now:
            sequence.now.add(state)
            if state not in sequence.earlier:
                pixels = payload if setting.is_image else b""
                if state not in self._log.states:
                    sample = pixels[:: len(pixels) // _SAMPLE_BYTES | 1]
                    facts = setting.subject, sequence.number, setting.is_image, sample, sequence.stepped, position
                    self._log.states[state] = State(*facts)
                self._step(sequence, state, position, pixels)
        sequence.latest = state
        sequence.position = self._log.last_positions[state] = position

    def _move_to(self, position: int) -> None:
        """In a trace without frames, each call is one."""
        ends = self._frame_ends
        self._frame = bisect_right(ends, position) if ends else position
        self._frame_end = ends[self._frame] if self._frame < len(ends) else sys.maxsize if ends else position + 1

    def _end_frame(self, sequence: _Sequence) -> None:
        """What a frame leaves is a state that the run has come to."""
        if sequence.now and sequence.latest != sequence.stepped:
            self._step(sequence, sequence.latest, sequence.position, b"")

    def _step(self, sequence: _Sequence, state: int, position: int, pixels: bytes) -> None:
        if sequence.stepped is not None and (sequence.stepped, state) not in self._log.steps:
            self._log.steps[sequence.stepped, state] = position, _distance(sequence.pixels, pixels)
        sequence.stepped, sequence.pixels = state, pixels

    def _note_use(self, use: Call, modes: Model) -> None:
        args = use.named
        if (texture := self._texture(use.context, args["target"], args["texture"])) in self._images:
            self._note_draw(texture, use.context, modes)

    def _note_draw(self, texture: Hashable, context: int, modes: Model) -> None:
        parts = self._palettes.get((context, _SHARED) if modes.enabled(_SHARED) else texture, {})
        if parts or self._has_uses:
            draw = self._images[texture], hash(frozenset(parts.values()))
            self._log.draws.setdefault(draw, next(reversed(parts.values()), 0))


def _is_skipped(call: Call) -> bool:
    return call.is_probe or call.added == LEFT_OUT


def _name_bound(effect: Effect, stretch: Stretch) -> object:
    """Before the stretch, at the target of a call on a palette."""
    target = effect.shape.args[0] if effect.address else None
    return (
        stretch.model.bound(effect.target, effect.before.model.unit).name if target in targets.TEXTURE_BINDINGS else 0
    )


def _bytes_of(data: Payload) -> bytes | None:
    return None if data.memory is None else bytes(data.memory)


def _distance(before: bytes, after: bytes) -> int | None:
    """How much an image has changed."""
    if not before or len(before) != len(after):
        return None
    a, b = np.frombuffer(before, np.uint8), np.frombuffer(after, np.uint8)
    return int((np.maximum(a, b) - np.minimum(a, b)).sum(dtype=np.int64))
