"""Updates of part of a texture image, which wait so that a small one does not copy the whole image."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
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
    contents: Lazy[T]
    corner: Shape
    size: int  # of the memory that it keeps alive


class _Patched(Lazy[T]):
    """An image after the first `count` of `patches`. Later versions of the image append to the same list."""

    __slots__ = ("count", "patches", "size", "unpatched")

    def __init__(self, unpatched: Lazy[T], patches: list[Patch[T]], size: int, paste: Paste[T]) -> None:
        self.unpatched: Lazy[T] | None = unpatched
        self.patches, self.count, self.size = patches, len(patches), size
        count = self.count
        super().__init__(lambda: paste(unpatched(), [(patch.contents(), patch.corner) for patch in patches[:count]]))

    def __call__(self) -> T:
        contents = super().__call__()
        self.unpatched, self.patches = None, []
        return contents


def patched(image: Lazy[T], shape: Shape, patch: Patch[T], paste: Paste[T]) -> Lazy[T]:
    """The image after one more patch. Patches are applied together, once they hold as much memory as the image."""
    size = patch.size + _PATCH_BYTES
    if not isinstance(image, _Patched) or image.unpatched is None:
        return _Patched(image, [patch], size, paste)
    if image.size > _BYTES_PER_PIXEL * math.prod(shape) or image.count < len(image.patches) or not fast_paths.enabled():
        image()
        return _Patched(image, [patch], size, paste)
    image.patches.append(patch)
    return _Patched(image.unpatched, image.patches, image.size + size, paste)
