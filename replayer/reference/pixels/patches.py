"""Updates of part of a texture image, which wait so that a small one does not copy the whole image."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from ....formats import fast_paths
from ....formats.gl.pixels import Shape
from .image import Lazy

T = TypeVar("T")
Paste = Callable[[T, Sequence[tuple[T, Shape]]], T]

_BYTES_PER_PIXEL = 4  # that waiting patches may hold, for each pixel of the image
_PATCH_BYTES = 2048  # what a patch is reckoned at, besides its payload


@dataclass(frozen=True, slots=True)
class Patch(Generic[T]):
    """One update or several. `pieces` gives the pixels and the corner of each, in order."""

    pieces: Callable[[], Iterable[tuple[T, Shape]]]
    size: int  # of the memory that it keeps alive
    box: tuple[Shape, Shape] | None = None  # the corner and the shape of a single one

    @staticmethod
    def of(contents: Lazy[T], corner: Shape, shape: Shape, size: int) -> "Patch[T]":
        return Patch(lambda: [(contents(), corner)], size, (corner, shape))

    def covers(self, shape: Shape) -> bool:
        return self.box is not None and self.box[1] == shape


class _Patched(Lazy[T]):
    """An image after the first `count` of `patches`. Later versions of the image append to the same list."""

    __slots__ = ("count", "patches", "size", "unpatched")

    def __init__(self, unpatched: Lazy[T], patches: list[Patch[T]], size: int, paste: Paste[T]) -> None:
        self.unpatched: Lazy[T] | None = unpatched
        self.patches, self.count, self.size = patches, len(patches), size
        count = self.count
        super().__init__(lambda: paste(unpatched(), [each for patch in patches[:count] for each in patch.pieces()]))

    def __call__(self) -> T:
        contents = super().__call__()
        self.unpatched, self.patches = None, []
        return contents


def patched(image: Lazy[T], shape: Shape, patches: Sequence[Patch[T]], paste: Paste[T]) -> Lazy[T]:
    """The image after more patches. They are applied together, once they hold as much memory as the image."""
    for place in reversed(range(len(patches))):
        if patches[place].covers(shape):
            image, patches = Lazy(partial(_only_piece, patches[place])), patches[place + 1 :]
            break
    if not patches:
        return image
    if not isinstance(image, _Patched) or image.unpatched is None:
        return _Patched(image, list(patches), _size_of(patches), paste)
    room = _BYTES_PER_PIXEL * math.prod(shape)
    if image.count == len(image.patches) and fast_paths.enabled():
        if image.size <= room:
            image.patches.extend(patches)
            return _Patched(image.unpatched, image.patches, image.size + _size_of(patches), paste)
        if (size := _size_of(visible := _last_in_each_box(image.patches))) <= room // 2:
            return _Patched(image.unpatched, [*visible, *patches], size + _size_of(patches), paste)
    image()
    return _Patched(image, list(patches), _size_of(patches), paste)


def _only_piece(patch: Patch[T]) -> T:
    ((pixels, _),) = patch.pieces()
    return pixels


def _size_of(patches: Sequence[Patch[T]]) -> int:
    return sum([patch.size + _PATCH_BYTES for patch in patches])


def _last_in_each_box(patches: Sequence[Patch[T]]) -> list[Patch[T]]:
    places = {patch.box or place: place for place, patch in enumerate(patches)}
    return [patches[place] for place in sorted(places.values())]
