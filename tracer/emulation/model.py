"""The reference pipeline in front of a real driver: what leaves the pipeline goes on to the driver."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...formats import gl, limits
from ...formats.gl import targets
from ...formats.gl.pixels import KNOWN_FORMATS, LAYOUTS, PixelStore, Shape, place
from ...formats.gl.targets import DIMENSIONS, PROXY_IMAGES
from ...formats.trace import FILL, Call, Room
from ...replayer.drivers import own_calls
from ...replayer.drivers.own_calls import OwnCall, PixelPath
from ...replayer.reference import (
    Level,
    LevelKey,
    Model,
    Outcome,
    Payload,
    Profile,
    Rectangle,
    Stop,
    Store,
    Table,
    Texture,
    Transferred,
    canonical,
)
from ...replayer.reference.pixels import conversion
from ...replayer.reference.pixels.image import Image, Indices, Lazy
from ..wire.live_context import LiveContext
from .split_lists import Cut, Segment, Stepping, TextureKey

_NOT_BY_PIXEL = (*targets.FILTERS, gl.HISTOGRAM, gl.MINMAX)


class EmulatingModel(Model):
    """While `emulating` is false it only follows what the driver does by itself."""

    def __init__(self, live: LiveContext, shared: Store, driver_has_imaging: bool) -> None:
        # Both real drivers that have tables read an absent alpha as 1, so programs may count on it.
        super().__init__(Profile(absent_alpha=1, follows_driver=True), shared)
        self.live = live
        self.driver_has_imaging = driver_has_imaging
        self.emulating = False
        self.raised = gl.NO_ERROR  # the first error of the call that was last emulated, the driver's part included
        self.touched: set[TextureKey] = set()  # textures that have changed, for the mirror to take
        self.redefined: list[tuple[Texture, LevelKey]] = []  # images, for the uploader to take
        self._stepping: Stepping | None = None  # while a call is emulated
        self._cut: Cut | None = None  # before the next command of a list
        self._sources: list[bytes] = []  # what the present call has read from the frame buffer

    def emulate(self, call: Call, index: int, stepping: Stepping) -> Outcome:
        """Answers in the driver's place, and fills in the call's results."""
        self._stepping, self._sources, self._cut, self.raised = stepping, [], None, gl.NO_ERROR
        try:
            with self._being_emulated(True):
                outcome = self.execute(call, index)
        finally:
            self._stepping = None
        answered = canonical(call, outcome)
        call.error, call.out, call.ret = answered.error, answered.out, answered.ret
        call.source = b"".join(self._sources) if self._sources else None
        if self.raised and self.raised != call.error:  # by a command of a list that is not in the trace
            call.pending = call.pending or self.raised
        return outcome

    @contextlib.contextmanager
    def _being_emulated(self, emulating: bool) -> Iterator[None]:
        outer, self.emulating = self.emulating, emulating
        try:
            yield
        finally:
            self.emulating = outer

    @property
    def works_by_pixel(self) -> bool:
        return not any(map(self.enabled, _NOT_BY_PIXEL))

    @property
    def changes_pixels(self) -> bool:
        """As `pipeline_active`, but an empty table does nothing."""
        return not self.works_by_pixel or bool(self.imaging_stages(None))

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
            self._note(taken)

    def _note(self, error: int) -> None:
        self.raised = self.raised or error

    def source_pixels(self, rectangle: Rectangle) -> bytes | None:
        if not self._stepping:
            return super().source_pixels(rectangle)
        error, pixels = self.live.read_pixels(self.driver_path(), rectangle)
        if self.emulating:
            self._raise(error)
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

    def draw(self, pixels: Transferred) -> None:
        if self.emulating and not pixels.sunk:
            self._send(("glDrawPixels", pixels.shape[2], pixels.shape[1], *as_rgba(pixels.image())))

    def define_texels(self, target: int, level: int, image: Level, pixels: Transferred | None) -> None:
        pixels = None if pixels and pixels.sunk else pixels
        if self.emulating:
            self._send(tex_image(target, level, image, pixels.image() if pixels else None))
        self.set_level(target, level, replace(image, texels=_on_the_driver(image.shape) if pixels else None))

    def replace_texels(self, target: int, level: int, corner: Shape, pixels: Transferred) -> None:
        if (image := self.level(target, level)) and not pixels.sunk:
            if self.emulating:
                self._send(tex_sub_image(target, level, image, corner, pixels.image()))
            self.set_level(target, level, replace(image, texels=_on_the_driver(image.shape)))

    def set_level(self, target: int, level: int, image: Level) -> None:
        if self.emulating and image.indexed and self.command.function.defines:
            # The driver gets an image of that size at once, so that it can refuse it and answer for it.
            self._send(tex_image(target, level, replace(image, internalformat=gl.RGBA8), None))
            if target in targets.PROXIES and not self.live.level_parameters(target, level, gl.TEXTURE_WIDTH)[0]:
                image = Level(0, (0, 0, 0), 0)
        super().set_level(target, level, image)
        if target not in targets.PROXIES:
            self._touch(target)
            if self.command.function.defines:
                self.redefined.append((self.bound(target), (target, level)))

    def set_table(self, target: int, table: Table) -> None:
        super().set_table(target, table)
        if target in targets.PALETTED_TEXTURES:
            self._touch(target)

    def bind_texture(self, target: int, texture: int) -> None:
        super().bind_texture(target, texture)
        self._touch(target)

    def _touch(self, target: int) -> None:
        texture = self.bound(target)
        self.touched.add((texture.target, texture.name))

    def texture_indices(self, data: Payload, bits: int) -> Lazy[Indices]:
        """An image without data starts as zeros, as it does in the interposer."""
        indices = super().texture_indices(data, bits)
        return indices.then(np.zeros_like) if data.memory is None else indices

    def loaded(self, target: int, internalformat: int, pixels: Image) -> Image:
        """The entries that these pixels would become."""
        return self._entries(target, internalformat, Lazy(lambda: pixels))()

    def run_compiled(self, command: object) -> None:
        stepping = self._stepping if self.emulating else None
        if isinstance(command, Segment):
            self._note(stepping.run_segment(command) if stepping else gl.NO_ERROR)
        elif isinstance(command, Cut):
            self._cut = command
        else:
            cut, self._cut = self._cut, None
            emulated = bool(stepping and cut and stepping.is_emulated(cut))
            with self._being_emulated(emulated):
                super().run_compiled(command)
            if stepping and cut and not emulated:
                self._note(stepping.run_cut(cut))

    def run_list(self, name: int) -> None:
        stepping = self._stepping if self.emulating else None
        if not stepping or stepping.must_step(name):
            super().run_list(name)
        elif self.list_depth < limits.LIST_DEPTH:
            self._note(stepping.call_whole(name))
            with self._being_emulated(False):
                super().run_list(name)


def _on_the_driver(shape: Shape) -> Lazy[Image]:
    """Texels that only the driver needs to keep."""
    return Lazy(lambda: Image.undefined(shape, judging=False))


def as_rgba(image: Image, internalformat: int = gl.RGBA8) -> tuple[int, int, memoryview]:
    """Format, type and data, as bytes unless the destination may hold more."""
    if internalformat in KNOWN_FORMATS and max(KNOWN_FORMATS[internalformat].bits.values()) <= 8:
        return gl.RGBA, gl.UNSIGNED_BYTE, np.ascontiguousarray(image.rgba8()).reshape(-1).data
    return gl.RGBA, gl.FLOAT, image.colors[0, 0].astype(np.float32).reshape(-1).view(np.uint8).data


def tex_image(target: int, level: int, image: Level, texels: Image | None) -> OwnCall:
    dimensions = DIMENSIONS[PROXY_IMAGES.get(target, target)]
    data = as_rgba(texels, image.internalformat) if texels else (gl.RGBA, gl.UNSIGNED_BYTE, None)
    size = image.shape[::-1][:dimensions]
    return f"glTexImage{dimensions}D", target, level, image.internalformat, *size, image.border, *data


def tex_sub_image(target: int, level: int, image: Level, corner: Shape, texels: Image) -> OwnCall:
    dimensions = DIMENSIONS[target]
    offsets = [start - image.border for start in corner[::-1][:dimensions]]
    size = texels.shape[::-1][:dimensions]
    return f"glTexSubImage{dimensions}D", target, level, *offsets, *size, *as_rgba(texels, image.internalformat)
