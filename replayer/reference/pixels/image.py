"""Images on their way through the pipeline, kept as bytes for as long as that loses nothing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ....formats import limits
from ....formats.errors import TraceError
from ....formats.gl.pixels import Shape
from . import colors as arithmetic
from .colors import Colors
from .doubts import Doubt, Doubts, merged

Octets = NDArray[np.uint8]
Indices = NDArray[np.integer[Any]]  # with UNDEFINED_INDEX where there is none
T = TypeVar("T")

UNDEFINED_INDEX = -1
_RAMP = arithmetic.exact(np.arange(256).repeat(4).reshape(1, 1, 256, 4) / 255)
_UNDEFINED_RAMP = arithmetic.undefined_where(_RAMP, True)
_CHANNELS = np.arange(4)
_PAIRS_FROM = 1 << 16  # pixels; below it, building the tables of pairs costs more than they save
_BLOCK = 1 << 14  # looked up at a time, so that numpy's widened indices stay in the cache
_LONGEST_CHAIN = 32


def check_size(shape: tuple[int, ...], limit: int = limits.IMAGE_PIXELS) -> None:
    if math.prod(shape) > limit:
        size = "x".join(map(str, reversed(shape)))
        raise TraceError(f"an image of {size} is over the limit of {limit:,} pixels")


@dataclass(frozen=True, slots=True)
class Image:
    """RGBA pixels: `values` alone, or `octets` that select from `values`.

    A stage that treats each channel by itself can run on the 256 values of a byte instead of on
    the pixels. With octets, `values` is that ramp after the stages so far, or None before the first.
    """

    values: Colors | None
    octets: Octets | None = None
    doubts: Doubts = ()  # why some values are undefined

    @staticmethod
    def undefined(shape: Shape, judging: bool, *why: Doubt) -> "Image":
        check_size(shape)
        zeros = np.broadcast_to(np.uint8(0), (*shape, 4))
        return Image(_UNDEFINED_RAMP, zeros, why) if judging else Image(None, zeros)

    @property
    def shape(self) -> Shape:
        depth, height, width = (self.colors if self.octets is None else self.octets).shape[-4:-1]
        return depth, height, width

    @property
    def colors(self) -> Colors:
        if self.octets is None:
            assert self.values is not None
            return self.values
        if self.values is None:
            return arithmetic.exact(self.octets / 255)
        return self.values[:, :, 0, 0][:, :, self.octets, _CHANNELS]

    @property
    def defined(self) -> bool:
        return self.values is None or not np.isnan(self.values).any()

    @property
    def only_pixel(self) -> "Image | None":
        """Of an image without data, which repeats one pixel and takes no memory."""
        if self.octets is None or self.octets.size <= 4 or any(self.octets.strides[:-1]):
            return None
        return Image(self.values, self.octets[:1, :1, :1], self.doubts)

    def repeated(self, shape: Shape) -> "Image":
        """This one pixel so many times, which takes no memory."""
        if self.octets is None:
            return Image(self.colors.repeat(256, axis=4), np.broadcast_to(np.uint8(0), (*shape, 4)), self.doubts)
        return Image(self.values, np.broadcast_to(self.octets, (*shape, 4)), self.doubts)

    def doubted(self, *why: Doubt) -> "Image":
        """With these reasons too, or with none at all if nothing is undefined."""
        if not why and not self.doubts:
            return self
        return replace(self, doubts=() if self.defined else merged(self.doubts, why))

    def by_channel(self, stage: Callable[[Colors], Colors]) -> "Image":
        return Image(stage(_RAMP if self.values is None else self.values), self.octets, self.doubts)

    def clamped(self) -> "Image":
        return self if self.values is None else self.by_channel(arithmetic.clamp)

    def stored(self, bits: list[int]) -> "Image":
        if self.values is None and all(size % 8 == 0 for size in bits):
            return self
        return self.by_channel(lambda colors: arithmetic.stored(colors, bits))

    def swizzled(self, order: str) -> "Image":
        """New channels from R, G, B, A, 0 and 1."""
        if order == "RGBA":
            return self
        return Image(
            None if self.values is None else _swizzle(self.values, order, 1.0),
            None if self.octets is None else _swizzle(self.octets, order, 255),
            self.doubts,
        ).doubted()

    def selected(self, indices: Indices, judging: bool, bits: int = 0, why: Doubts = ()) -> "Image":
        """The image that these indices, of so many bits, make from this row of entries.

        `why` tells of the indices that are undefined.
        """
        check_size(indices.shape)
        if indices.size > 1 and not any(indices.strides):  # an image without data
            depth, height, width = indices.shape
            return self.selected(indices[:1, :1, :1], judging, why=why).repeated((depth, height, width))
        if judging and (missing := indices == UNDEFINED_INDEX).any():
            image = self.selected(indices, False)
            colors = arithmetic.undefined_where(image.colors, missing[..., np.newaxis])
            return Image(colors, None, merged(image.doubts, why))
        mask = self.shape[2] - 1  # high bits are dropped
        if self.octets is None:
            entries = self.colors[:, :, 0, 0]
            return Image(entries[:, :, indices.astype(np.int64, copy=False) & mask]).doubted(*self.doubts)
        words = np.ascontiguousarray(self.octets[0, 0]).view(np.uint32).ravel()
        source, texels = indices.reshape(-1), np.empty(indices.size, np.uint32)
        for start in range(0, len(source), _BLOCK):
            block = source[start : start + _BLOCK].astype(np.intp, copy=False)
            # For the usual 8-bit indices and 256 entries there is nothing to drop, and `wrap` takes care of -1.
            inside = block if bits and 1 << bits <= len(words) else block & mask
            words.take(inside, out=texels[start : start + _BLOCK], mode="wrap")
        return Image(self.values, texels.view(np.uint8).reshape(*indices.shape, 4), self.doubts)

    def at(self, index: tuple[Indices | slice, ...]) -> "Image":
        """The pixels at these depths, rows and columns."""
        if self.octets is None:
            return Image(self.colors[:, :, *index]).doubted(*self.doubts)
        return Image(self.values, self.octets[index], self.doubts)

    def part(self, rows: slice, columns: slice) -> "Image":
        return self.at((slice(None), rows, columns))

    def layer(self, at: int) -> "Image":
        return self.at((slice(at, at + 1),))

    def layered(self, layers: int) -> "Image":
        """This row so many times, unless it has those layers already."""
        if self.shape[0] == layers:
            return self
        if self.octets is None:
            return Image(self.colors.repeat(layers, axis=2), None, self.doubts)
        return Image(self.values, self.octets.repeat(layers, axis=0), self.doubts)

    def pasted(self, patches: Sequence[tuple["Image", Shape]]) -> "Image":
        """A copy with each patch at its corner."""
        if self.octets is not None and self.values is None and all(patch.values is None for patch, _ in patches):
            return Image(None, pasted(self.octets, [(patch.rgba8(), corner) for patch, corner in patches]))
        colors = self.colors.copy()
        for patch, corner in patches:
            inner = patch.colors
            if len(inner) > len(colors) or inner.shape[1] > colors.shape[1]:
                colors = arithmetic.with_room_for(colors, inner)
            colors[(slice(None), slice(None), *box_at(corner, patch.shape))] = arithmetic.with_room_for(inner, colors)
        return Image(colors, None, self._doubts_after(patches))

    def _doubts_after(self, patches: Sequence[tuple["Image", Shape]]) -> Doubts:
        """Those of this image and of each patch, unless later patches cover all its undefined pixels."""
        layers = [(self, (0, 0, 0)), *patches]
        if not any(image.doubts for image, _ in layers):
            return ()
        found: Doubts = ()
        visible = np.ones(self.shape, bool)
        for image, corner in reversed(layers):
            box = box_at(corner, image.shape)
            if image.doubts and (np.isnan(image.colors).any(axis=(0, 1, -1)) & visible[box]).any():
                found = merged(found, image.doubts)
            visible[box] = False
        return found

    def rgba8(self) -> Octets:
        """The canonical value of each component as an unsigned byte."""
        if self.values is None:
            assert self.octets is not None
            return self.octets
        if pixel := self.only_pixel:
            return np.broadcast_to(pixel.rgba8(), (*self.shape, 4))
        values = arithmetic.nearest_entry(self.values[0, 0], 256).astype(np.uint8)
        return values if self.octets is None else _mapped(self.octets, values[0, 0])


@dataclass(frozen=True, slots=True, kw_only=True)
class IndexedImage(Image):
    """Pixels that each select one whole color from the row `values`.

    A large image of one 16-bit component has far fewer distinct values than pixels, and stages run on those.
    """

    indices: Indices

    @property
    def shape(self) -> Shape:
        depth, height, width = self.indices.shape
        return depth, height, width

    @property
    def colors(self) -> Colors:
        return Image(self.values).colors[:, :, 0, 0].take(self.indices, axis=2)

    def by_channel(self, stage: Callable[[Colors], Colors]) -> "Image":
        return IndexedImage(Image(self.values).by_channel(stage).values, doubts=self.doubts, indices=self.indices)

    def swizzled(self, order: str) -> "Image":
        return IndexedImage(Image(self.values).swizzled(order).values, indices=self.indices).doubted(*self.doubts)

    def layer(self, at: int) -> "Image":
        return IndexedImage(self.values, doubts=self.doubts, indices=self.indices[at : at + 1])

    def rgba8(self) -> Octets:
        words = np.ascontiguousarray(Image(self.values).rgba8()).view(np.uint32).ravel()
        return words.take(self.indices, mode="wrap").view(np.uint8).reshape(*self.shape, 4)


def box_at(corner: Shape, shape: tuple[int, ...]) -> tuple[slice, ...]:
    return tuple(slice(start, start + size) for start, size in zip(corner, shape, strict=True))


_Array = TypeVar("_Array", Colors, Octets)
_Pixels = TypeVar("_Pixels", Indices, Octets)


def pasted(pixels: _Pixels, patches: Sequence[tuple[_Pixels, Shape]]) -> _Pixels:
    """A copy with each patch at its corner."""
    result = pixels.copy()
    for patch, (z, y, x) in patches:
        depth, height, width = patch.shape[:3]
        result[z : z + depth, y : y + height, x : x + width] = patch
    return result


def index_type(bits: int) -> type[np.unsignedinteger[Any]]:
    return np.uint8 if bits <= 8 else np.uint16


def without_repeats(indices: Indices) -> Indices:
    """An image without data repeats one index, and takes no memory. Of such an image, only that index."""
    return indices if any(indices.strides) else indices[:1, :1, :1]


def _swizzle(array: _Array, order: str, one: float) -> _Array:
    if array.size > 4 and not any(array.strides[:-1]):  # one pixel, repeated
        return np.broadcast_to(_swizzle(array[(0,) * (array.ndim - 1)], order, one), array.shape)
    result = np.empty(array.shape, array.dtype)
    for place, channel in enumerate(order):
        result[..., place] = one * int(channel) if channel in "01" else array[..., "RGBA".index(channel)]
    return result


def _mapped(octets: Octets, table: Octets) -> Octets:
    if octets.size < 4 * _PAIRS_FROM:
        return table[octets, _CHANNELS]
    # Two channels at a time halves the lookups. Red-green pairs come first, then blue-alpha pairs.
    wide = table.astype("<u2").T
    pairs = np.concatenate([(wide[low] | wide[low + 1, :, np.newaxis] << 8).ravel() for low in (0, 2)]).astype("<u2")
    source = np.ascontiguousarray(octets).reshape(-1).view("<u2")
    result, index = np.empty_like(source), np.empty(_BLOCK, np.intp)
    second_pair = np.tile(np.array([0, 1 << 16]), _BLOCK // 2)
    for start in range(0, len(source), _BLOCK):
        size = min(_BLOCK, len(source) - start)
        np.add(source[start : start + size], second_pair[:size], out=index[:size])
        pairs.take(index[:size], out=result[start : start + size], mode="wrap")
    return result.view(np.uint8).reshape(octets.shape)


class Lazy(Generic[T]):
    """Contents that are converted only if something looks at them."""

    __slots__ = ("_chain", "_compute", "_value")

    def __init__(self, compute: Callable[[], T], chain: int = 0) -> None:
        self._compute: Callable[[], T] | None = compute
        self._chain = chain

    def __call__(self) -> T:
        if self._compute:
            with np.errstate(all="ignore"):  # a trace may hold any float
                self._value = self._compute()
            self._compute, self._chain = None, 0
        return self._value

    def then(self, change: Callable[[T], T]) -> "Lazy[T]":
        """These contents after a change. A long chain of changes is applied, to bound its memory."""
        if self._chain >= _LONGEST_CHAIN:
            self()
        return Lazy(lambda: change(self()), self._chain + 1)
