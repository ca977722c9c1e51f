"""The reference pipeline in front of a real driver: what leaves the pipeline goes on to the driver."""

import contextlib
import weakref
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import KNOWN_FORMATS, LAYOUTS, PixelStore, Shape, place
from ...formats.gl.signatures import Role
from ...formats.gl.targets import ARRAY_DIMENSIONS, DIMENSIONS, PROXY_IMAGES
from ...formats.trace import FILL, Call, Room
from ...replayer.drivers import own_calls
from ...replayer.drivers.own_calls import OwnCall, PixelPath
from ...replayer.reference import (
    Level,
    Model,
    Outcome,
    Payload,
    Profile,
    Rectangle,
    Stop,
    Store,
    Texture,
    Transferred,
    canonical,
)
from ...replayer.reference.pixels import conversion
from ...replayer.reference.pixels.image import Image, Indices, Lazy, box_at
from ..wire.live_context import LiveContext
from .parameters import Parameters

_DIMENSIONS = DIMENSIONS | ARRAY_DIMENSIONS

TextureKey = tuple[int, int]  # target and name
Generated = weakref.WeakKeyDictionary[Texture, range]
"""For indexed textures, the levels that the driver makes by filtering the colors of the level before them."""


class EmulatingModel(Model):
    """While `emulating` is false it only follows what the driver or the interposer does by itself."""

    has_contents = True

    def __init__(self, live: LiveContext, shared: Store, generated: Generated, driver_has_imaging: bool) -> None:
        # Both real drivers that have tables read an absent alpha as 1, so programs may count on it.
        super().__init__(Profile(absent_alpha=1, follows_driver=True), shared)
        self.live, self.generated = live, generated
        self.in_window: tuple[slice, slice] | None = None  # the rows and columns of a read that lay partly outside
        self.driver_has_imaging = driver_has_imaging
        self.emulating = False
        self.raised = gl.NO_ERROR  # the first error of the call that was last emulated, the driver's part included
        self.touched: set[TextureKey] = set()  # textures that have changed, for the mirror to take
        self.redefined: list[Texture] = []  # those with a new image, for the `TextureKeeper` to take
        self._raised_by_driver = False
        self._sources: list[bytes] | None = None  # while a call is emulated: what it has read from the frame buffer

    def emulate(self, call: Call, index: int) -> Outcome:
        """Answers in the driver's place, and fills in the call's results."""
        self._sources, self.raised, self.in_window = [], gl.NO_ERROR, None
        try:
            with self._being_emulated(True):
                outcome = self.execute(call, index)
        finally:
            sources, self._sources = self._sources, None
        answered = canonical(call, outcome)
        call.error, call.out, call.ret = answered.error, answered.out, answered.ret
        call.source = b"".join(sources) if sources else None
        if call.function.role is Role.CALL_LIST:
            call.error = self.raised
        if self.raised and self._raised_by_driver:  # perhaps by a command of a list that is not in the trace
            call.error, call.pending = None, call.pending or self.raised
        return outcome

    @contextlib.contextmanager
    def _being_emulated(self, emulating: bool) -> Iterator[None]:
        outer, self.emulating = self.emulating, emulating
        try:
            yield
        finally:
            self.emulating = outer

    def texture_at(self, target: int, name: int) -> Texture | None:
        for (unit, bound_at), orphan in self.live.orphans.items():
            if (bound_at, orphan) == (target, name):
                return texture if (texture := self.bound(target, unit)).name else None
        return super().texture_at(target, name)

    def name_of(self, texture: Texture) -> TextureKey:
        """As `texture_at` and the interposer take it."""
        own = (orphan for (unit, target), orphan in self.live.orphans.items() if self.bound(target, unit) is texture)
        return texture.target, next(own, texture.name) if texture.name else 0

    def driver_path(self) -> PixelPath:
        """What the driver itself would do to pixels that we send it."""
        return (
            own_calls.with_imaging(self.live.settings, self)
            if self.driver_has_imaging
            else PixelPath(self.live.settings)
        )

    def _send(self, call: OwnCall) -> None:
        self._raise(self.live.attempt(self.driver_path(), call))

    def _raise(self, error: int) -> None:
        if error:
            self.flag(error, frozenset({error}))
            raise Stop

    def flag(self, taken: int, allowed: frozenset[int]) -> None:
        super().flag(taken, allowed)
        if self.emulating:
            self._note(taken, by_driver=False)

    def _note(self, error: int, by_driver: bool = True) -> None:
        if not self.raised:
            self.raised, self._raised_by_driver = error, by_driver

    def source_pixels(self, rectangle: Rectangle) -> bytes | None:
        if self._sources is None:
            return super().source_pixels(rectangle)
        error, pixels = self.live.read_pixels(self.driver_path(), rectangle)
        if self.emulating:
            self._raise(error)
            self.in_window = self.live.part_in_window(self.driver_path(), rectangle, pixels)
        self._sources.append(pixels.ljust(4 * rectangle[2] * rectangle[3], FILL))
        return self._sources[-1]

    def read_framebuffer(self, x: int, y: int, width: int, height: int) -> Lazy[Image]:
        """The trace gets 8 bits a channel. The program gets what its frame buffer holds."""
        octets = super().read_framebuffer(x, y, width, height)
        if not self.emulating or set(self.live.framebuffer.bits) <= {0, 8}:
            return octets
        placement = place(LAYOUTS[gl.RGBA, gl.FLOAT], [width, height], PixelStore())
        read = "glReadPixels", x, y, width, height, gl.RGBA, gl.FLOAT, Room(placement.end)
        floats = own_calls.run_neutrally(self.live, self.driver_path(), [read])[0].out
        return Lazy(lambda: conversion.unpack(floats, placement, (False,), judging=False))

    def _slabs(self, pixels: Transferred) -> Iterator[tuple[Shape, Image]]:
        """Less what a copy has read outside the window, which drivers leave out."""
        if not self.command.function.copies or not self.in_window or any(map(self.enabled, targets.FILTERS)):
            return pixels.slabs()
        rows, columns = self.in_window
        return iter([((0, rows.start, columns.start), pixels.image().part(rows, columns))])

    def draw(self, pixels: Transferred) -> None:
        if not self.emulating or pixels.sunk:
            return
        if pixels.in_slabs:  # which could not be drawn one by one, since drivers round the raster position
            octets = np.empty((*pixels.shape, 4), np.uint8)
            for corner, part in pixels.slabs():
                octets[box_at(corner, part.shape)] = part.rgba8()
            (_, y, x), image, held_as = (0, 0, 0), Image(None, octets), gl.RGBA8
        else:
            ((_, y, x), image), held_as = (
                next(self._slabs(pixels)),
                gl.RGBA16 if self.live.draws_deep_colors else gl.RGBA8,
            )
        with self._raster_moved(x, y):
            self._send(("glDrawPixels", image.shape[2], image.shape[1], *as_rgba(image, held_as)))

    @contextlib.contextmanager
    def _raster_moved(self, columns: int, rows: int) -> Iterator[None]:
        zoom = self.live.run([("glGetFloatv", pname, Room(1)) for pname in (gl.ZOOM_X, gl.ZOOM_Y) if columns or rows])
        factors = [own_calls.unpack_numbers(each.out, "float")[0] for each in zoom]
        moves = [
            ("glBitmap", 0, 0, 0, 0, way * columns * factors[0], way * rows * factors[1], 0) for way in (1, -1) if zoom
        ]
        self.live.do(moves[:1])
        try:
            yield
        finally:
            self.live.do(moves[1:])

    def define_texels(self, target: int, level: int, image: Level, pixels: Transferred | None) -> None:
        pixels = None if pixels and pixels.sunk else pixels
        if self.emulating:
            self._send_image(target, level, image, pixels)
        self.set_level(target, level, replace(image, texels=_on_the_driver(image.shape) if pixels else None))

    def replace_texels(self, target: int, level: int, corner: Shape, pixels: Transferred) -> None:
        if (image := self.level(target, level)) and not pixels.sunk:
            if self.emulating:
                self._send_part(target, level, image, corner, pixels)
            self.set_level(target, level, replace(image, texels=_on_the_driver(image.shape)))

    def store_in_array(self, pixels: Transferred | None) -> None:
        args, pixels = self.command.args, None if pixels and pixels.sunk else pixels
        if not self.emulating:
            return
        shape = pixels.shape if pixels else (args.get("depth", 1), args["height"], args["width"])
        image = Level(args.get("internalformat", 0), shape, args.get("border", 0))
        if self.command.function.defines:
            self._send_image(args["target"], args["level"], image, pixels)
        elif pixels:
            corner = args.get("zoffset", 0), args["yoffset"], args["xoffset"]
            self._send_part(args["target"], args["level"], image, corner, pixels)

    def _send_image(self, target: int, level: int, image: Level, pixels: Transferred | None) -> None:
        for call in (
            uploads(target, level, image, pixels.slabs()) if pixels else [tex_image(target, level, image, None)]
        ):
            self._send(call)

    def _send_part(self, target: int, level: int, image: Level, corner: Shape, pixels: Transferred) -> None:
        for (z, y, x), part in self._slabs(pixels):
            self._send(tex_sub_image(target, level, image, (corner[0] + z, corner[1] + y, corner[2] + x), part))

    def set_level(self, target: int, level: int, image: Level) -> None:
        if self.emulating and image.indexed and self.command.function.defines:
            # The driver gets an image of that size at once, so that it can refuse it and answer for it.
            self._send(tex_image(target, level, replace(image, internalformat=gl.RGBA8), None))
            if target in targets.PROXIES and not self.live.level_parameters(target, level, gl.TEXTURE_WIDTH)[0]:
                image = Level(0, (0, 0, 0), 0)
        super().set_level(target, level, image)
        if target not in targets.PROXIES:
            self.touch(target)
            if self.command.function.defines:
                self.redefined.append(self.bound(target))
            if self.emulating and image.indexed:
                self.follow_generation(self.bound(target), level)

    def follow_generation(self, texture: Texture, level: int) -> None:
        """After that level has been given indices."""
        parameters = Parameters.of_bound(self.live, texture.target)
        if parameters.generates_from(level):
            self.generated[texture] = parameters.mipmap_levels
        elif level in self.generated.get(texture, ()):
            del self.generated[texture]

    def touch(self, target: int) -> None:
        self.touched.add(self.name_of(self.bound(target)))

    def texture_indices(self, data: Payload, bits: int) -> Lazy[Indices]:
        """An image without data starts as zeros, as it does in the interposer."""
        if data.memory is None:
            return Lazy(lambda: np.broadcast_to(np.uint8(0), data.shape))
        return super().texture_indices(data, bits)


