"""A snapshot for programs. docs/inspecting.md describes the keys."""

import json
import math
from collections.abc import Iterable
from typing import Any

from ...formats import gl
from ...formats.gl import enums
from ...formats.landmarks import Landmarks
from ..reference import Doubt
from .contents import ImageState, TableState
from .setters import Setter
from .snapshot import ContextState, Setting, Snapshot, TextureState

VERSION = 1
Json = dict[str, Any]


def render(snapshot: Snapshot) -> str:
    marks = snapshot.marks
    document = {
        "version": VERSION,
        "trace": snapshot.trace,
        "call": snapshot.calls - 1 if snapshot.calls else None,
        "frame": snapshot.frame,
        "current_context": snapshot.current,
        "contexts": [_context(context, marks) for context in snapshot.contexts],
        "textures": [_texture(texture, marks) for texture in snapshot.textures],
    }
    return json.dumps(document, allow_nan=False) + "\n"


def _context(state: ContextState, marks: Landmarks) -> Json:
    groups = {
        "enables": state.enables,
        "storage": state.storage,
        "transfer": state.transfer,
        "bindings": state.bindings,
    }
    return {
        "context": state.number,
        "label": state.context.label,
        "shares": state.context.shares,
        "missing_extensions": state.missing,
        "tables": [_table(table, marks) for table in state.tables],
        **{group: [_setting(setting, marks) for setting in settings] for group, settings in groups.items()},
    }


def _setting(setting: Setting, marks: Landmarks) -> Json:
    value: object = setting.value
    if setting.name == gl.ACTIVE_TEXTURE and isinstance(value, int):
        value = enums.name(value)
    return {
        "name": enums.name(setting.name),
        "unit": setting.unit,
        "target": None if setting.target is None else enums.name(setting.target),
        "value": list(map(_spelled, value)) if isinstance(value, tuple) else _spelled(value),
        "set_by": _setter(setting.set_by, marks),
    }


def _spelled(value: object) -> object:
    """JSON has no number for NaN or infinity."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _table(table: TableState, marks: Landmarks) -> Json:
    entries, digits = table.entries.tolist(), table.rgba8.tobytes().hex()
    colors: list[str | None] = [f"#{digits[start : start + 8]}" for start in range(0, len(digits), 8)]
    for place in table.undefined.nonzero()[0].tolist():
        entries[place], colors[place] = [None if math.isnan(value) else value for value in entries[place]], None
    return {
        "target": enums.name(table.target),
        "unit": table.unit,
        "internal_format": enums.name(table.table.internalformat),
        "width": table.width,
        "set_by": _setter(table.set_by, marks),
        "loaded_by": _setter(table.loaded_by, marks),
        "sub_tables": [
            {"start": span.start, "count": len(span), "set_by": _setter(setter, marks)}
            for span, setter in table.sub_tables
        ],
        "may_have_been_popped": table.may_have_been_popped,
        "undefined": _undefined(int(table.undefined.sum()), table.why_undefined),
        "colors": colors,
        "entries": entries,
    }


def _texture(texture: TextureState, marks: Landmarks) -> Json:
    return {
        "name": texture.name,
        "target": enums.name(texture.target),
        "contexts": texture.contexts,
        "deleted": texture.deleted,
        "images": [_image(image, marks) for image in texture.images],
        "palette": _table(texture.palette, marks),
    }


def _image(state: ImageState, marks: Landmarks) -> Json:
    depth, height, width = state.image.shape
    return {
        "target": enums.name(state.target),
        "level": state.level,
        "internal_format": enums.name(state.image.internalformat),
        "width": width,
        "height": height,
        "depth": depth,
        "border": state.image.border,
        "index_range": state.index_range,
        "undefined": _undefined(state.undefined_count, state.why_undefined),
        "set_by": _setter(state.image.set_by, marks),
        "defined_by": _setter(state.image.defined_by, marks),
    }


def _undefined(count: int, why: Iterable[Doubt]) -> Json | None:
    if not count:
        return None
    return {"count": count, "reasons": [{"reason": reason, "call": origin} for reason, origin in why]}


def _setter(setter: Setter | None, marks: Landmarks) -> Json | None:
    if setter is None:
        return None
    caller = marks.caller_of(setter.call)
    return {
        "call": setter.call,
        "function": setter.name,
        "added": setter.added,
        "frame": marks.frame_of(setter.call),
        "caller": caller and {part: getattr(caller, part) for part in ("module", "function", "file", "line")},
        "compiled": _setter(setter.compiled, marks),
        "restored": _setter(setter.restored, marks),
    }
