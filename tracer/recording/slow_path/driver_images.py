"""The images of a texture that is bound on the driver: what they are, and what a draw would take from them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.base_formats import KEPT
from ....formats.gl.pixels import (
    BASE_COMPONENTS,
    COLORLESS_FORMATS,
    COUNTED_FORMATS,
    INTERNAL_FORMATS,
    LAYOUTS,
    PixelStore,
    Placement,
    Shape,
    place,
)
from ....formats.trace import Room
from ....replayer.drivers.own_calls import OwnCall
from ....replayer.reference import Level
from ....replayer.reference.pixels import conversion
from ....replayer.reference.pixels.colors import Colors
from ....replayer.reference.pixels.image import Image
from ....replayer.reference.pixels.stages import Stage
from ...emulation.parameters import Parameters
from ...wire.live_context import LiveContext
from ...wire.tracked import SRGB_TEXTURES

_SIZES = {
    "R": gl.TEXTURE_RED_SIZE,
    "L": gl.TEXTURE_LUMINANCE_SIZE,
    "I": gl.TEXTURE_INTENSITY_SIZE,
    "A": gl.TEXTURE_ALPHA_SIZE,
}
_BASES = {components.replace("GB", ""): base for base, components in BASE_COMPONENTS.items()}
_READ_AS = {gl.LUMINANCE: gl.LUMINANCE, gl.INTENSITY: gl.LUMINANCE, gl.ALPHA: gl.ALPHA}
_MOST_LEVELS = 16


@dataclass(frozen=True)
class DriverImage:
    face: int
    number: int
    level: Level
    base: int
    format: int  # these two lose nothing of it
    type: int
    restorable: bool  # from `data`
    data: bytes = b""

    @property
    def size(self) -> list[int]:
        return list(self.level.shape[::-1][: targets.DIMENSIONS[self.face]])

    @property
    def _placement(self) -> Placement:
        format = gl.LUMINANCE if self.format == gl.DEPTH_COMPONENT else self.format
        return place(LAYOUTS[format, self.type], self.size, PixelStore())

    def with_data(self, live: LiveContext) -> "DriverImage":
        read = "glGetTexImage", self.face, self.number, self.format, self.type, Room(self._placement.end)
        return replace(self, data=live.run([read])[0].out)

    def restoring(self) -> OwnCall:
        shape = self.level.internalformat, *self.size, self.level.border
        return f"glTexImage{len(self.size)}D", self.face, self.number, *shape, self.format, self.type, self.data

    def through(self, parameters: Parameters, stage: Stage) -> Iterator[tuple[Shape, Image]]:
        """Its texels as they are sampled, after a stage that takes each by itself. In slabs, with their corners."""
        layout = self._placement.layout
        if layout.pixel_bytes > 1:
            for corner, placement in self._placement.slabs():
                yield corner, stage(self._sampled(self.data, placement, parameters))
            return
        results = stage(self._sampled(bytes(range(256)), place(layout, [256], PixelStore()), parameters))
        for corner, placement in self._placement.slabs():
            yield corner, Image(None, results.rgba8()).selected(conversion.rows(self.data, placement), False, bits=8)

    def _sampled(self, data: bytes, placement: Placement, parameters: Parameters) -> Image:
        texels = conversion.unpack(data, placement, (True,), judging=False)
        if self.level.internalformat in SRGB_TEXTURES and parameters.decodes_srgb:
            texels = texels.by_channel(_decoded)
        if self.base != gl.RGB:  # whose alpha is read as 1 already
            texels = texels.swizzled(KEPT[self.base])
        return texels.swizzled(parameters.swizzle)


def _decoded(colors: Colors) -> Colors:
    linear = np.where(colors <= 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4)
    linear[..., 3] = colors[..., 3]
    return linear


def describe_images(live: LiveContext, target: int, parameters: Parameters) -> list[DriverImage]:
    """From the first level to the last that a draw could use, without their data."""
    images, base = [], parameters.get("TEXTURE_BASE_LEVEL")
    for face in targets.CUBE_FACES if target == gl.TEXTURE_CUBE_MAP else [target]:
        for number in range(1 if face == gl.TEXTURE_RECTANGLE else _MOST_LEVELS):
            if image := _describe(live, face, number, parameters):
                images.append(image)
            elif number >= base:
                break
    return images


def _describe(live: LiveContext, face: int, number: int, parameters: Parameters) -> DriverImage | None:
    lengths = [gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH][: targets.DIMENSIONS[face]]
    pnames = [gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_BORDER, *_SIZES.values(), *lengths]
    pnames += [gl.TEXTURE_COMPRESSED] * live.has((1, 3), "GL_ARB_texture_compression")
    pnames += [gl.TEXTURE_DEPTH_SIZE] * live.has((1, 4), "GL_ARB_depth_texture")
    answers = dict(zip(pnames, live.level_parameters(face, number, *pnames), strict=True))
    width, height, depth = (*(answers[pname] for pname in lengths), 1, 1)[:3]
    level = Level(answers[gl.TEXTURE_INTERNAL_FORMAT], (depth, height, width), answers[gl.TEXTURE_BORDER])
    if not all(level.shape):
        return None
    if answers.get(gl.TEXTURE_DEPTH_SIZE):
        mode = parameters.get("DEPTH_TEXTURE_MODE", gl.LUMINANCE)
        return DriverImage(
            face, number, level, mode if mode in KEPT else gl.LUMINANCE, gl.DEPTH_COMPONENT, gl.FLOAT, False
        )
    base = _BASES.get("".join(channel for channel, pname in _SIZES.items() if answers[pname]))
    if base is None or level.internalformat in COLORLESS_FORMATS:
        return None
    type = gl.FLOAT
    if level.internalformat in INTERNAL_FORMATS or level.internalformat in COUNTED_FORMATS:
        type = gl.UNSIGNED_BYTE if max(map(answers.__getitem__, _SIZES.values())) <= 8 else gl.UNSIGNED_SHORT
    return DriverImage(
        face, number, level, base, _READ_AS.get(base, gl.RGBA), type, not answers.get(gl.TEXTURE_COMPRESSED)
    )
