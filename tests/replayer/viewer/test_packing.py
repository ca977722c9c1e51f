"""A page's data is one zlib stream in base64, however many pieces it was made in."""

import base64
import re
import zlib

import numpy as np
import pytest

from lutrace.replayer import viewer
from support import call, trace_of


@pytest.mark.parametrize(("side", "count", "colors"), [(4, 1, 256), (256, 200, 256), (256, 40, 3), (2048, 2, 256)])
def test_every_image_is_in_the_page(side, count, colors):
    images = [each.tobytes() for each in np.random.default_rng(0).integers(0, colors, (count, side * side), np.uint8)]
    layout = "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", side, side, 0, "COLOR_INDEX", "UNSIGNED_BYTE"
    trace = trace_of(*(call("glTexImage2D", *layout, image) for image in images))
    page = b"".join(viewer.render(viewer.follow(viewer.excerpt_of(trace))))
    letters = max(re.findall(rb"[A-Za-z0-9+/]+=*", page), key=len)
    assert b"".join(images) in zlib.decompress(base64.b64decode(letters, validate=True))
