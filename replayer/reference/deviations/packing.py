"""Deviations in what a read-back writes."""

from collections.abc import Callable, Iterator

import numpy as np

from ....formats import gl
from ....formats.gl.base_formats import KEPT
from ....formats.gl.pixels import PACK_MODES, TYPES, PixelStore, PixelType
from ....formats.gl.signatures import Function
from ....formats.trace import Call
from ..commands.internal_formats import unclamped_sum
from ..model import Model
from ..outcome import Memory
from ..pixels.colors import Colors
from ..pixels.image import Image
from ..pixels.stages import Stage
from .catalog import deviation
from .loading import OF_LUMINANCE
from .needs import mentions

Readings = Callable[[], Iterator[Image]]


def _packs_luminance(call: Call) -> bool:
    return bool(call.function.outputs) and call.named.get("format") in (gl.LUMINANCE, gl.LUMINANCE_ALPHA)


@deviation("spreads-luminance", "reads luminance and intensity back in every channel that they stand for", OF_LUMINANCE)
class SpreadsLuminance(Model):
    def read_back_order(self, base: int) -> str:
        return KEPT[base] if KEPT[base].startswith("RRR") else super().read_back_order(base)


@deviation("unclamped-luminance", "does not clamp the sum R + G + B when it packs luminance", _packs_luminance)
class UnclampedLuminance(Model):
    def luminance_sum(self, image: Image) -> Image:
        return unclamped_sum(image)

    def pack(self, name: str, readings: Readings, noun: str, whole_numbers: bool = False) -> None:
        """An integer that cannot hold the sum may saturate, or overflow."""
        type = TYPES.get(self.command.args["type"])

        def with_overflows() -> Iterator[Image]:
            for image in readings():
                yield image
                if type and type.kind != "f" and (image.colors > 1).any():
                    yield Image(np.where(image.colors > 1, _overflowed(image.colors, type), image.colors))

        super().pack(name, with_overflows if _packs_luminance(self.call) else readings, noun, whole_numbers)


def _overflowed(values: Colors, type: PixelType) -> Colors:
    """As C's casts give it on x86."""
    if (type.kind, type.size) == ("i", 4):
        return np.full_like(values, -1.0)
    least, step = (0.0 if type.kind == "u" else -1.0), 1 / (256**type.size - 1)
    return np.asarray((values - least) % ((1 - least) * (1 + step)) + least)


def _repacks(name: str, wording: str, formats: tuple[int, ...], types: tuple[int, ...], change: Stage) -> None:
    """Read-backs of tables in these layouts are changed so."""

    def is_affected(call: Call) -> bool:
        return (
            call.function.method == "get_color_table"
            and call.named["format"] in formats
            and call.named["type"] in types
        )

    @deviation(name, wording, is_affected)
    class Repacks(Model):
        def pack(self, name: str, readings: Readings, noun: str, whole_numbers: bool = False) -> None:
            changed = (lambda: map(change, readings())) if is_affected(self.call) else readings
            super().pack(name, changed, noun, whole_numbers)


def _with_blue_too_low(image: Image) -> Image:
    red, green, blue, _ = np.moveaxis(np.nan_to_num(image.colors * (7, 7, 3, 1)).astype(int), -1, 0)
    packed = red | green << 3 | blue << 5
    colors = np.stack([(packed & 7) / 7, (packed >> 3 & 7) / 7, (packed >> 6) / 3, np.ones(packed.shape)], -1)
    return Image(np.where(np.isnan(image.colors), np.nan, colors))


_repacks(
    "signed-bgra-is-abgr",
    "packs GL_BGRA as GL_ABGR_EXT for GL_BYTE and GL_SHORT",
    (gl.BGRA,),
    (gl.BYTE, gl.SHORT),
    lambda image: image.swizzled("GBAR"),
)
_repacks(
    "low-blue-in-233-rev",
    "puts blue one bit too low in GL_UNSIGNED_BYTE_2_3_3_REV",
    (gl.RGB,),
    (gl.UNSIGNED_BYTE_2_3_3_REV,),
    _with_blue_too_low,
)


@deviation("unswapped-packed-types", "ignores GL_PACK_SWAP_BYTES for packed types", mentions(gl.PACK_SWAP_BYTES))
class UnswappedPackedTypes(Model):
    def storage_modes(self, function: Function, modes: tuple[int, ...]) -> PixelStore:
        store = super().storage_modes(function, modes)
        type = TYPES.get(self.command.args["type"]) if modes is PACK_MODES else None
        return store._replace(swap_bytes=0) if type and type.fields else store


@deviation(
    "swap-overruns", "writes past the end with GL_PACK_SWAP_BYTES and a packed type", mentions(gl.PACK_SWAP_BYTES)
)
class SwapOverruns(Model):
    """It swaps a word for each component, not for each pixel."""

    def pack(self, name: str, readings: Readings, noun: str, whole_numbers: bool = False) -> None:
        super().pack(name, readings, noun, whole_numbers)
        placement, memory = self.outcome.writes.get(name), self.outcome.out
        if placement and placement.swap and placement.layout.type.fields and isinstance(memory, Memory):
            size = placement.end - placement.first
            memory.undefined.append((placement.end, placement.first + size * len(placement.layout.components)))


@deviation(
    "short-565-rev",
    "packs only a third of the components for GL_UNSIGNED_SHORT_5_6_5_REV",
    mentions(gl.UNSIGNED_SHORT_5_6_5_REV),
)
class Short565Rev(Model):
    """It counts components where it should count pixels, and leaves zeros for the rest."""

    def pack(self, name: str, readings: Readings, noun: str, whole_numbers: bool = False) -> None:
        def shortened() -> Iterator[Image]:
            for image in readings():
                width = image.shape[2]
                yield Image(image.colors * (3 * np.arange(width)[:, np.newaxis] + np.arange(4) < width))

        affected = self.command.args["type"] == gl.UNSIGNED_SHORT_5_6_5_REV
        super().pack(name, shortened if affected else readings, noun, whole_numbers)
