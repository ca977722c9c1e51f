"""A context's state as people read it: what differs from a new context."""

from ....formats import describe, gl
from ....formats.gl import enums, targets
from ....formats.gl.pixels import PACK_MODES, UNPACK_MODES
from ....formats.gl.targets import PIXEL_MAPS, TRANSFER_MODES
from ...reference import Model, Profile

_INITIAL = Model(Profile())


def state_of(model: Model) -> dict[str, str]:
    shown = {}
    for mode in (*UNPACK_MODES, *PACK_MODES, *TRANSFER_MODES):
        if model.setting(mode) != _INITIAL.setting(mode):
            shown[enums.name(mode)] = describe.value(model.setting(mode))
    for map in PIXEL_MAPS:
        if model.map_entries(map) != _INITIAL.map_entries(map):
            shown[enums.name(map)] = describe.value(model.map_entries(map))
    shown |= {enums.name(cap): "enabled" for cap in targets.SWITCHES if model.enabled(cap)}
    for target in targets.SCALED_TABLES:
        for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS):
            if (values := model.table_parameter(target, pname)) != _INITIAL.table_parameter(target, pname):
                shown[f"{enums.name(pname)} of {enums.name(target)}"] = describe.value(values)
    for target in (*targets.TABLE_TARGETS, *targets.PROXIES):
        if (table := model.table(target)).width:
            entries = describe.counted(table.width, "entry", "entries")
            shown[f"table of {enums.name(target)}"] = f"{entries} of {enums.name(table.internalformat)}"
    for target, binding in targets.BUFFER_BINDINGS.items():
        if buffer := model.bound_buffer(target):
            size = describe.counted(len(buffer.contents.data), "byte")
            mapped = ", mapped" if buffer.contents.mapped else ""
            shown[enums.name(binding)] = f"{buffer.name}, {size}{mapped}"
    for target, binding in targets.TEXTURE_BINDINGS.items():
        if name := model.bound(target).name:
            shown[enums.name(binding)] = f"{name}, on unit {model.unit}"
    if (matrix := model.color_matrix) is not None:
        shown["GL_COLOR_MATRIX"] = describe.value(tuple(matrix.ravel("F").tolist()))
    return shown
