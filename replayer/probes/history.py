"""What probes have read back already, so that they read only what has changed in content."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...formats import fast_paths, limits
from ..reference import EMPTY, Level, LevelKey, Table, Texture
from ..reference.pixels.image import Indices

_MOST_PALETTES = 256  # that an image is remembered to have been read through


class Contents(NamedTuple):
    """Of a table."""

    internalformat: int
    width: int
    digest: bytes


@dataclass
class _ProbedImage:
    level: Level
    indices: Hashable
    palettes: set[Contents] = field(default_factory=set)


@dataclass
class _ProbedTexture:
    palette: Hashable = None
    updates: int = 0
    unread_texels: int = 0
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
        self._last = EMPTY, contents_of(EMPTY.internalformat, b"")

    def table_is_new(self, owner: Texture | tuple[int, int], table: Contents, how: Hashable) -> bool:
        if self._forgets:
            return True
        now = table, how
        if isinstance(owner, Texture):
            probed = self._texture(owner)
            before, probed.palette = probed.palette, now
        else:
            before, self._tables[owner] = self._tables.get(owner), now
        return now != before

    def image_is_new(self, texture: Texture, key: LevelKey, level: Level, palette: Contents, how: Hashable) -> bool:
        if self._forgets:
            return True
        probed = self._texture(texture)
        images = probed.images
        if key not in images or (images[key].level is not level and not probed.unread_texels):
            indices = level.internalformat, level.shape, level.indices and _digest_of(level.indices()), how
            if key not in images or images[key].indices != indices:
                images[key] = _ProbedImage(level, indices)
            images[key].level = level
        palettes = images[key].palettes
        if palette in palettes:
            return False
        if len(palettes) == _MOST_PALETTES:
            palettes.clear()
        palettes.add(palette)
        return True

    def update_is_due(self, texture: Texture, texels: int, image_texels: int) -> bool:
        """Only a whole image can be read. So after a texture's first updates, that waits until they come to a quarter.

        native/routing/probes.c follows the same rule.
        """
        probed = self._texture(texture)
        probed.updates += 1
        probed.unread_texels += max(texels, limits.LEAST_PROBED_UPDATE)
        return (
            self._forgets or probed.updates <= limits.FIRST_PROBED_UPDATES or 4 * probed.unread_texels >= image_texels
        )

    def catch_up(self, texture: Texture) -> None:
        """Until then, its images do not count as new for the updates that were not due."""
        self._texture(texture).unread_texels = 0

    def _texture(self, texture: Texture) -> _ProbedTexture:
        return self._textures.get(texture) or self._textures.setdefault(texture, _ProbedTexture())

    def contents(self, table: Table) -> Contents:
        if table is not self._last[0]:
            self._last = table, contents_of(table.internalformat, table.rgba8())
        return self._last[1]


def contents_of(internalformat: int, entries: bytes) -> Contents:
    """Probes read unsigned bytes, so tables that agree as RGBA8 are the same to them."""
    return Contents(internalformat, len(entries) // 4, _digest(entries))


def _digest_of(indices: Indices) -> bytes:
    """An image without data repeats one index, and takes no memory."""
    return _digest(indices.tobytes()) if any(indices.strides) else indices[:1, :1, :1].tobytes()


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
