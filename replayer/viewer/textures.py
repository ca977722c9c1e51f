"""The history of indexed textures."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ...formats.gl import enums, targets
from ...formats.gl.pixels import Shape
from ..reference import Level, LevelKey
from ..reference.pixels.image import UNDEFINED_INDEX, Indices, check_size
from .history import NOTHING, History, Numbering
from .tables import Holder, Tables

Patch = tuple[Shape, Indices]  # with its corner


class _Image(NamedTuple):
    """The image `base`, or one without data, with the indices of `blob` in a box."""

    format: int  # a text
    shape: Shape
    base: int
    corner: Shape
    box: Shape
    blob: int


class Textures:
    """Each image of a texture is a track. A sub-image is stored by itself, so an atlas is not stored once a glyph."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._tracks = defaultdict[Holder, dict[LevelKey, int]](lambda: defaultdict(history.new_track))
        self._images = Numbering[_Image]()

    def note(self, holder: Holder, key: LevelKey, level: Level, index: int, patch: Patch | None = None) -> None:
        """`patch` is all that has changed since the level was last noted."""
        if not level.indices or not all(level.shape):
            if key in self._tracks.get(holder, ()):
                self._history.change(self._tracks[holder][key], index, NOTHING)
            return
        self.note_patch(holder, key, level, index, patch or ((0, 0, 0), level.indices()))

    def note_patch(self, holder: Holder, key: LevelKey, level: Level, index: int, patch: Patch) -> None:
        """The level need not have its contents."""
        track, (corner, indices) = self._tracks[holder][key], patch
        check_size(indices.shape)
        base = NOTHING if indices.shape == level.shape else self._history.latest(track)
        depth, height, width = indices.shape
        format = self._history.text(enums.name(level.internalformat))
        image = _Image(format, level.shape, base, corner, (depth, height, width), self._blob(indices))
        self._history.set(track, index, self._images[image])

    def _blob(self, indices: Indices) -> int:
        """Each index takes one, two or four bytes, which the page tells from the size."""
        if indices.dtype == np.uint8 and indices.size:
            return self._history.blob(indices.tobytes())
        if not indices.size or indices.max() == UNDEFINED_INDEX:
            return NOTHING
        if indices.min() == UNDEFINED_INDEX:
            return self._history.blob(indices.astype("<i4").tobytes())
        return self._history.blob(indices.astype(np.uint8 if indices.max() < 256 else "<u2").tobytes())

    def note_deletion(self, holder: Holder, index: int) -> None:
        for track in self._tracks.get(holder, {}).values():
            self._history.change(track, index, NOTHING)

    def document(self, tables: Tables) -> dict[str, Any]:
        textures = [
            {
                "name": holder.texture_name,
                "context": holder.context,
                "shareable": bool(holder.texture),
                "palette": tables.loaded_track(holder),
                "levels": [{"name": _level_name(*key), "track": tracks[key]} for key in sorted(tracks)],
            }
            for holder, tracks in sorted(self._tracks.items(), key=lambda item: (item[0].context, item[0].texture))
        ]
        return {"textures": textures, "images": list(self._images)}


def _level_name(target: int, level: int) -> str:
    if target not in targets.CUBE_FACES:
        return f"Level {level}"
    axis, negative = divmod(targets.CUBE_FACES.index(target), 2)
    return f"Face {'+-'[negative]}{'XYZ'[axis]}, level {level}"
