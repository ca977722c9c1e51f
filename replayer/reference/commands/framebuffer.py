"""Pixels read from the frame buffer, which a trace carries as each call's `source`."""

import numpy as np

from ..outcome import Rectangle
from ..pixels import doubts
from ..pixels.doubts import Doubt
from ..pixels.image import Image, Lazy
from ..store import Variable
from .lists import Lists

ZOOM = Variable((1.0, 1.0))


class Framebuffer(Lists):
    def source_pixels(self, rectangle: Rectangle) -> bytes | None:
        """This command's share of `source`. That of glCallList holds those of all its commands."""
        size = 4 * rectangle[2] * rectangle[3]
        if self.call.source is None or not self.list_depth:
            return self.command.source
        start = sum(4 * width * height for (_, _, width, height), _ in self.outcome.reads)
        return self.call.source[start : start + size]

    def read_framebuffer(self, x: int, y: int, width: int, height: int) -> Lazy[Image]:
        """§4.3.2. Pixels outside the window are undefined."""
        profile, source = self.profile, self.source_pixels((x, y, width, height))
        self.outcome.reads.append(((x, y, width, height), source))
        profile.budget.receive(len(source or b""))
        window = profile.framebuffer
        outside = min(x, y) < 0 or (window is not None and (x + width > window.width or y + height > window.height))
        too_deep = window is not None and max(window.bits) > 8  # for the source's 8 bits to tell what it held
        index, is_zoomed = self.outcome.index, self.state[ZOOM] != (1, 1)

        def undefined(reason: str) -> Image:
            return Image.undefined((1, height, width), profile.judging, Doubt(reason, index))

        def read() -> Image:
            if (outside or too_deep) and profile.judging:
                return undefined(doubts.OUTSIDE_WINDOW if outside else doubts.DEEP_FRAMEBUFFER)
            if is_zoomed and profile.judging:  # as is the source, which a replay paints
                return undefined(doubts.ZOOMED)
            if source is None or len(source) < 4 * width * height:
                return undefined(doubts.NO_SOURCE)
            octets = np.frombuffer(source, np.uint8, 4 * width * height).reshape(1, height, width, 4)
            return self.in_framebuffer(Image(None, octets))

        return Lazy(read)

    def in_framebuffer(self, image: Image) -> Image:
        """An image as the frame buffer holds it. Without an alpha channel, alpha reads as 1."""
        window = self.profile.framebuffer
        if not self.profile.judging or window is None:
            return image
        image = image.stored([bits or 8 for bits in window.bits])
        return image if window.bits[3] else image.swizzled("RGB1")
