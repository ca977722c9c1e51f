"""The shapes of call that posts name."""

from collections.abc import Hashable
from dataclasses import dataclass

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.signatures import Role
from ....formats.trace import Argument, Call, Offset
from ....replayer.drivers import own_calls
from ...wire import protocol
from ...wire.plans import Sink
from ...wire.program import decode_arguments
from ...wire.protocol import SHAPE_START
from ...wire.tracked import UNPACK_SKIPS
from ..context.uses import is_change
from .approvals import Approval, Modes

Binding = tuple[int, int]  # a unit and a target

_MOST_VARIANTS = 256


@dataclass(slots=True, eq=False)
class Shape:
    approval: Approval
    call: Call
    modes: Modes  # equal ones are mostly one object
    binding: Binding | None
    texture: int
    defines: Hashable  # the table or the image whose format and size the model must come to have; or None
    is_change: bool
    buffer: Hashable = None  # the pixel buffer that it uses
    buffer_size: int = 0
    offset: int = 0
    packs: bool = False

    @property
    def buffer_target(self) -> int:
        return gl.PIXEL_PACK_BUFFER if self.packs else gl.PIXEL_UNPACK_BUFFER


def shape_from(message: protocol.Shape, body: bytes | memoryview, approval: Approval) -> Shape:
    *skips, buffer, buffer_size = SHAPE_START.unpack_from(body)
    call, target = approval.call, approval.binding_target
    function, last = call.function, call.args[-1] if call.args else None
    given = decode_arguments(function, body[SHAPE_START.size :])
    args: tuple[Argument, ...] = given
    if isinstance(last, Offset):
        args = (*args[:-1], Offset(given[-1]))
    elif isinstance(last, tuple):
        args = (
            *args[:-1],
            own_calls.unpack_numbers(bytes(body[SHAPE_START.size + 8 * len(args) :]), function.params[-1].kind),
        )
    elif args and function.params[-1].size is not None:
        args = (*args[:-1], last) if len(function.inputs) < 2 else call.args
    call = Call(call.name, args, error=call.error, out=call.out, ret=call.ret, added=call.added)
    modes = _modes(approval, (message.unit, buffer, *skips))
    binding = (message.unit, target) if target else None
    shape = Shape(
        approval, call, modes, binding, message.texture, _defined(approval, message.texture), is_change(function)
    )
    if isinstance(last, Offset):
        shape.buffer, shape.buffer_size = (id(approval.recorder.group), buffer), buffer_size
        shape.offset, shape.packs = given[-1], bool(function.outputs)
    return shape


def _modes(approval: Approval, key: tuple[int, ...]) -> Modes:
    if key not in approval.modes:
        if len(approval.modes) >= _MOST_VARIANTS:
            approval.modes.clear()
        (unit, buffer, *skips), settings = key, dict(approval.settings)
        if approval.call.function.inputs:
            settings.update(zip(UNPACK_SKIPS, skips, strict=True))
        if approval.binding_target:
            settings[gl.ACTIVE_TEXTURE] = gl.TEXTURE0 + unit
        settings |= {binding: buffer for binding in targets.BUFFER_TARGETS if settings.get(binding)}
        approval.modes[key] = tuple(settings.items())
    return approval.modes[key]


def _defined(approval: Approval, texture: int) -> Hashable:
    call, recorder = approval.call, approval.recorder
    owner = id(recorder.group) if texture else id(recorder)
    if (
        not call.function.defines
        or approval.terms.error
        or call.args[0] in (*targets.PROXIES, *targets.ARRAY_DIMENSIONS)
    ):
        return None
    if call.function.role is Role.IMAGE:
        return owner, texture, *call.args[:2]
    if approval.terms.sink != Sink.TABLE or call.function.role is not Role.TABLE:
        return None
    return (
        owner,
        approval.settings[gl.ACTIVE_TEXTURE] if call.args[0] == gl.TEXTURE_COLOR_TABLE_SGI else texture,
        call.args[0],
    )
