"""Keeps the interposer's copies of tables, palettes and indices equal to the model's."""

import weakref
from dataclasses import dataclass, field, replace

import numpy as np

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import INDEX_BITS, is_large
from ...replayer.drivers import own_calls
from ...replayer.reference import EMPTY, Level, LevelKey, Table, Texture
from ...replayer.reference.pixels.image import Indices, Lazy
from ..wire.program import Program
from ..wire.protocol import Fill, GetLevel, SetLevel, SetTable, SetTexture
from ..wire.tracked import CONTEXT_TABLES
from . import lookups
from .model import EmulatingModel
from .split_lists import TextureKey


@dataclass
class Copy:
    """What the interposer has of a texture."""

    palette: Table | None = None
    levels: dict[LevelKey, Level] = field(default_factory=dict)


Copies = weakref.WeakKeyDictionary[Texture, Copy]  # of a share group


def index_mask(internalformat: int) -> int:
    return (1 << INDEX_BITS[internalformat]) - 1


def _index_type(level: Level) -> type[np.unsignedinteger]:
    return np.uint8 if INDEX_BITS[level.internalformat] <= 8 else np.uint16


class _InterposersIndices(Lazy[Indices]):
    """Approved updates change only the interposer's copy, so the model reads that whenever it needs them."""

    __slots__ = ("_level", "_program", "_request")

    def __init__(self, program: Program, request: GetLevel, level: Level) -> None:
        super().__init__(self)
        self._program, self._request, self._level = program, request, replace(level, indices=None)

    def __call__(self) -> Indices:
        indices = np.frombuffer(self._program.request(self._request), _index_type(self._level))
        indices = indices.reshape(self._level.shape) & index_mask(self._level.internalformat)
        return indices if is_large(self._level.shape) else indices.astype(np.int64)


class Mirror:
    """Without `copies`, the interposer only learns which textures the host wants to hear of."""

    def __init__(self, model: EmulatingModel, emulated: frozenset[str], copies: Copies | None) -> None:
        self._model, self._program, self._emulated, self._copies = model, model.live.program, emulated, copies
        self._tables: dict[tuple[int, int], Table] = {}  # by target and unit
        self.expands = copies is not None and targets.PALETTES in emulated

    def send_changes(self, watched: set[TextureKey], emptied: set[TextureKey]) -> None:
        """`watched` are further textures that the host must hear of. It has taken the images of those `emptied`."""
        for (target, unit), table in self._changed_tables().items():
            self._send_table(target, unit, table)
        while self._model.touched:
            target, name = key = self._model.touched.pop()
            texture = self._model.texture_at(target, name)
            if (named := self._model.texture(name)) and named.target != target:  # it was deleted, and its name reused
                continue
            levels = texture.levels.values() if texture else ()
            shaped = any(level.texels or (level.indexed and self._copies is None) for level in levels)
            made = (texture and self._model.generated.get(texture)) or range(1, 1)
            self._program.send(
                SetTexture(target, name, shaped or key in watched, key in emptied, made.start - 1, made.stop - 1)
            )
            if texture and self._copies is not None:
                self._send_texture(texture, self._copies.setdefault(texture, Copy()))

    def assume_changes(self) -> None:
        """After the model has caught up with posts, whose changes the interposer made itself."""
        self._changed_tables()
        while self._model.touched:
            if (texture := self._model.texture_at(*self._model.touched.pop())) and self._copies is not None:
                copy = self._copies.setdefault(texture, Copy())
                copy.palette = texture.palette
                for key, level in texture.levels.items():
                    if level.indexed and copy.levels.get(key) is not level:
                        copy.levels[key] = self._handed_over(texture, key, level)

    def follow_orphan(self, texture: Texture) -> None:
        """Its indices are to be had under another name from now on."""
        copy = self._copies.get(texture, Copy()) if self._copies is not None else Copy()
        copy.levels = {key: self._handed_over(texture, key, level) for key, level in copy.levels.items()}

    def fill(self, also_bound: set[TextureKey], everything: bool = False, plainly: bool = False) -> None:
        """Has the interposer bring the program's own textures up to date."""
        stages = own_calls.PixelPath({})
        if self._model.driver_has_imaging:
            stages = own_calls.with_imaging({}, self._model)
        around, middle = own_calls.neutrally(stages, [])
        self._model.live.do(around[:middle])
        fill = Fill(everything, plainly, self._model.enabled(gl.SHARED_TEXTURE_PALETTE_EXT))
        self._program.send(fill, np.array(sorted(also_bound), np.uint32).tobytes())
        self._model.live.do(around[middle:])

    def _changed_tables(self) -> dict[tuple[int, int], Table]:
        if self._copies is None:
            return {}
        model, by_unit = self._model, gl.TEXTURE_COLOR_TABLE_SGI
        tables = {(target, 0): model.table(target) for target in CONTEXT_TABLES}
        if self.expands and targets.TEXTURE_TABLE in self._emulated:
            for unit in range(min(model.units_used, model.live.units)):
                tables[by_unit, unit] = model.texture_table(unit) if model.enabled(by_unit, unit) else EMPTY
        changed = {key: table for key, table in tables.items() if self._tables.get(key, EMPTY) is not table}
        self._tables |= changed
        return changed

    def _send_table(self, target: int, owner: int, table: Table) -> None:
        width, entries = table.width, b""
        if table.entries and target == gl.TEXTURE_COLOR_TABLE_SGI:
            width, entries = 256, lookups.bytes_through(self._model, table).tobytes()
        elif (
            table.entries
            and (targets.IMAGING if target in targets.IMAGING_TABLES else targets.PALETTES) in self._emulated
        ):
            entries = table.entries().rgba8().tobytes()
        channels = lookups.channels_replaced(table.base)
        self._program.send(SetTable(target, owner, table.internalformat, width, table.base, channels), entries)

    def _send_texture(self, texture: Texture, copy: Copy) -> None:
        if texture.palette is not copy.palette:
            copy.palette = texture.palette
            self._send_table(*self._model.name_of(texture), texture.palette)
        for key, level in texture.levels.items():
            if level.indexed and copy.levels.get(key) is not level:
                self._send_level(texture, key, level)
                copy.levels[key] = self._handed_over(texture, key, level)
            elif not level.indexed and key in copy.levels:
                del copy.levels[key]
                self._program.send(SetLevel(key[0], self._model.name_of(texture)[1], key[1]))

    def _send_level(self, texture: Texture, key: LevelKey, level: Level) -> None:
        mask, body = 0, memoryview(b"")
        if self.expands and level.indices:
            mask, indices = index_mask(level.internalformat), level.indices()
            if indices.size and (any(indices.strides) or indices.flat[0]):
                body = np.ascontiguousarray(indices, _index_type(level)).reshape(-1).view(np.uint8).data
        message = SetLevel(
            key[0],
            self._model.name_of(texture)[1],
            key[1],
            level.internalformat,
            level.border,
            *level.shape[::-1],
            mask,
        )
        self._program.send(message, body)

    def _handed_over(self, texture: Texture, key: LevelKey, level: Level) -> Level:
        if self.expands:
            indices = _InterposersIndices(
                self._program, GetLevel(key[0], self._model.name_of(texture)[1], key[1]), level
            )
            level = replace(level, indices=indices)
            texture.set_level(key, level)
        return level
