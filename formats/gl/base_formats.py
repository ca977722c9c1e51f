"""What each base internal format keeps, replaces and reads back as."""

from . import constants as gl

# Table 3.15, with luminance and intensity spread over the channels that they stand for (table 3.20).
KEPT = {
    gl.ALPHA: "000A",
    gl.LUMINANCE: "RRR1",
    gl.LUMINANCE_ALPHA: "RRRA",
    gl.INTENSITY: "RRRR",
    gl.RGB: "RGB1",
    gl.RGBA: "RGBA",
}
# Tables 3.13 and 3.14: the channels that a lookup replaces, or that a filter convolves.
REPLACED = {
    gl.ALPHA: "A",
    gl.LUMINANCE: "RGB",
    gl.LUMINANCE_ALPHA: "RGBA",
    gl.INTENSITY: "RGBA",
    gl.RGB: "RGB",
    gl.RGBA: "RGBA",
}
# Table 6.1. `?` is the absent alpha, which that table makes 1 and the text beside it 0.
READ_BACK = {
    gl.ALPHA: "000A",
    gl.LUMINANCE: "R00?",
    gl.LUMINANCE_ALPHA: "R00A",
    gl.INTENSITY: "R00?",
    gl.RGB: "RGB?",
    gl.RGBA: "RGBA",
}
