"""The history of indexed textures."""

import functools
from collections import defaultdict
from typing import Any, cast

import numpy as np

from ...formats.gl import enums, targets
from ...formats.gl.pixels import Shape
from ..reference import Level, LevelKey
from ..reference.pixels.image import UNDEFINED_INDEX, Indices, check_size
from .history import NOTHING, History, Numbering
from .tables import Holder, Tables

Patch = tuple[Shape, Indices]  # with its corner

_FILM_FRAME = 1 << 16  # indices


_Image = tuple[int, Shape, int, Shape, tuple[int, ...], int]
"""The text of its format, its shape, and the image that it changes, if any. Then a box's corner, shape and blob."""


class Textures:
    """Each image of a texture is a track. A sub-image is stored by itself, so an atlas is not stored once a glyph."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._tracks = defaultdict[Holder, dict[LevelKey, int]](lambda: defaultdict(history.new_track))
        self._images = Numbering[_Image]()
        self._format = functools.cache(lambda internalformat: history.text(enums.name(internalformat)))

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
        format = self._format(level.internalformat)
        image = format, level.shape, base, corner, indices.shape, self._blob(indices)
        self._history.set(track, index, self._images[image])

    def _blob(self, indices: Indices) -> int:
        """Each index takes one, two or four bytes, which the page tells from the size."""
        if indices.dtype == np.uint8 and indices.size:
            return self._history.blob(_as_bytes(indices) if indices.size >= _FILM_FRAME else indices.tobytes())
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


def _as_bytes(indices: Indices) -> bytes:
    """The indices of a movie's frame are usually its payload, which need not be held twice."""
    owner: object = indices
    while isinstance(owner, np.ndarray):
        owner = owner.base
    is_payload = isinstance(owner, bytes) and len(owner) == indices.nbytes and indices.flags.c_contiguous
    return cast(bytes, owner) if is_payload else indices.tobytes()


def _level_name(target: int, level: int) -> str:
    if target not in targets.CUBE_FACES:
        return f"Level {level}"
    axis, negative = divmod(targets.CUBE_FACES.index(target), 2)
    return f"Face {'+-'[negative]}{'XYZ'[axis]}, level {level}"