def _on_the_driver(shape: Shape) -> Lazy[Image]:
    """Texels that only the driver needs to keep."""
    return Lazy(lambda: Image.undefined(shape, judging=False))


def is_deep(internalformat: int) -> bool:
    """Whether it may hold more than bytes."""
    return internalformat not in KNOWN_FORMATS or max(KNOWN_FORMATS[internalformat].bits.values()) > 8


def as_rgba(image: Image, internalformat: int = gl.RGBA8) -> tuple[int, int, memoryview]:
    """Format, type and data, as bytes unless the destination may hold more."""
    if not is_deep(internalformat):
        return gl.RGBA, gl.UNSIGNED_BYTE, np.ascontiguousarray(image.rgba8()).reshape(-1).data
    return gl.RGBA, gl.FLOAT, image.colors[0, 0].astype(np.float32).reshape(-1).view(np.uint8).data


def tex_image(target: int, level: int, image: Level, texels: Image | None) -> OwnCall:
    dimensions = _DIMENSIONS[PROXY_IMAGES.get(target, target)]
    data = as_rgba(texels, image.internalformat) if texels else (gl.RGBA, gl.UNSIGNED_BYTE, None)
    size = image.shape[::-1][:dimensions]
    return f"glTexImage{dimensions}D", target, level, image.internalformat, *size, image.border, *data


def tex_sub_image(target: int, level: int, image: Level, corner: Shape, texels: Image) -> OwnCall:
    dimensions = _DIMENSIONS[target]
    offsets = [start - image.border for start in corner[::-1][:dimensions]]
    size = texels.shape[::-1][:dimensions]
    return f"glTexSubImage{dimensions}D", target, level, *offsets, *size, *as_rgba(texels, image.internalformat)


def uploads(
    target: int, level: int, image: Level, slabs: Iterable[tuple[Shape, Image]], has_storage: bool = False
) -> Iterator[OwnCall]:
    """What gives the driver a whole image."""
    for corner, texels in slabs:
        if not has_storage:
            yield tex_image(target, level, image, texels if texels.shape == image.shape else None)
        if has_storage or texels.shape != image.shape:
            yield tex_sub_image(target, level, image, corner, texels)
        has_storage = True
