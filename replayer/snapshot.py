"""A context's state as people read it: what differs from a new context."""

from ..formats import describe, enums, gl, targets
from ..formats.pixels import PACK_MODES, UNPACK_MODES
from .reference.context import Model
from .reference.matrix import IDENTITY
from .reference.profile import Profile
from .reference.transfer import PIXEL_MAPS, TRANSFER_MODES

_INITIAL = Model(Profile()).state
_MODES = (*UNPACK_MODES, *PACK_MODES, *TRANSFER_MODES, *PIXEL_MAPS)
_PER_TABLE = [
    (pname, target) for target in targets.SCALED_TABLES for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS)
]


def state_of(model: Model) -> dict[str, str]:
    state = model.state
    shown = {enums.name(mode): describe.value(state[mode]) for mode in _MODES if state[mode] != _INITIAL[mode]}
    shown |= {enums.name(cap): "enabled" for cap in targets.SWITCHES if state.get(model.switch_key(cap))}
    for pname, target in _PER_TABLE:
        if state[pname, target] != _INITIAL[pname, target]:
            shown[f"{enums.name(pname)} of {enums.name(target)}"] = describe.value(state[pname, target])
    for target in (*targets.TABLE_TARGETS, *targets.PROXIES):
        if (table := model.table(target)).width:
            entries = describe.counted(table.width, "entry", "entries")
            shown[f"table of {enums.name(target)}"] = f"{entries} of {enums.name(table.internalformat)}"
    for target, binding in targets.BUFFER_BINDINGS.items():
        if buffer := state[target]:
            size = describe.counted(len(buffer.contents.data), "byte")
            shown[enums.name(binding)] = f"{buffer.name}, {size}" + ", mapped" * buffer.contents.mapped
    for target, binding in targets.TEXTURE_BINDINGS.items():
        if name := model.bound(target).name:
            shown[enums.name(binding)] = f"{name}, on unit {model.unit}"
    if state[gl.COLOR_MATRIX] is not IDENTITY:
        shown["GL_COLOR_MATRIX"] = describe.value(tuple(state[gl.COLOR_MATRIX].ravel("F").tolist()))
    return shown
