"""Deviations in what a read-back writes."""

from collections.abc import Callable, Iterator

import numpy as np

from ....formats import gl
from ....formats.trace import Call
from ..commands.internal_formats import unclamped_sum
from ..model import Model
from ..outcome import Memory
from ..pixels.base_formats import KEPT
from ..pixels.image import Image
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
