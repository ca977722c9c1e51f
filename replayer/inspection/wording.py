"""The parts of a snapshot as people read them."""

from collections.abc import Iterable, Sequence

from ...formats import describe, gl
from ...formats.describe import counted
from ...formats.gl import enums, targets
from ...formats.landmarks import Landmarks
from ...formats.trace import Context
from ..reference import Doubt
from .contents import ImageState, TableState
from .setters import Setter, is_pop
from .snapshot import Setting, Snapshot, TextureState

_MOST_LISTED = 8


def point(snapshot: Snapshot) -> str:
    if not snapshot.calls:
        return "before the first call"
    frame = "" if snapshot.frame is None else f" (frame {snapshot.frame})"
    return f"after call {snapshot.last_call}{frame}"


def context(context: Context) -> str:
    line = f"context {context.number}"
    if context.shares is not None:
        line += f" (shares with {context.shares})"
    return f"{line}: {context.label}" if context.label else line


def setter(by: Setter, marks: Landmarks) -> str:
    text = _one_call(by, marks)
    if by.compiled:
        text += f", which ran {_one_call(by.compiled, marks)}"
    if is_pop(by):
        text += f", restoring {setter(by.restored, marks) if by.restored else 'the initial value'}"
    return text


def _one_call(by: Setter, marks: Landmarks) -> str:
    text = f"call {by.call} {by.name}"
    if by.added:
        text += f" [{by.added}]"
    if (frame := marks.frame_of(by.call)) is not None:
        text += f" in frame {frame}"
    if caller := marks.caller_of(by.call):
        text += f" from {caller}"
    return text


def table_name(table: TableState) -> str:
    return _on_unit(enums.name(table.target), table.unit)


def table_form(table: TableState) -> str:
    if not table.width:
        return "empty" if table.set_by else "never loaded"
    return f"{counted(table.width, 'entry', 'entries')} of {enums.name(table.table.internalformat)}"


def texture_name(texture: TextureState) -> str:
    return f"texture {texture.name} ({enums.name(texture.target)})"


def image_name(image: ImageState) -> str:
    return (
        f"{face_name(image.target)} level {image.level}"
        if image.target in targets.CUBE_FACES
        else f"level {image.level}"
    )


def face_name(target: int) -> str:
    axis, negative = divmod(target - targets.CUBE_FACES[0], 2)
    return "+-"[negative] + "XYZ"[axis]


def image_form(image: ImageState) -> str:
    size = image.image.shape[::-1][: image.dimensions]
    border = " with a border" if image.image.border else ""
    return f"{'x'.join(map(str, size))}{border} of {enums.name(image.image.internalformat)}"


def images(chosen: Sequence[ImageState]) -> str:
    """One image, or the faces of a cube map at one level."""
    first = chosen[0]
    if len(chosen) == 1:
        order = ", slice after slice" if first.image.shape[0] > 1 else ""
        return f"{image_name(first)}, {image_form(first)}{order}"
    faces = " ".join(face_name(image.target) for image in chosen)
    return f"level {first.level}, faces {faces}, each {image_form(first)}"


def setting_name(setting: Setting) -> str:
    name = enums.name(setting.name)
    return _on_unit(name, setting.unit) if setting.target is None else f"{name} of {enums.name(setting.target)}"


def setting_value(setting: Setting) -> str:
    if setting.name in targets.SWITCHES:
        return "on" if setting.value else "off"
    if isinstance(setting.value, bool):
        return str(int(setting.value))
    return describe.value(setting.value, "enum" if setting.name == gl.ACTIVE_TEXTURE else None)


def _on_unit(name: str, unit: int | None) -> str:
    return name if unit is None else f"{name} on unit {unit}"


def undefined(count: int, total: int, noun: str, why: Iterable[Doubt]) -> str:
    """`noun` is a plural."""
    share = f"all {noun} are" if count == total else f"{count:,} of {total:,} {noun} {'is' if count == 1 else 'are'}"
    reasons = ", or ".join(reason if origin is None else f"{reason} (call {origin})" for reason, origin in why)
    return f"{share} undefined: {reasons}" if reasons else f"{share} undefined"


def undefined_entries(table: TableState) -> str:
    return undefined(int(table.undefined.sum()), table.width, "entries", table.why_undefined)


def listed(words: Sequence[object]) -> str:
    shown = ", ".join(map(str, words[:_MOST_LISTED]))
    return shown if len(words) <= _MOST_LISTED else f"{shown} and {len(words) - _MOST_LISTED:,} more"


def missing(extensions: Sequence[str]) -> str:
    return (
        f"the driver lacks {', '.join(extensions)}, so calls that need these set nothing;"
        " `lutrace replay` gives a trace in which they work"
    )
