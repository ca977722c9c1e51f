"""Decides whether calls like one that was just recorded can be made without the host, and how.

The reference would treat any other call with the same key (native/routing/approvals.c) as it has treated this one.
"""

import struct

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.signatures import STRUCT_CODES, Role
from ....formats.trace import Offset, Room
from ...emulation.planning import Plan
from ...wire.plans import Effect, Sink, Source
from ...wire.protocol import Action, Approve
from ..context.capture import Capture
from ..context.recorder import Recorder

_DRIVER_ERRORS = (gl.NO_ERROR, gl.INVALID_ENUM, gl.INVALID_OPERATION)  # a driver without tables raises the last two


def terms_for(recorder: Recorder, capture: Capture, emulated: bool) -> Plan | None:
    call, function = capture.call, capture.call.function
    bare = Approve(Action.EMULATE if emulated else Action.DRIVER)
    if not _stays_the_same(recorder, capture, emulated):
        return None
    if capture.refused:  # and so nothing has changed
        return Plan(call, bare._replace(error=call.error or 0)) if emulated and not function.outputs else None
    if capture.outcome.error or call.error not in (_DRIVER_ERRORS[:1] if emulated else _DRIVER_ERRORS):
        return None
    if function.asks:
        size = len(call.out) * struct.calcsize(STRUCT_CODES[function.outputs[0].kind]) if call.out else 0
        return Plan(call, bare._replace(effect=Effect.ANSWER, size=size, error=call.error or 0))
    if call.error and function.outputs and not isinstance(call.args[-1], Room):
        return None
    if not capture.plans:
        is_proxy = function.role is Role.TABLE and function.takes_proxy and call.args[0] in targets.PROXIES
        return (
            Plan(call, bare) if function.sets_mode or function.pops or function.deletes_textures or is_proxy else None
        )
    plan, *others = capture.plans
    return None if others or not _can_be_posted(recorder, capture, plan.terms) else plan


def _stays_the_same(recorder: Recorder, capture: Capture, emulated: bool) -> bool:
    """Whether the key has all that the call's outcome depends on."""
    call, target = capture.call, capture.call.named.get("target")
    has_offset = any(isinstance(arg, Offset) for arg in call.args)
    if (has_offset and (capture.refused or not capture.plans)) or (
        capture.refused and call.function.role is Role.MATRIX
    ):
        return False
    if recorder.inherited and not emulated and target in targets.PALETTE_TARGETS and not call.function.defines:
        return recorder.model.table(target).origin is not None and not call.function.outputs
    return target not in (gl.PROXY_TEXTURE_COLOR_TABLE_SGI, gl.PROXY_HISTOGRAM) and not (
        target in targets.PROXIES and call.function.role is not Role.TABLE
    )


def _can_be_posted(recorder: Recorder, capture: Capture, terms: Approve) -> bool:
    model, call, settings = recorder.model, capture.call, recorder.live.settings
    reads, has_level = terms.source == Source.FRAMEBUFFER, call.function.has_level
    if model.driver_has_imaging and model.pipeline_active and (reads or (has_level and terms.action == Action.EMULATE)):
        return False  # only the host can take the driver's stages out of the way
    if (
        reads
        and recorder.live.reads_apart
        and settings[gl.READ_FRAMEBUFFER_BINDING] != settings[gl.DRAW_FRAMEBUFFER_BINDING]
    ):
        return False
    if terms.sink == Sink.MEMORY:
        placement = capture.placements["room"]
        return bool(placement.count) and (
            placement.dense or (terms.action == Action.EMULATE and not isinstance(call.args[-1], Offset))
        )
    if not has_level or call.args[0] not in targets.DIMENSIONS:
        return True
    level, texture = model.level(call.named["target"], call.named["level"]), model.bound(call.named["target"])
    if not level or level.border:
        return False
    return level.indexed or (not texture.indexed and (call.function.defines or not capture.retagged))
