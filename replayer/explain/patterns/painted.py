"""What the frame buffer held, as far as the source pixels of a slice's calls tell."""

import numpy as np

from ....formats.trace import Call
from ..slicing import Slice


def pixels_at(piece: Slice, copy: Call, x: int, y: int) -> bytes | None:
    """The row that the copy would have read from there. None unless most of it is known; the rest is taken for 0."""
    width = copy.named["width"]
    if not copy.source or not 0 < 4 * width <= len(copy.source):
        return None
    row, known = np.zeros((width, 4), np.uint8), np.zeros(width, bool)
    for call in piece.calls:
        args = call.named
        if (
            call.source
            and call.context == copy.context
            and call.function.reads_framebuffer
            and 0 <= y - args["y"] < args.get("height", 1)
        ):
            start = 4 * max(args["width"], 0) * (y - args["y"])
            line = call.source[start : start + 4 * max(args["width"], 0)]
            columns = np.arange(len(line) // 4) + args["x"] - x
            inside = (columns >= 0) & (columns < width)
            row[columns[inside]] = np.frombuffer(line, np.uint8, len(line) // 4 * 4).reshape(-1, 4)[inside]
            known[columns[inside]] = True
        if call is copy:
            break
    return row.tobytes() if 2 * known.sum() > width else None
