"""The shapes of call that posts name."""

import struct
from collections.abc import Hashable
from dataclasses import dataclass

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call
from ...wire import protocol
from ...wire.program import decode_arguments
from ...wire.tracked import UNPACK_SKIPS
from ..context.uses import is_change
from .approvals import Approval, Modes

Binding = tuple[int, int]  # a unit and a target

_SKIPS = struct.Struct("<3Q")
_MOST_VARIANTS = 256


@dataclass(slots=True, eq=False)
class Shape:
    approval: Approval
    call: Call
    modes: Modes  # equal ones are mostly one object
    binding: Binding | None
    texture: int
    overwrites: Hashable  # the table or the image that it loads, which the model must come to have; or None
    part: Hashable  # for a sub-table, which entries of that
    is_change: bool
    defines_indices: tuple[int, int] | None  # of the texture with this target and name


def shape_from(message: protocol.Shape, body: bytes | memoryview, approval: Approval) -> Shape:
    call, target = approval.call, approval.binding_target
    if call.function.inputs:  # whose place and size may be other than those that were approved
        args = (*decode_arguments(call.function, body[_SKIPS.size :])[:-1], call.args[-1])
        call = Call(call.name, args, error=call.error)
    elif call.function.deletes_textures:
        call = Call(call.name, (1, (message.texture,)), error=call.error)
    modes = _modes(approval, message.unit, _SKIPS.unpack_from(body))
    binding = (message.unit, target) if target else None
    part = call.args[1:3] if call.function.loads_table and call.function.updates else None
    overwrites = _overwritten(approval, message.texture)
    indexed = (target, message.texture) if target and approval.terms.effect == protocol.Effect.DEFINE_LEVEL else None
    return Shape(approval, call, modes, binding, message.texture, overwrites, part, is_change(call.function), indexed)


def _modes(approval: Approval, unit: int, skips: tuple[int, ...]) -> Modes:
    key = unit, *skips
    if key not in approval.modes:
        if len(approval.modes) >= _MOST_VARIANTS:
            approval.modes.clear()
        settings = dict(approval.settings)
        if approval.call.function.inputs:
            settings.update(zip(UNPACK_SKIPS, skips, strict=True))
        if approval.binding_target:
            settings[gl.ACTIVE_TEXTURE] = gl.TEXTURE0 + unit
        approval.modes[key] = tuple(settings.items())
    return approval.modes[key]


def _overwritten(approval: Approval, texture: int) -> Hashable:
    call, recorder = approval.call, approval.recorder
    owner = id(recorder.group) if texture else id(recorder)
    if approval.terms.effect == protocol.Effect.DEFINE_LEVEL:
        return owner, texture, *call.args[:2]
    if not call.function.loads_table or call.args[0] in targets.PROXIES:
        return None
    if call.args[0] == gl.TEXTURE_COLOR_TABLE_SGI:
        return owner, approval.settings[gl.ACTIVE_TEXTURE], call.args[0]
    return owner, texture, call.args[0]
