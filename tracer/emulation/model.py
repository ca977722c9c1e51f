"""The reference pipeline in front of a real driver: what leaves the pipeline goes on to the driver."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import KNOWN_FORMATS, Shape
from ...formats.gl.targets import DIMENSIONS, PROXY_IMAGES
from ...formats.trace import Call
from ...replayer.drivers import own_calls
from ...replayer.drivers.own_calls import OwnCall, PixelPath
from ...replayer.reference import (
    Command,
    Level,
    Model,
    Outcome,
    Payload,
    Profile,
    Rectangle,
    Stop,
    Store,
    Table,
    Transferred,
    canonical,
)
from ...replayer.reference.pixels.image import Image, Indices, Lazy
from ..wire.live_context import LiveContext

TextureKey = tuple[int, int]  # target and name

_ON_THE_DRIVER = Lazy(lambda: Image.undefined((0, 0, 0), judging=False))  # texels that only the driver needs to keep


@dataclass(frozen=True)
class Segment:
    """The part of a display list between two emulated commands, compiled by the driver as a list of its own."""

    name: int
    first: bool


@dataclass(frozen=True)
class Emulated:
    command: Command


class EmulatingModel(Model):
    """While `emulating` is false it only follows what the driver does by itself."""

    def __init__(
        self,
        live: LiveContext,
        shared: Store,
        driver_has_imaging: bool,
        segmented: dict[int, list[int]],
        call_driver_list: Callable[[int], int],
    ) -> None:
        # Both real drivers that have tables read an absent alpha as 1, so programs may count on it.
        super().__init__(Profile(absent_alpha=1, follows_driver=True), shared)
        self.live = live
        self.driver_has_imaging = driver_has_imaging
        self.emulating = False
        self.touched: set[TextureKey] = set()  # textures that have changed, for the mirror to take
        self._segmented = segmented  # the share group's lists that have segments, with their hidden names
        self._call_driver_list = call_driver_list
        self._sources: list[bytes] = []  # what the present call has read from the frame buffer

    def emulate(self, call: Call, index: int) -> Outcome:
        """Answers in the driver's place, and fills in the call's results."""
        self.emulating, self._sources = True, []
        try:
            outcome = self.execute(call, index)
        finally:
            self.emulating = False
        answered = canonical(call, outcome)
        call.error, call.out, call.ret = answered.error, answered.out, answered.ret
        call.source = b"".join(self._sources) if self._sources else None
        return outcome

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
        self._note(error)
        if error:
            raise Stop

    def source_pixels(self, rectangle: Rectangle) -> bytes | None:
        if not self.emulating:
            return super().source_pixels(rectangle)
        pixels = self.live.read_pixels(self.driver_path(), rectangle)
        self._raise(gl.INVALID_OPERATION if pixels is None else gl.NO_ERROR)
        self._sources.append(pixels or b"")
        return pixels

    def draw(self, pixels: Transferred) -> None:
        if self.emulating and not pixels.sunk:
            self._send(("glDrawPixels", pixels.shape[2], pixels.shape[1], *as_rgba(pixels.image())))

    def define_texels(self, target: int, level: int, image: Level, pixels: Transferred | None) -> None:
        pixels = None if pixels and pixels.sunk else pixels
        if self.emulating:
            self._send(tex_image(target, level, image, pixels.image() if pixels else None))
        self.set_level(target, level, replace(image, texels=_ON_THE_DRIVER if pixels else None))

    def replace_texels(self, target: int, level: int, corner: Shape, pixels: Transferred) -> None:
        if (image := self.level(target, level)) and not pixels.sunk:
            if self.emulating:
                self._send(tex_sub_image(target, level, image, corner, pixels.image()))
            self.set_level(target, level, replace(image, texels=_ON_THE_DRIVER))

    def set_level(self, target: int, level: int, image: Level) -> None:
        if self.emulating and image.indexed and self.command.function.method == "tex_image":
            # The driver gets an image of that size at once, so that it can refuse it and answer for it.
            self._send(tex_image(target, level, replace(image, internalformat=gl.RGBA8), None))
            if target in targets.PROXIES and not self.live.level_parameters(target, level, gl.TEXTURE_WIDTH)[0]:
                image = Level(0, (0, 0, 0), 0)
        super().set_level(target, level, image)
        if target not in targets.PROXIES:
            self._touch(target)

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

    def compile(self, command: object) -> None:
        super().compile(Emulated(command) if self.emulating and isinstance(command, Command) else command)

    def run_compiled(self, command: object) -> None:
        outer = self.emulating
        if isinstance(command, Segment):
            if outer or not command.first:  # else the driver has run it, inside another list
                self._note(self._call_driver_list(command.name))
            return
        self.emulating = isinstance(command, Emulated)
        try:
            super().run_compiled(command.command if isinstance(command, Emulated) else command)
        finally:
            self.emulating = outer

    def call_list(self, name: int) -> None:
        super().call_list(name)
        if self.emulating and name not in self._segmented:
            self._note(self._call_driver_list(name))

    def _note(self, error: int) -> None:
        if error:
            self.flag(error, frozenset({error}))


def as_rgba(image: Image, internalformat: int = gl.RGBA8) -> tuple[int, int, memoryview]:
    """Format, type and data, as bytes unless the destination may hold more."""
    if internalformat in KNOWN_FORMATS and max(KNOWN_FORMATS[internalformat].bits.values()) <= 8:
        return gl.RGBA, gl.UNSIGNED_BYTE, np.ascontiguousarray(image.rgba8()).reshape(-1).data
    return gl.RGBA, gl.FLOAT, image.clamped().colors[0, 0].astype(np.float32).reshape(-1).view(np.uint8).data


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
