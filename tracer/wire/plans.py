"""How the host tells the interposer what to do with pixels. The build turns this into C, so it imports no numpy.

A plan is a source, a row of steps and a sink. The host takes the steps and their order from the reference. They name
tables and modes, whose values only the interposer has, so one plan holds whatever the program loads.
"""

import enum
import struct
from typing import NamedTuple

from ...formats import gl
from ...formats.gl import targets

FILTER_COLUMN = gl.CONVOLUTION_HEIGHT  # stands for that of the separable filter, whose own name stands for its row
CONTEXT_TABLES = (
    *targets.IMAGING_TABLES,
    gl.SHARED_TEXTURE_PALETTE_EXT,
    *targets.FILTERS,
    FILTER_COLUMN,
    gl.HISTOGRAM,
    gl.MINMAX,
    *targets.PIXEL_MAPS,
)
"""The interposer keeps all of these as tables."""

# A context's values are doubles: four scales and four biases for each of `targets.SCALINGS`, then the color matrix,
# then those that have been pushed.
SCALING_VALUES, MATRIX_VALUES, MATRICES = 8, 16, 10
MATRIX_AT = SCALING_VALUES * len(targets.SCALINGS)
VALUES = MATRIX_AT + MATRIX_VALUES * MATRICES

CHANNELS = "RGBA01"  # what a swizzle takes from


class Effect(enum.IntEnum):
    """What a call does in the interposer."""

    NONE = 0
    ANSWER = 1  # it gives what it gave when it was approved
    CONVERT = 2
    SET_VALUES = 3
    COPY_MATRIX = 4
    LOAD_MATRIX = 5
    MULTIPLY_MATRIX = 6


class Source(enum.IntEnum):
    ZEROS = 0
    MEMORY = 1  # or the pixel buffer
    FRAMEBUFFER = 2
    TABLE = 3
    INDICES = 4  # of a texture's image


class Sink(enum.IntEnum):
    NOWHERE = 0
    MEMORY = 1
    FRAGMENTS = 2
    TABLE = 3
    INDICES = 4
    TEXELS = 5  # of an ordinary texture


class Operation(enum.IntEnum):
    SWIZZLE = 0
    CLAMP = 1
    SCALE = 2  # and bias; the subject is one of `targets.SCALINGS`, or GL_RED_SCALE
    LOOK_UP = 3  # the nearest entry of the subject
    SELECT = 4  # the entry of the subject that an index names
    SHIFT = 5  # and offset indices
    MASK = 6  # rounds indices, and keeps the bits of the subject
    MATRIX = 7
    SUM = 8  # of red, green and blue, into red
    CONVOLVE = 9
    COUNT = 10  # for the histogram
    EXTREMES = 11


class Step(NamedTuple):
    operation: Operation
    subject: int = 0
    channels: str = "RGBA"  # those that it acts on; for a swizzle, where each comes from
    border_mode: int = 0
    border: tuple[float, ...] = (0, 0, 0, 0)

    def encoded(self) -> bytes:
        """As `struct step` in native/pixels/steps.h."""
        if self.operation is Operation.SWIZZLE:
            channels = bytes(map(CHANNELS.index, self.channels))
        else:
            channels = bytes(channel in self.channels for channel in "RGBA")
        return struct.pack("<II4sI4f", self.operation, self.subject, channels, self.border_mode, *self.border)


OWN_TABLE = 1
"""As a subject: the palette, or the texture color table, of the texture at hand."""
