"""Keeps the driver's textures equal to what palettes and texture color tables would make of them.

A texture is brought up to date before a draw that may use it, not when its table changes. Indexed
textures are left to the interposer where it has their indices.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import BASE_COMPONENTS, INDEX_BITS, LAYOUTS, PixelStore, place
from ...formats.gl.targets import DIMENSIONS
from ...formats.trace import Room
from ...replayer.drivers import own_calls
from ...replayer.drivers.own_calls import OwnCall
from ...replayer.reference import EMPTY, Level, LevelKey, Outcome, Table, Texture
from ...replayer.reference.pixels import conversion
from ...replayer.reference.pixels.base_formats import KEPT, REPLACED
from ...replayer.reference.pixels.image import Image, Lazy
from .expansions import Expansions
from .mirror import Mirror
from .model import EmulatingModel, tex_image, tex_sub_image
from .split_lists import TextureKey

Key = tuple[int, int, int]  # target, name, and the context for a default texture
MadeFrom = tuple[int, object, bytes]  # an image's base format, indices and palette

_WHITE = np.full((1, 1, 1, 4), 255, np.uint8)  # a palette that was never loaded
_IDLE_DRAWS = 32  # after so many that needed nothing, the rest is refreshed so that draws go straight through
_MOST_UPLOADS_AHEAD = 32  # textures
_SIZE_QUERIES = {
    "R": gl.TEXTURE_RED_SIZE,
    "A": gl.TEXTURE_ALPHA_SIZE,
    "L": gl.TEXTURE_LUMINANCE_SIZE,
    "I": gl.TEXTURE_INTENSITY_SIZE,
}
_BASES = {components.replace("GB", ""): base for base, components in BASE_COMPONENTS.items()}


@dataclass
class Original:
    """An ordinary texture's own images, while the driver has them looked up in a texture color table."""

    levels: dict[LevelKey, tuple[Level, int]]  # with the base format
    table: Table = EMPTY


@dataclass
class SharedTextures:
    """What the driver holds for one share group."""

    stale: dict[Key, Texture] = field(default_factory=dict)
    indexed: dict[Key, Texture] = field(default_factory=dict)
    uploads: dict[Key, dict[LevelKey, MadeFrom]] = field(default_factory=dict)
    looked_up: set[Key] = field(default_factory=set)  # indexed ones, through a texture color table
    mipmapped: set[Texture] = field(default_factory=set)  # indexed ones, by glGenerateMipmap
    originals: dict[Key, Original] = field(default_factory=dict)
    expansions: Expansions = field(default_factory=Expansions)
    shared_palette: object = False  # that the textures were last made ready for, if one was enabled
    palette_setters: set[int] = field(default_factory=set)  # the contexts that have changed that
    changes: int = 0  # counts uploads, and originals that were kept or dropped


