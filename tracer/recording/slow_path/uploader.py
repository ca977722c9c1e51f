"""Gives the program's own textures on the driver what palettes and texture color tables make of them."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, product

import numpy as np

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.base_formats import REPLACED
from ....formats.gl.pixels import INDEX_BITS, slabs_of
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import OwnCall
from ....replayer.reference import EMPTY, Level, Outcome, Table, Texture
from ....replayer.reference.pixels.image import Image, Octets, box_at
from ...emulation.model import EmulatingModel, tex_image, uploads
from ...emulation.parameters import Parameters
from ...emulation.textures import TextureKeeper
from .access import Access
from .driver_images import DriverImage, describe_images
from .shared_textures import Key, Original, SharedTextures

_WHITE = np.full((1, 1, 1, 4), 255, np.uint8)  # a palette that was never loaded


def merged_base(table: Table, base: int) -> int:
    """A base format that has every channel which the table or the texels give."""
    channels = set(REPLACED[base] + REPLACED[table.base])
    return gl.ALPHA if channels == {"A"} else gl.RGBA if "A" in channels else gl.RGB


class Uploader(TextureKeeper):
    def __init__(
        self, model: EmulatingModel, attached: set[int], shared: SharedTextures, emulated: frozenset[str]
    ) -> None:
        super().__init__(model, attached)
        self.shared, self.context, self.access = shared, id(self), Access(model)
        self._palettes = targets.PALETTES in emulated

    def key(self, target: int, name: int) -> Key:
        return target, name, 0 if name and name not in self._live.orphans.values() else self.context

    @property
    def attached_indexed(self) -> set[Key]:
        keys = ((target, name, 0) for name in self.attached for target in targets.TEXTURE_BINDINGS)
        return self.shared.indexed.keys() & keys if self.shared.indexed else set()

    def note(self, outcome: Outcome) -> None:
        super().note(outcome)
        for texture in outcome.changed:
            if isinstance(texture, Texture):
                self._note_change(texture)

    def _note_redefined(self, texture: Texture) -> None:
        super()._note_redefined(texture)
        key = self.key(*self._model.name_of(texture))
        self.shared.uploads.pop(key, None)  # Mesa 22.3 may lose updates of its other levels from now on
        self._note_change(texture)
        if not texture.indexed and key in self.shared.indexed:
            self.shared.forget(key)

    def _note_change(self, texture: Texture) -> None:
        if self._palettes and texture.indexed:
            key = self.key(*self._model.name_of(texture))
            self.shared.indexed[key] = self.shared.stale[key] = texture

    def set_generated(self, texture: Texture, levels: range) -> None:
        super().set_generated(texture, levels)
        self.shared.uploads.pop(self.key(*self._model.name_of(texture)), None)
        self._note_change(texture)

    def forget(self, names: Collection[float]) -> None:
        for name, target in product(map(int, filter(None, names)), targets.TEXTURE_BINDINGS):
            if name in self.shared.orphaned:
                self.restore(target, name)
            self.shared.forget((target, name, 0))
        self.shared.orphaned.clear()
        super().forget(names)

    def follow_orphan(self, name: int, texture: Texture | None) -> None:
        self.shared.orphaned.add(name)
        if texture:
            self._note_change(texture)

    def release_orphan(self, target: int, name: int) -> None:
        self.shared.forget((target, name, self.context))

    def restore(self, target: int, name: int) -> None:
        if (key := self.key(target, name)) in self.shared.originals and not self._live.compiling:
            self.update(key, EMPTY)

    def expose(self, target: int, name: int) -> None:
        if (key := self.key(target, name)) in self.shared.indexed and not self._live.compiling:
            self.update(key, EMPTY)
        self.restore(target, name)

    def emptying(self, key: Key) -> list[OwnCall]:
        """Calls that must be made. No frame buffer is complete with an indexed image in it, nor with an empty one."""
        levels, nothing = self.shared.indexed[key].levels, Level(gl.RGBA, (0, 0, 0), 0)
        before, after = self.access.around(key[:2])
        calls = [tex_image(*at, nothing, None) for at, level in levels.items() if level.indexed]
        self.shared.uploads.pop(key, None)
        self.shared.changes += 1
        return own_calls.neutrally(self._model.driver_path(), [*before, *calls, *after])[0]

    def update(self, key: Key, table: Table) -> None:
        if key in self.shared.indexed:
            uploaded = self._update_indexed(key, table)
        else:
            uploaded = bool(table.width or key in self.shared.originals) and self._update_ordinary(key, table)
        self.shared.changes += uploaded

    def base_of(self, texture: Texture) -> int:
        """Of an indexed one."""
        palette = self._model.palette_for(texture)
        return palette.base if palette.entries else gl.RGBA

    def _update_indexed(self, key: Key, table: Table) -> bool:
        shared, texture = self.shared, self.shared.indexed[key]
        palette, base = self._model.palette_for(texture), self.base_of(texture)
        generated = self._model.generated.get(texture, range(0))
        entries = palette.entries().rgba8() if palette.entries else _WHITE
        shared.stale.pop(key, None)
        shared.looked_up.discard(key)
        if table.width:
            shared.looked_up.add(key)
            entries, base = self._model.look_up(table, Image(None, entries)).rgba8(), merged_base(table, base)
        done = shared.uploads.setdefault(key, {})
        calls: dict[bool, list[Iterator[OwnCall]]] = {False: [], True: []}  # by whether they generate levels
        for (face, number), level in texture.levels.items():
            made_from, before = (base, level.indices, entries.tobytes()), done.get((face, number))
            if level.indices and number not in generated and before != made_from:
                done[face, number] = made_from
                has_storage = bool(before and before[0] == base and not level.border)
                expanded = self._expanded(
                    face, number, replace(level, internalformat=base), level, entries, has_storage
                )
                calls[bool(generated) and number == generated.start - 1].append(expanded)
        if calls[False] or calls[True]:
            with self.access.entered(key[:2]):
                self.access.upload(key[0], chain(*calls[False]), chain(*calls[True]), generated)
        return bool(calls[False] or calls[True])

    def _expanded(
        self, face: int, number: int, image: Level, level: Level, entries: Octets, has_storage: bool
    ) -> Iterator[OwnCall]:
        assert level.indices
        indices, palette, bits = level.indices(), Image(None, entries), INDEX_BITS[level.internalformat]
        parts = ((corner, indices[box_at(corner, size)]) for corner, size in slabs_of(level.shape))
        slabs = ((corner, palette.selected(part, judging=False, bits=bits)) for corner, part in parts)
        yield from uploads(face, number, image, slabs, has_storage)

    def _update_ordinary(self, key: Key, table: Table) -> bool:
        originals = self.shared.originals
        with self.access.entered(key[:2]):
            parameters = Parameters.of_bound(self._live, key[0])
            self.shared.changes += key not in originals or not table.width  # so it starts or stops being replaced
            original = originals.get(key) or originals.setdefault(key, Original(self.read(key[0], parameters)))
            if not table.width:
                del originals[key]
            if original.table is table and original.decoded == parameters.decodes_srgb:
                return False
            has_storage = bool(original.table.width) and original.table.base == table.base
            original.table, original.decoded = table, parameters.decodes_srgb
            restoring = (image.restoring() for image in original.images)
            self.access.upload(
                key[0], self.looked_up(original.images, parameters, table, has_storage) if table.width else restoring
            )
        return bool(original.images)

    def read(self, target: int, parameters: Parameters) -> list[DriverImage]:
        """Those of the texture that was entered."""
        return [image.with_data(self._live) for image in describe_images(self._live, target, parameters)]

    def looked_up(
        self, images: list[DriverImage], parameters: Parameters, table: Table, has_storage: bool = False
    ) -> Iterator[OwnCall]:
        for image in images:
            base = merged_base(table, image.base) if parameters.swizzle == "RGBA" else gl.RGBA
            slabs = image.through(parameters, partial(self._model.look_up, table))
            yield from uploads(
                image.face,
                image.number,
                replace(image.level, internalformat=base),
                slabs,
                has_storage and not image.level.border,
            )
