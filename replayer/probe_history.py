"""What probes have read back already, so that they read only what has changed in content."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from ..formats import fast_paths
from .reference import Level, LevelKey, Table, Texture

_MOST_PALETTES = 256  # that an image is remembered to have been read through


@dataclass
class _ProbedImage:
    level: Level
    indices: Hashable
    palettes: set[Hashable] = field(default_factory=set)


@dataclass
class _ProbedTexture:
    palette: Hashable = None
    images: dict[LevelKey, _ProbedImage] = field(default_factory=dict)


class History:
    """One context's. Asking whether something is new also notes it as read back.

    Equal contents count as new if they were loaded in another way (`how`), since a driver may get just that way
    wrong.
    """

    def __init__(self) -> None:
        self._forgets = not fast_paths.enabled()
        self._tables: dict[Hashable, Hashable] = {}
        self._textures = WeakKeyDictionary[Texture, _ProbedTexture]()
        self._last: tuple[Table | None, Hashable] = None, None

    def table_is_new(self, owner: Texture | tuple[int, int], table: Table, how: Hashable) -> bool:
        if self._forgets:
            return True
        now = self._contents(table), how
        if isinstance(owner, Texture):
            probed = self._texture(owner)
            before, probed.palette = probed.palette, now
        else:
            before, self._tables[owner] = self._tables.get(owner), now
        return now != before

    def image_is_new(self, texture: Texture, key: LevelKey, level: Level, palette: Table, how: Hashable) -> bool:
        if self._forgets:
            return True
        images = self._texture(texture).images
        if key not in images or images[key].level is not level:
            indices = level.internalformat, level.shape, level.indices and _digest(level.indices().tobytes()), how
            if key not in images or images[key].indices != indices:
                images[key] = _ProbedImage(level, indices)
            images[key].level = level
        palettes, contents = images[key].palettes, self._contents(palette)
        if contents in palettes:
            return False
        if len(palettes) == _MOST_PALETTES:
            palettes.clear()
        palettes.add(contents)
        return True

    def _texture(self, texture: Texture) -> _ProbedTexture:
        return self._textures.get(texture) or self._textures.setdefault(texture, _ProbedTexture())

    def _contents(self, table: Table) -> Hashable:
        """Probes read unsigned bytes, so they cannot tell tables apart that agree in those."""
        if table is not self._last[0]:
            entries = table.entries and _digest(table.entries().rgba8().tobytes())
            self._last = table, (table.internalformat, table.width, entries)
        return self._last[1]


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