class Uploader:
    def __init__(
        self,
        model: EmulatingModel,
        shared: SharedTextures,
        context: int,
        emulated: frozenset[str],
        mirror: Mirror | None,
    ) -> None:
        self._model, self._live, self._shared, self._context = model, model.live, shared, context
        self._palettes, self._texture_tables = targets.PALETTES in emulated, targets.TEXTURE_TABLE in emulated
        self._mirror = mirror
        self._left_to_interposer = mirror is not None and mirror.expands
        self._idle_draws = 0

    def _key(self, target: int, name: int) -> Key:
        return target, name, 0 if name else self._context

    def note(self, outcome: Outcome) -> None:
        """Marks the textures that a call has changed."""
        while self._model.redefined:
            redefined, level = self._model.redefined.pop()
            key = self._key(redefined.target, redefined.name)
            self._shared.uploads.get(key, {}).pop(level, None)
            if level[1]:
                self._shared.mipmapped.discard(redefined)
            if key in self._shared.indexed and not redefined.indexed:
                self._forget(key)
        for texture in outcome.changed:
            if self._palettes and isinstance(texture, Texture) and texture.indexed:
                key = self._key(texture.target, texture.name)
                self._shared.indexed[key] = texture
                if not self._left_to_interposer:
                    self._shared.stale[key] = texture

    def note_generated_mipmaps(self, texture: Texture) -> None:
        """They are generated again after each upload."""
        self._shared.mipmapped.add(texture)
        self._model.touched.add((texture.target, texture.name))

    def forget(self, names: Iterable[float]) -> None:
        for name in filter(None, names):
            for target in targets.TEXTURE_BINDINGS:
                self._forget(self._key(target, int(name)))

    def _forget(self, key: Key) -> None:
        shared = self._shared
        shared.looked_up.discard(key)
        if key in shared.indexed:
            shared.mipmapped.discard(shared.indexed[key])
        if shared.originals.pop(key, None):
            shared.changes += 1
        for known in (shared.stale, shared.indexed, shared.uploads):
            known.pop(key, None)

    def update_mirror(self) -> None:
        if self._mirror:
            replaced = {key[:2] for key in self._shared.originals if key[2] in (0, self._context)}
            self._mirror.send_changes(replaced, self._shared.mipmapped)

    @property
    def wants_draws(self) -> bool:
        shared, model = self._shared, self._model
        palette = model.enabled(gl.SHARED_TEXTURE_PALETTE_EXT) and model.table(gl.SHARED_TEXTURE_PALETTE_EXT)
        if palette is not shared.shared_palette and not self._left_to_interposer:
            shared.shared_palette = palette
            shared.stale.update(shared.indexed)
            shared.palette_setters.add(self._context)
        take_turns = len(shared.palette_setters) > 1  # so a draw in one context can outdate another's textures
        return bool(shared.stale or shared.originals or shared.looked_up or take_turns or self._unit_tables())

    def _unit_tables(self) -> dict[int, Table]:
        model = self._model
        units = range(model.units_used if self._texture_tables else 0)
        tables = {unit: model.texture_table(unit) for unit in units if model.enabled(gl.TEXTURE_COLOR_TABLE_SGI, unit)}
        return {unit: table for unit, table in tables.items() if table.width}

    def refresh(self, also_bound: Iterable[TextureKey] = (), everything: bool = False) -> None:
        """Before a draw. `also_bound` are those that a display list may bind."""
        if self._live.compiling:
            return
        if self._mirror and self._left_to_interposer and self._shared.indexed:
            self.update_mirror()
            self._mirror.fill(set(also_bound), everything)
        if not self.wants_draws:
            return
        shared, tables = self._shared, self._unit_tables()
        active = self._live.settings[gl.ACTIVE_TEXTURE] - gl.TEXTURE0
        wanted = {self._key(*bound): tables.get(active, EMPTY) for bound in also_bound} | self._bound(active, tables)
        if everything or self._idle_draws >= _IDLE_DRAWS:
            rest = [*shared.stale] if tables else [*shared.stale, *shared.originals, *shared.looked_up]
            wanted = {key: EMPTY for key in rest if key[2] in (0, self._context)} | wanted
        uploaded = [self._update(key, table) for key, table in wanted.items()]
        self._idle_draws = 0 if any(uploaded) or self._idle_draws >= _IDLE_DRAWS else self._idle_draws + 1

    def refresh_for_unseen_draws(self) -> None:
        """Native code may draw at any time, and bind textures itself. But games reload a shared palette often."""
        self._live.forget_settings()
        self.refresh(everything=len(self._shared.stale) <= _MOST_UPLOADS_AHEAD)

    def _bound(self, active: int, tables: dict[int, Table]) -> dict[Key, Table]:
        """The bound textures that may need an upload, each with its unit's texture color table."""
        shared, found = self._shared, dict[Key, Table]()
        for units in ([active], range(self._live.units)):  # mostly the active unit settles it, without a query
            owing = (shared.stale.keys() | shared.originals.keys() | shared.looked_up) - found.keys()
            of = [target for target in self._live.textures if tables or any(key[0] == target for key in owing)]
            for (unit, target), name in sorted(self._live.bindings(units, of).items()):
                if unit in tables or self._key(target, name) not in found:
                    found[self._key(target, name)] = tables.get(unit, EMPTY)
        return found

    def restore(self, target: int, name: int) -> None:
        """Gives an ordinary texture its own images back, before the program changes or queries it."""
        if (key := self._key(target, name)) in self._shared.originals and not self._live.compiling:
            self._update(key, EMPTY)

    def _update(self, key: Key, table: Table) -> bool:
        if key in self._shared.indexed:
            uploads = [] if self._left_to_interposer else self._indexed_uploads(key, table)
        else:
            uploads = self._ordinary_uploads(key, table) if table.width or key in self._shared.originals else []
        if uploads:
            self._shared.changes += 1
            self._live.do(self._with_bound(key, uploads)[0])
        return bool(uploads)

    def _with_bound(self, key: Key, calls: list[OwnCall]) -> tuple[list[OwnCall], int]:
        """The calls with the texture bound and the pipeline neutral around them, and where they begin."""
        target, name, _ = key
        before = self._live.settings[targets.TEXTURE_BINDINGS[target]]
        if before != name:
            calls = [("glBindTexture", target, name), *calls, ("glBindTexture", target, before)]
        wrapped, start = own_calls.neutrally(self._model.driver_path(), calls)
        return wrapped, start + (before != name)

    def _query(self, key: Key, calls: list[OwnCall]) -> list[own_calls.Result]:
        wrapped, start = self._with_bound(key, calls)
        return self._live.run(wrapped)[start : start + len(calls)]

    def _indexed_uploads(self, key: Key, table: Table) -> list[OwnCall]:
        shared = self._shared
        texture = shared.indexed[key]
        shared.stale.pop(key, None)
        if table.width:
            shared.looked_up.add(key)
        else:
            shared.looked_up.discard(key)
        palette = self._model.palette_for(texture)
        entries, base = (palette.entries(), palette.base) if palette.entries else (Image(None, _WHITE), gl.RGBA)
        entries, base = self._through(table, Image(None, entries.rgba8()), base)
        octets, done, uploads = entries.rgba8(), shared.uploads.setdefault(key, {}), []
        for (face, number), level in texture.levels.items():
            made_from = base, level.indices, octets.tobytes()
            if level.indices and (before := done.get((face, number))) != made_from:
                done[face, number] = made_from
                image, texels = (
                    replace(level, internalformat=base),
                    shared.expansions.expand(level.indices, INDEX_BITS[level.internalformat], octets),
                )
                same_storage = before and before[0] == base and not level.border
                uploads.append(
                    tex_sub_image(face, number, image, (0, 0, 0), texels)
                    if same_storage
                    else tex_image(face, number, image, texels)
                )
        if uploads and texture in shared.mipmapped:
            uploads.append(("glGenerateMipmap", texture.target))
        return uploads

    def _through(self, table: Table, texels: Image, base: int) -> tuple[Image, int]:
        """Texels after a texture color table, and a base format that has every channel which either gives."""
        if not table.width:
            return texels, base
        channels = set(REPLACED[base] + REPLACED[table.base])
        merged = gl.ALPHA if channels == {"A"} else gl.RGBA if "A" in channels else gl.RGB
        return self._model.look_up(table, texels), merged

    def _ordinary_uploads(self, key: Key, table: Table) -> list[OwnCall]:
        originals = self._shared.originals
        if key not in originals or not table.width:  # so it starts or stops being replaced
            self._shared.changes += 1
            self._model.touched.add(key[:2])
        original = originals.get(key) or originals.setdefault(key, self._read_original(key))
        if not table.width:
            del originals[key]
        if original.table is table:
            return []
        original.table = table
        uploads = []
        for (face, number), (level, base) in original.levels.items():
            assert level.texels
            texels, merged = self._through(table, level.texels(), base)
            uploads.append(
                tex_image(face, number, replace(level, internalformat=merged) if table.width else level, texels)
            )
        return uploads

    def _read_original(self, key: Key) -> Original:
        levels = {}
        for face in targets.CUBE_FACES if key[0] == gl.TEXTURE_CUBE_MAP else key[:1]:
            for number in range(1 if face == gl.TEXTURE_RECTANGLE else 15):
                if not (level := self._read_level(key, face, number)):
                    break
                levels[face, number] = level
        return Original(levels)

    def _read_level(self, key: Key, face: int, number: int) -> tuple[Level, int] | None:
        pnames = [gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_BORDER, *_SIZE_QUERIES.values()]
        pnames += [gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH][: DIMENSIONS[face]]
        answers = self._query(key, [("glGetTexLevelParameteriv", face, number, pname, Room(1)) for pname in pnames])
        internalformat, border, *rest = (
            max(int(own_calls.unpack_numbers(answer.out, "int")[0]), 0) for answer in answers
        )
        bits, size = rest[:4], rest[4:]
        base = _BASES.get("".join(channel for channel in "RLIA" if bits[list(_SIZE_QUERIES).index(channel)]))
        if base is None or not all(size):
            return None
        type = gl.UNSIGNED_BYTE if max(bits) <= 8 else gl.UNSIGNED_SHORT
        placement = place(LAYOUTS[gl.RGBA, type], size, PixelStore())
        data = self._query(key, [("glGetTexImage", face, number, gl.RGBA, type, Room(placement.end))])[0].out
        texels = Lazy(lambda: conversion.unpack(data, placement, (False,), judging=False).swizzled(KEPT[base]))
        return Level(internalformat, placement.shape, border, texels), base
