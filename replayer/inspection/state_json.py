"""A snapshot for programs. docs/inspecting.md describes the keys."""

import json
import math
from collections.abc import Iterable
from typing import Any

from ...formats import gl
from ...formats.gl import enums
from ...formats.landmarks import Landmarks
from ..reference import Doubt
from .changes import Change, changes
from .contents import ImageState, TableState
from .setters import Setter
from .snapshot import ContextState, Setting, Snapshot, TextureState

VERSION = 1
Json = dict[str, Any]


def render(snapshot: Snapshot, since: Snapshot | None = None) -> str:
    marks = snapshot.marks
    document = {
        "version": VERSION,
        "trace": snapshot.trace,
        "call": snapshot.last_call,
        "frame": snapshot.frame,
        "current_context": snapshot.current,
        "contexts": [_context(context, marks) for context in snapshot.contexts],
        "textures": [_texture(texture, marks) for texture in snapshot.textures],
    }
    if since:
        document["since"] = {"call": since.last_call, "frame": since.frame}
        document["changes"] = [_change(change, marks) for change in changes(since, snapshot)]
    return json.dumps(document, allow_nan=False) + "\n"


def _change(change: Change, marks: Landmarks) -> Json:
    return {
        "context": change.context,
        "subject": change.subject,
        "detail": change.detail,
        "set_by": setter_json(change.set_by, marks),
        "entries": [{"entry": entry, "before": before, "after": after} for entry, before, after in change.entries],
    }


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
        "set_by": setter_json(setting.set_by, marks),
    }


def _spelled(value: object) -> object:
    """JSON has no number for NaN or infinity."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _table(table: TableState, marks: Landmarks) -> Json:
    entries = table.entries.tolist()
    for place in table.undefined.nonzero()[0].tolist():
        entries[place] = [None if math.isnan(value) else value for value in entries[place]]
    return {
        "target": enums.name(table.target),
        "unit": table.unit,
        "internal_format": enums.name(table.table.internalformat),
        "width": table.width,
        "set_by": setter_json(table.set_by, marks),
        "loaded_by": setter_json(table.loaded_by, marks),
        "sub_tables": [
            {"start": span.start, "count": len(span), "set_by": setter_json(setter, marks)}
            for span, setter in table.sub_tables
        ],
        "may_have_been_popped": table.may_have_been_popped,
        "undefined": _undefined(int(table.undefined.sum()), table.why_undefined),
        "colors": table.colors,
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
    setters = {"set_by": state.image.set_by, "defined_by": state.image.defined_by}
    return image_facts(state) | {role: setter_json(setter, marks) for role, setter in setters.items()}


def image_facts(state: ImageState) -> Json:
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
    }


def _undefined(count: int, why: Iterable[Doubt]) -> Json | None:
    if not count:
        return None
    return {"count": count, "reasons": [{"reason": reason, "call": origin} for reason, origin in why]}


def setter_json(setter: Setter | None, marks: Landmarks) -> Json | None:
    if setter is None:
        return None
    caller = marks.caller_of(setter.call)
    return {
        "call": setter.call,
        "function": setter.name,
        "added": setter.added,
        "frame": marks.frame_of(setter.call),
        "caller": caller and {part: getattr(caller, part) for part in ("module", "function", "file", "line")},
        "compiled": setter_json(setter.compiled, marks),
        "restored": setter_json(setter.restored, marks),
    }
