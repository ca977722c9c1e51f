"""Storing pixels in an internal format, and reading them back (§6.1.4, §6.1.7)."""

from collections.abc import Iterator

import numpy as np

from ....formats import gl
from ....formats.gl.base_formats import KEPT, READ_BACK
from ....formats.gl.pixels import KNOWN_FORMATS
from ..pixels import colors as arithmetic
from ..pixels.image import Image
from .framebuffer import Framebuffer

_SUM_INTO_RED = np.array([[1.0, 0, 0, 0], [1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 0, 1]])


class InternalFormats(Framebuffer):
    def in_internal_format(self, image: Image, target: int, internalformat: int) -> Image:
        """The last steps of a load: clamp, and keep the components of the base format."""
        image = image.clamped()
        if self.profile.judging:
            kind, answers = (target, internalformat), self.profile.answers
            image = image.stored([answers.stored_bits(kind, kept) if kept else 8 for kept in _holders(internalformat)])
        return self.profile.budget.kept(image.swizzled(KEPT[KNOWN_FORMATS[internalformat].base]))

    def as_held(self, stored: Image, target: int, internalformat: int) -> Iterator[Image]:
        """The stored image; then, for a driver that has not told its sizes, with a margin for finer ones."""
        yield stored
        if self.profile.judging:
            kind, answers = (target, internalformat), self.profile.answers
            margins = [answers.doubt(kind, kept) if kept else 0.0 for kept in _holders(internalformat)]
            if any(margins):
                yield stored.by_channel(lambda colors: arithmetic.widened(colors, margins))

    def read_back_order(self, base: int) -> str:
        return READ_BACK[base]

    def luminance_sum(self, image: Image) -> Image:
        """§4.3.2: L = R + G + B, clamped."""
        return unclamped_sum(image).clamped()

    def readings(self, stored: Image, base: int, format: int, alpha: int | None = None) -> Iterator[Image]:
        """Every allowed way to read back. Without `alpha`, an absent one may be 0 or 1."""
        order = self.read_back_order(base)
        alphas = (self.profile.absent_alpha, 1 - self.profile.absent_alpha) if alpha is None else (alpha,)
        for variant in dict.fromkeys(order.replace("?", str(value)) for value in alphas):
            image = stored.swizzled(variant)
            yield image
            if format in (gl.LUMINANCE, gl.LUMINANCE_ALPHA) and variant[1] != "0":
                yield self.luminance_sum(image)


def _holders(internalformat: int) -> list[str | None]:
    """For each of R, G, B and A, the component of the format that holds it."""
    components = KNOWN_FORMATS[internalformat].bits
    return [next((each for each in names if each in components), None) for names in ("RLI", "GLI", "BLI", "AI")]


def unclamped_sum(image: Image) -> Image:
    return Image(arithmetic.weighted(image.colors, _SUM_INTO_RED, np.matmul), None, image.doubts)
