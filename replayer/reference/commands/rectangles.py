"""Pixel rectangles: glDrawPixels (§3.6.4), glReadPixels (§4.3.2) and glCopyPixels (§4.3.3)."""

import math
from collections.abc import Iterator

from ....formats import gl, limits
from ....formats.gl.pixels import LAYOUTS, PixelStore, place
from ....formats.trace import Argument
from ..outcome import Memory, ReadBack
from ..pixels import doubts
from ..pixels.doubts import Doubt
from ..pixels.image import Image, check_size
from .framebuffer import ZOOM
from .storage import Payload
from .transfer import Transfer, Transferred

_BYPASSING = (gl.DEPTH_COMPONENT, gl.STENCIL_INDEX, 0x84F9)  # the last is GL_DEPTH_STENCIL


class Rectangles(Transfer):
    def draw_pixels(self, width: int, height: int, format: int, type: int, data: Payload) -> None:
        self.error_if(min(width, height) < 0, gl.INVALID_VALUE)
        if format in _BYPASSING or (type == gl.BITMAP and format != gl.COLOR_INDEX):
            self.cannot_judge(doubts.COLORLESS_IMAGE)
        self.check_layout(format, type, indices=True)
        self.check_access(data.access, needed=min(width, height) > 0)
        self.settle()
        self.draw(self.unpacked_colors(data, format, 2))

    def copy_pixels(self, x: int, y: int, width: int, height: int, type: int) -> None:
        self.error_if(min(width, height) < 0, gl.INVALID_VALUE)
        if type != gl.COLOR:
            self.cannot_judge(doubts.COLORLESS_IMAGE)
        self.settle()
        self.draw(self.transferred(self.read_framebuffer(x, y, width, height), (1, height, width), 2))

    def pixel_zoom(self, xfactor: float, yfactor: float) -> None:
        self.settle()
        self.state[ZOOM] = xfactor, yfactor

    def draw(self, pixels: Transferred) -> None:
        """The result of drawing is the RGBA8 image that leaves the pipeline."""
        if pixels.sunk and not self.list_depth:
            self.outcome.doubts = (Doubt(doubts.SUNK),)
        if self.list_depth or pixels.sunk or not all(pixels.shape):
            return
        if pixels.in_slabs and math.prod(pixels.shape) > limits.IMAGE_PIXELS:
            self.leave_unjudged(Doubt(doubts.LARGE_IMAGE))
            return
        check_size(pixels.shape)
        placement = place(LAYOUTS[gl.RGBA, gl.UNSIGNED_BYTE], [pixels.shape[2], pixels.shape[1]], PixelStore())

        def readings() -> Iterator[Image]:
            yield self.in_framebuffer(pixels.image().clamped())

        self.outcome.origin = pixels.origin
        if pixels.refusal:
            self.leave_unjudged(pixels.refusal)
        xfactor, yfactor = self.state[ZOOM]
        if xfactor != 1 or not (yfactor == 1 or (yfactor > 1 and pixels.shape[1] == 1)):  # a row that is repeated stays
            self.leave_unjudged(Doubt(doubts.ZOOMED))
        self.outcome.out = Memory(placement.end, [ReadBack(placement, readings, "pixel", self.profile.signed_rules)])
        self.outcome.out.planar = pixels.planar

    def read_pixels(self, x: int, y: int, width: int, height: int, format: int, type: int, room: Argument) -> None:
        self.error_if(min(width, height) < 0, gl.INVALID_VALUE)
        if format in _BYPASSING or type == gl.BITMAP:
            self.cannot_judge(doubts.COLORLESS_IMAGE)
        self.error_if(format == gl.COLOR_INDEX, gl.INVALID_OPERATION)
        self.check_layout(format, type, indices=True)
        shape = 1, height, width
        _, rows, columns = self.convolved_shape(shape, 2)
        self.destination("room", [columns, rows])
        self.settle()
        pixels = self.transferred(self.read_framebuffer(x, y, width, height), shape, 2)

        def readings() -> Iterator[Image]:
            luminance = format in (gl.LUMINANCE, gl.LUMINANCE_ALPHA)
            yield self.luminance_sum(pixels.image()) if luminance else pixels.image().clamped()
            if luminance:  # figure 4.2 clamps the components before their sum as well
                yield self.luminance_sum(pixels.image().clamped())

        self.outcome.origin = pixels.origin
        if pixels.refusal:
            self.leave_unjudged(pixels.refusal)
        if not pixels.sunk:
            self.pack("room", readings, "pixel")
