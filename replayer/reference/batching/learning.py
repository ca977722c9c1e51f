"""Learns the effect of a shape by running one such call on the model."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TypeVar

from ....formats import batches, gl
from ....formats.gl import targets
from ....formats.gl.signatures import Function, Role
from ....formats.trace import NO_PAYLOAD, Call, Offset
from ..commands.attributes import STACK_DEPTH
from ..commands.buffers import BUFFER
from ..commands.core import Command
from ..commands.lists import LIST
from ..commands.texture_images import image_format
from ..commands.texture_objects import Level
from ..model import Model
from ..outcome import Memory, Outcome
from .effects import Action, Address, Binding, Box, ByFormat, Effect, finds_table, format_of, without_offsets
from .modes import ModeReader, Modes

T = TypeVar("T")

DEEPEST_PUSHES = 4  # within a stretch
_BINDING_QUERIES = frozenset(targets.TEXTURE_BINDINGS.values())
_LARGEST_OUTPUT = 1 << 20
_MOST_EFFECTS = 8192
_MOST_MODES = 256
_MOST_FAILURES = 8
_LONGEST_LIST = 64


def _calls_a_list(function: Function) -> bool:
    return function.role is Role.CALL_LIST and not function.takes_offsets


def _uses_only_modes(function: Function) -> bool:
    return function.sets_mode or function.role in (Role.SWITCH, Role.GET_ERROR) or not function.is_gl


class Effects:
    """Those that are known for one context. They are forgotten when they grow many, or may no longer hold."""

    def __init__(self, model: Model, tables_only: bool) -> None:
        self.model = model
        self.tables_only = tables_only
        self.sizes: list[int] = []  # the payload size of each kind
        self._kinds: dict[Hashable, int] = {}
        self._failures = Counter[int]()  # by kind, of late
        self._forget()

    def _forget(self) -> None:
        self.by_modes: dict[Modes, dict[int, Effect | ByFormat]] = defaultdict(dict)
        self._reader = ModeReader(self.model)
        self._saved: dict[int, tuple[object, Hashable]] = {}  # stack entries by identity, and what each has saved
        self._count = 0
        self._profile, self._learnt = self.model.profile, self.model.profile.answers.learnt

    def may_know(self, shape: Call) -> bool:
        function = shape.function
        if function.role is Role.TEXELS:
            return not shape.named["n"]
        if _uses_only_modes(function):
            return not (function.outputs and shape.args[0] in _BINDING_QUERIES)
        if function.binds_texture or (function.role is Role.TABLE and not function.copies):
            return True
        if self.tables_only:
            return False
        if function.draws_pixels:
            return not function.copies and shape.out is None
        uses_buffer, uses_stack = function.binds_buffer or function.writes_buffer, function.pushes or function.pops
        return uses_buffer or uses_stack or function.updates_texels or _calls_a_list(function)

    def begin_batch(self) -> list[int]:
        """Gives the kinds whose effects could not be learnt of late. They are tried again some batches later."""
        if len(self._kinds) > _MOST_EFFECTS:
            self._kinds, self.sizes, self._failures = {}, [], Counter()
            self._forget()
        self._failures = Counter({kind: count // 2 for kind, count in self._failures.items() if count > 1})
        return [kind for kind, count in self._failures.items() if count > _MOST_FAILURES]

    def kind_of(self, shape: Call, payload_size: int) -> int:
        """One number for a shape and a payload size, which holds at least until the next batch."""
        kind = self._kinds.setdefault((batches.shape_key(shape), payload_size), len(self._kinds))
        if kind == len(self.sizes):
            self.sizes.append(payload_size)
        return kind

    def modes(self) -> Modes | None:
        profile = self.model.profile
        if profile is not self._profile or profile.answers.learnt != self._learnt:
            self._forget()
        if self.tables_only and self.model.has_pixel_buffer:
            return None
        return self._reader.current()

    def learn(self, kind: int, call: Call, run: Callable[[], tuple[Outcome, T]]) -> T:
        """Notes what `run` does, which must execute the call on the model."""
        if self._count > _MOST_EFFECTS or len(self._reader) > _MOST_MODES:
            self._forget()
        before, reader = self.modes(), self._reader
        in_doubt = self._uses_a_table_in_doubt(call)
        popped = self.model.stack_of(call.function)[-1:] if call.function.pops else ()
        outcome, result = run()
        after = self.modes()
        if before and after and reader is self._reader and (outcome.missing or not in_doubt):
            if self._note(kind, _bare_effect(call, self.sizes[kind], outcome, before, after), outcome, *popped):
                self._count += 1
                self._failures.pop(kind, None)
            else:
                self._failures[kind] += 1
        return result

    def _uses_a_table_in_doubt(self, call: Call) -> bool:
        if not finds_table(call.function) or call.args[0] not in targets.TABLE_TARGETS:
            return False
        return format_of(self.model.table(call.named["target"])) is None

    def _note(self, kind: int, effect: Effect, outcome: Outcome, popped: object = None) -> bool:
        """Whether there is an effect that holds for later calls."""
        function, model = effect.shape.function, self.model
        if outcome.missing or _uses_only_modes(function):
            return not function.updates_texels and self._keep(kind, effect)
        if function.role is Role.TABLE:
            return self._has_its_pixels(effect) and self._note_table_call(kind, effect, outcome)
        if outcome.error != gl.NO_ERROR or not outcome.judged:  # a failure depends on which objects there are
            return False
        if function.binds_texture:
            effect.action, effect.address = Action.BIND, _binding(model, effect.target)
        elif function.binds_buffer:
            name, buffer = effect.shape.named["buffer"], model.bound_buffer(effect.target)
            effect.holds = lambda: model.objects[BUFFER, name] is buffer
        elif function.writes_buffer:
            return self._note_write(kind, effect)
        elif function.pushes:
            return self._note_push(kind, effect)
        elif function.pops:
            effect.action, saved = Action.POP, self._saved.get(id(popped), (None, None))[1]
            return saved is not None and self._keep_by_format(kind, effect, saved)
        elif _calls_a_list(function):
            return self._note_list(kind, effect)
        elif function.draws_pixels:
            if model.gathers(gl.HISTOGRAM) or model.gathers(gl.MINMAX) or not self._has_its_pixels(effect):
                return False
        else:
            return bool(outcome.new_images) and self._has_its_pixels(effect) and self._note_update(kind, effect)
        return self._keep(kind, effect)

    def _keep(self, kind: int, effect: Effect) -> bool:
        self.by_modes[effect.before][kind] = effect
        return True

    def _keep_by_format(self, kind: int, effect: Effect, format: Hashable) -> bool:
        level = effect.box.level if effect.box else None
        by_format = self.by_modes[effect.before].setdefault(kind, ByFormat(effect.address, level))
        assert isinstance(by_format, ByFormat)
        by_format.effects[format] = effect
        return True

    def _has_its_pixels(self, effect: Effect) -> bool:
        """Whether the call uses no bytes of a buffer, other than those that the call before has written."""
        function = effect.shape.function
        effect.placement = self.model.placement_of_data()
        if any(param.kind == "pixels" for param in function.outputs):
            return not self.model.bound_buffer(gl.PIXEL_PACK_BUFFER)
        if function.inputs and self.model.bound_buffer(gl.PIXEL_UNPACK_BUFFER):
            # An error may be the buffer's, in which case the write has failed too.
            return effect.from_buffer and _is_whole(effect) and not effect.outcome.error
        return not effect.from_buffer

    def _note_table_call(self, kind: int, effect: Effect, outcome: Outcome) -> bool:
        target = effect.target
        if target not in targets.TABLE_TARGETS or (outcome.changed and _passes_through_tables(self.model, target)):
            return False
        effect.address, table_format = _address(self.model, target), format_of(self.model.table(target))
        if not effect.needs_table:
            if outcome.changed:
                effect.action, effect.table_format = Action.LOAD, table_format
            return self._keep(kind, effect)
        if outcome.changed:
            effect.action = Action.PATCH
        elif isinstance(outcome.out, Memory):
            if outcome.out.undefined or outcome.out.size > _LARGEST_OUTPUT:
                return False
            effect.action, effect.output_size = Action.READ, outcome.out.size
        return self._keep_by_format(kind, effect, table_format)

    def _note_update(self, kind: int, effect: Effect) -> bool:
        model, args = self.model, effect.shape.named
        key = args["target"], args["level"]
        format = image_format(model.bound(effect.target), key)
        if not format or not effect.placement or not effect.placement.count or not _is_whole(effect):
            return False
        image = Level(*format)
        if not image.indexed and model.pipeline_active:  # then it depends on tables, or a histogram counts it
            return False
        effect.action, effect.address = Action.UPDATE, _binding(model, effect.target)
        effect.box = Box(key, image, effect.placement.shape)
        return self._keep_by_format(kind, effect, format)

    def _note_write(self, kind: int, effect: Effect) -> bool:
        args, buffer = effect.shape.named, self.model.bound_buffer(effect.target)
        if not buffer or effect.payload_size != args["size"]:
            return False
        effect.action, end = Action.WRITE, args["offset"] + args["size"]
        effect.holds = lambda: len(buffer.contents.data) >= end and not buffer.contents.mapped
        return self._keep(kind, effect)

    def _note_push(self, kind: int, effect: Effect) -> bool:
        model, function = self.model, effect.shape.function

        def holds() -> bool:
            """A pop binds by name, which may by now be another object's."""
            if len(model.stack_of(function)) + DEEPEST_PUSHES >= STACK_DEPTH:
                return False
            if function.client_state:
                return not effect.before.model.has_pixel_buffer
            return not any(map(model.is_deleted, model.bindings().values()))

        effect.action, effect.holds = Action.PUSH, holds
        if not holds():
            return False
        entry = model.stack_of(function)[-1]
        self._saved[id(entry)] = entry, effect.saved
        return self._keep(kind, effect)

    def _note_list(self, kind: int, effect: Effect) -> bool:
        key, objects = (LIST, effect.shape.named["name"]), self.model.objects
        commands = objects[key]
        if len(commands) > _LONGEST_LIST or not all(map(_is_a_step, commands)):
            return False
        spare = effect.before.fresh_model()
        for command in commands:
            assert isinstance(command, Command)
            spare.objects[key] = (command,)
            outcome = spare.execute(effect.shape, 0)
            if not _uses_only_modes(command.function):
                if not (step := _step(effect, command, spare, outcome)):
                    return False
                effect.steps += (step,)
        effect.holds = lambda: objects[key] is commands
        return self._keep(kind, effect)


