"""Picks one table or texture from a snapshot, or says what there is instead."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from ...formats import gl
from ...formats.errors import LutraceError
from ...formats.gl import enums, targets
from . import wording
from .contents import ImageState, TableState
from .snapshot import ContextState, Snapshot, TextureState

T = TypeVar("T")


class FoundTable(NamedTuple):
    title: str
    table: TableState
    context: ContextState


class FoundTexture(NamedTuple):
    title: str
    texture: TextureState
    palette: FoundTable  # the one that its indices select from


def table(snapshot: Snapshot, target: int, unit: int | None) -> FoundTable:
    """For a texture target, the palette of the texture that is bound there. The unit is by default the active one."""
    if unit is not None and target not in (*targets.PALETTED_TEXTURES, gl.TEXTURE_COLOR_TABLE_SGI):
        raise LutraceError(f"{enums.name(target)} belongs to no texture unit; leave out --unit")
    found = [
        (context, each)
        for context in snapshot.contexts
        if (each := _table_in(context, target, unit)) and each.table.width
    ]
    if not found:
        name = enums.name(target) if unit is None else f"{enums.name(target)} on unit {unit}"
        raise LutraceError(f"{name} has no entries {wording.point(snapshot)}; {_what_there_is(snapshot)}")
    return _of_one_context(snapshot, found, [each.table for _, each in found], enums.name(target))


def _table_in(context: ContextState, target: int, unit: int | None) -> FoundTable | None:
    unit = context.active_unit if unit is None else unit
    if target in targets.PALETTED_TEXTURES:
        bound = context.bound.get((unit, target))
        return _own_palette(bound, context) if bound else None
    for each in context.tables:
        if each.target == target and each.unit in (None, unit):
            return FoundTable(wording.table_name(each), each, context)
    return None


def _own_palette(texture: TextureState, context: ContextState) -> FoundTable:
    return FoundTable(f"the palette of {wording.texture_name(texture)}", texture.palette, context)


def texture(snapshot: Snapshot, name: int, target: int | None) -> FoundTexture:
    """`target` tells the default textures apart, which all have the name 0."""
    found = [(context, each) for context in snapshot.contexts if (each := _texture_in(context, name, target))]
    if found:
        return _of_one_context(
            snapshot, found, [(each.texture, each.palette.table) for _, each in found], f"texture {name}"
        )
    deletions = [context.deletions[name] for context in snapshot.contexts if name in context.deletions]
    if deletions:
        last = max(deletions, key=lambda setter: setter.call)
        raise LutraceError(
            f"texture {name} was deleted by {wording.setter(last, snapshot.marks)}; try --call {last.call - 1}"
        )
    wanted = f"texture {name}" if target is None else f"texture {name} of {enums.name(target)}"
    raise LutraceError(f"{wanted} has no indices or palette {wording.point(snapshot)}; {_what_there_is(snapshot)}")


def _texture_in(context: ContextState, name: int, target: int | None) -> FoundTexture | None:
    named = [each for each in context.textures if each.name == name and target in (None, each.target)]
    named = [each for each in named if not each.deleted] or named[:1]
    if not named:
        return None
    if len(named) > 1:
        choices = " or ".join(f"0:{enums.name(each.target)}" for each in named)
        raise LutraceError(f"several default textures have the name 0; give --texture {choices}")
    shared = context.shared_palette
    palette = FoundTable("the shared palette", shared, context) if shared else _own_palette(named[0], context)
    return FoundTexture(wording.texture_name(named[0]), named[0], palette)


def _of_one_context(
    snapshot: Snapshot, found: list[tuple[ContextState, T]], contents: Sequence[object], what: str
) -> T:
    """That of the current context, or else the only one, which several contexts may share."""
    for context, each in found:
        if context.number == snapshot.current:
            return each
    if any(other != contents[0] for other in contents):
        numbers = wording.listed([context.number for context, _ in found])
        raise LutraceError(f"contexts {numbers} each have their own {what}; choose one with --context")
    return found[0][1]


def _what_there_is(snapshot: Snapshot) -> str:
    tables = (each for context in snapshot.contexts for each in context.tables if each.width)
    parts = []
    if names := list(dict.fromkeys(map(wording.table_name, tables))):
        parts.append(f"--table can be {wording.listed(names)}")
    if numbers := sorted({each.name for each in snapshot.textures}):
        parts.append(f"--texture can be {wording.listed(numbers)}")
    if missing := sorted({name for context in snapshot.contexts for name in context.missing}):
        parts.append(wording.missing(missing))
    return "; ".join(parts) or "there is no table or indexed texture at that point"


def images(found: FoundTexture, level: int, face: int | None) -> list[ImageState]:
    """The image of a level, or those of a cube map's faces."""
    everything = found.texture.images
    if face is not None and found.texture.target != gl.TEXTURE_CUBE_MAP:
        raise LutraceError(f"{found.title} is no cube map; leave out --face")
    if not everything:
        raise LutraceError(f"{found.title} has a palette but no indexed image; a .gpl file can hold the palette")
    chosen = [image for image in everything if image.level == level and face in (None, image.target)]
    if not chosen:
        wanted = f"level {level}" if face is None else f"{wording.face_name(face)} level {level}"
        present = wording.listed([wording.image_name(image) for image in everything])
        raise LutraceError(f"{found.title} has no indexed {wanted}; it has {present}")
    if len({image.image.shape for image in chosen}) > 1:
        raise LutraceError(f"the faces of {found.title} differ in size; choose one with --face")
    return chosen
