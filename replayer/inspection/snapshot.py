"""The state of every context after one point of a trace."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...formats import gl
from ...formats.errors import LutraceError
from ...formats.extensions import lacking
from ...formats.gl import targets
from ...formats.gl.pixels import STORE_DEFAULTS
from ...formats.landmarks import Landmarks, landmarks
from ...formats.trace import Context, Numbers, Trace
from ..reference import Texture
from . import running
from .contents import ImageState, TableState
from .setters import NotedLevel, NotedTable, NotingModel, Setter

_SHARED = gl.SHARED_TEXTURE_PALETTE_EXT


class Setting(NamedTuple):
    name: int  # the enum that glGet knows it by
    value: bool | float | Numbers
    set_by: Setter | None  # None if it has never been set
    unit: int | None = None
    target: int | None = None  # of a table's scale or bias


@dataclass(eq=False)
class TextureState:
    """A texture with an indexed image or a palette."""

    name: int
    target: int
    palette: TableState
    images: list[ImageState]
    deleted: bool  # it lives on, because another context has it bound
    contexts: list[int] = field(default_factory=list)  # those that can use it

    @property
    def levels(self) -> dict[int, list[ImageState]]:
        """In order. A level of a cube map has an image for each face."""
        numbers = sorted({image.level for image in self.images})
        return {number: [image for image in self.images if image.level == number] for number in numbers}


@dataclass(eq=False)
class ContextState:
    context: Context
    tables: list[TableState]
    enables: list[Setting]
    storage: list[Setting]
    transfer: list[Setting]
    bindings: list[Setting]
    active_unit: int
    bound: dict[tuple[int, int], TextureState]  # by unit and target
    textures: list[TextureState]
    deletions: dict[int, Setter]  # of textures, by name
    missing: list[str]  # the table extensions that its driver lacks

    @property
    def number(self) -> int:
        return self.context.number

    @property
    def settings(self) -> list[Setting]:
        return [*self.enables, *self.storage, *self.transfer, *self.bindings]

    @property
    def live_textures(self) -> list[TextureState]:
        return [texture for texture in self.textures if not texture.deleted]

    @property
    def shared_palette(self) -> TableState | None:
        """If it is enabled."""
        if not any(each.name == _SHARED and each.value for each in self.enables):
            return None
        return next(table for table in self.tables if table.target == _SHARED)


@dataclass
class Snapshot:
    trace: str
    calls: int  # that come before this point
    frame: int | None
    current: int | None  # the context of the last of those calls
    contexts: list[ContextState]
    marks: Landmarks

    @property
    def last_call(self) -> int | None:
        return self.calls - 1 if self.calls else None

    @property
    def textures(self) -> list[TextureState]:
        return list(dict.fromkeys(texture for context in self.contexts for texture in context.textures))


def snapshot(
    trace: Trace,
    call: int | None = None,
    frame: int | None = None,
    context: int | None = None,
    on_deletion: running.OnDeletion | None = None,
) -> Snapshot:
    """The state after a call, after a frame, or at the end. With `context`, only that one's.

    On the way to the end, `on_deletion` gets each texture that is deleted.
    """
    if call is None and frame is None:
        marks = Landmarks()
        reached = running.run(trace.header, marks.read(trace.items), None, on_deletion)
    else:
        marks = landmarks(trace)
        reached = running.run(trace.header, trace.items, _stop(trace, marks, call, frame))
    if call is not None and reached.calls <= call:
        calls = f"its last is {reached.calls - 1}" if reached.calls else "it has none at all"
        raise LutraceError(f"{trace.name} has no call {call}; {calls}")
    if frame is None and reached.calls:
        frame = marks.frame_of(reached.calls - 1)

    machine, textures = reached.machine, dict[Texture, TextureState]()
    contexts = []
    for number, model in sorted(machine.models.items()):
        assert isinstance(model, NotingModel)
        contexts.append(_context_state(machine.settings[number], model, textures))
    if context is not None:
        contexts = [each for each in contexts if each.number == context]
        if not contexts:
            raise LutraceError(f"{trace.name} has no context {context} at this point")
    return Snapshot(trace.name, reached.calls, frame, reached.current, contexts, marks)


def _stop(trace: Trace, marks: Landmarks, call: int | None, frame: int | None) -> int:
    if call is not None:
        return call + 1
    assert frame is not None
    if not marks.frame_count:
        raise LutraceError(f"{trace.name} has no frames; use --call")
    if frame >= marks.frame_count:
        raise LutraceError(f"{trace.name} has no frame {frame}; its last is {marks.frame_count - 1}")
    return marks.calls_in(frame).stop


def _context_state(context: Context, model: NotingModel, known: dict[Texture, TextureState]) -> ContextState:
    """`known` has the textures of earlier contexts, some of which this one may share."""
    bound, textures = model.bindings(), []
    for texture in filter(_uses_palettes, dict.fromkeys([*model.all_textures(), *bound.values()])):
        if texture not in known:
            known[texture] = texture_state(texture, model)
        known[texture].contexts.append(context.number)
        textures.append(known[texture])
    return ContextState(
        context,
        tables=[TableState(target, table, unit) for (target, unit), table in model.own_tables().items()],
        enables=_enables(model),
        storage=_modes(model, STORE_DEFAULTS),
        transfer=_modes(model, targets.TRANSFER_MODES) + _table_parameters(model),
        bindings=_modes(model, (gl.ACTIVE_TEXTURE, *targets.BUFFER_TARGETS)) + _bindings(model),
        active_unit=model.unit,
        bound={place: known[texture] for place, texture in bound.items() if texture in known},
        textures=sorted(textures, key=lambda texture: (texture.name, texture.target)),
        deletions=model.deletions,
        missing=sorted(lacking(context.driver).intersection(targets.TABLE_EXTENSIONS)),
    )


def _uses_palettes(texture: Texture) -> bool:
    return texture.indexed or isinstance(texture.palette, NotedTable)


def texture_state(texture: Texture, model: NotingModel) -> TextureState:
    images = [ImageState(*key, image) for key, image in sorted(texture.levels.items()) if isinstance(image, NotedLevel)]
    palette = TableState(texture.target, texture.palette)
    return TextureState(texture.name, texture.target, palette, images, model.is_deleted(texture))


def _setting(
    model: NotingModel, pname: int, value: float | Numbers, unit: int | None = None, table: int | None = None
) -> Setting:
    return Setting(pname, value, model.setter_of(pname, unit, table), unit, table)


def _enables(model: NotingModel) -> list[Setting]:
    return [
        _setting(model, cap, model.enabled(cap, unit), unit)
        for cap in targets.SWITCHES
        for unit in (range(model.units_used) if cap == gl.TEXTURE_COLOR_TABLE_SGI else [None])
    ]


def _modes(model: NotingModel, pnames: Iterable[int]) -> list[Setting]:
    return [_setting(model, pname, model.setting(pname)) for pname in pnames]


def _table_parameters(model: NotingModel) -> list[Setting]:
    return [
        _setting(model, pname, model.table_parameter(target, pname), table=target)
        for target in targets.SCALED_TABLES
        for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS)
    ]


def _bindings(model: NotingModel) -> list[Setting]:
    return [
        _setting(model, targets.TEXTURE_BINDINGS[target], texture.name, unit)
        for (unit, target), texture in model.bindings().items()
    ]