def _is_a_step(command: object) -> bool:
    if not isinstance(command, Command) or command.missing:
        return False
    function = command.function
    is_load = function.loads_table and function.defines and not function.copies
    return function.sets_mode or function.binds_texture or (is_load and command.args["target"] in targets.TABLE_TARGETS)


def _step(called: Effect, command: Command, spare: Model, outcome: Outcome) -> Effect | None:
    """The effect of a bind or a load of a list, which has just run on the spare model."""
    function, target, modes = command.function, command.args["target"], ModeReader(spare).current()
    if outcome.error or not modes:
        return None
    shape = Call(function.name, (target, command.args["texture"]) if function.binds_texture else (target,))
    if function.binds_texture:
        return Effect(shape, None, called.outcome, modes, modes, Action.BIND, _binding(spare, target))
    table, address = spare.table(target), _address(spare, target)
    if table.otherwise or _passes_through_tables(spare, target):
        return None
    return Effect(shape, None, called.outcome, modes, modes, Action.LOAD, address, format_of(table), table=table)


def _binding(model: Model, target: int) -> Binding:
    return Binding(model.unit, targets.texture_target(target))


def _address(model: Model, target: int) -> Address:
    return _binding(model, target) if target in targets.PALETTED_TEXTURES else model.table_key(target)


def _passes_through_tables(model: Model, target: int) -> bool:
    """Such a load depends on the contents of other tables."""
    lookups = (gl.MAP_COLOR, *targets.IMAGING_TABLES)
    return target in targets.PALETTE_TARGETS and any(model.state[lookup] for lookup in lookups)


def _is_whole(effect: Effect) -> bool:
    """Whether its payload has all its pixels."""
    return bool(effect.placement and effect.payload_size and effect.placement.end <= effect.payload_size)


def _bare_effect(call: Call, size: int, outcome: Outcome, before: Modes, after: Modes) -> Effect:
    shape, payload = batches.split(without_offsets(call))
    out = Memory(outcome.out.size) if isinstance(outcome.out, Memory) else outcome.out
    outcome = replace(outcome, out=out, changed=[], new_images=[])
    if size != NO_PAYLOAD and call.function.inputs and isinstance(call.args[-1], Offset):
        return Effect(shape, size, outcome, before, after, from_buffer=True)
    return Effect(shape, None if payload is None else len(payload), outcome, before, after)
