"""Prints the calls of rainbow.lutrace as a text trace: a table loaded with skipped pixels, and an inverted image."""

import colorsys
import json


def hues(count: int, period: int, value: float = 1.0) -> str:
    colors = (colorsys.hsv_to_rgb(place / period, 0.85, value) for place in range(count))
    return "".join(bytes(round(255 * channel) for channel in color).hex() for color in colors)


RGB8 = ["GL_RGB", "GL_UNSIGNED_BYTE"]
IMAGE = "".join(hues(64, 64, 0.3 + 0.7 * row / 15) for row in range(16))
INVERSE = bytes(range(255, -1, -1)).hex()
LINES = [
    {"lutrace": 1},
    {"context": 1, "label": "a table from the middle of a longer row"},
    {"call": "glPixelStorei", "args": ["GL_UNPACK_SKIP_PIXELS", 32]},
    {"call": "glColorTable", "args": ["GL_COLOR_TABLE", "GL_RGB8", 64, *RGB8, {"hex": hues(96, 96)}]},
    {"call": "glGetColorTable", "args": ["GL_COLOR_TABLE", *RGB8, {"out": 192}]},
    {"context": 2, "label": "an image through an inverting table"},
    {
        "call": "glColorTable",
        "args": ["GL_COLOR_TABLE", "GL_LUMINANCE8", 256, "GL_LUMINANCE", "GL_UNSIGNED_BYTE", {"hex": INVERSE}],
    },
    {"call": "glEnable", "args": ["GL_COLOR_TABLE"]},
    {"call": "glDrawPixels", "args": [64, 16, *RGB8, {"hex": IMAGE}]},
]

if __name__ == "__main__":
    print(*map(json.dumps, LINES), sep="\n")
