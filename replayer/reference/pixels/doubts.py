"""Why a result cannot be judged. Undefined pixels carry this with them through the pipeline."""

from typing import NamedTuple


class Doubt(NamedTuple):
    reason: str  # a fixed phrase that reads after "not judged: "
    origin: int | None = None  # the index of the call that is to blame


Doubts = tuple[Doubt, ...]
"""What may have made a value undefined, each reason once. At least one of them did."""

SHORT_PAYLOAD = "the payload is shorter than the call needs"
NULL_PAYLOAD = "the payload is a null pointer"
NO_BUFFER = "the pointer is an offset, but no buffer is bound"
OUTSIDE_BUFFER = "the pixels lie outside the buffer"
NOT_FINITE = "the data holds NaN or infinity"
BAD_PARAMETER = "a parameter holds NaN or infinity, or its array is too short"
OVERFLOW = "the arithmetic overflows"
UNDEFINED_BUFFER = "the buffer's contents are undefined"
PACKED_BUFFER = "the trace lacks the bytes that a read-back wrote into the buffer"
UNDEFINED_TEXTURE = "the texture was defined without data"
EMPTY_PALETTE = "the palette is empty"
NEW_PALETTE = "the palette was never loaded"
NOT_DRAWABLE = "the texture is incomplete, or lacks these texels"
TEXTURE_TABLE_FORMAT = "a texture color table is applied to a texture that is neither RGB nor RGBA"
EMPTY_FILTER = "the enabled filter is empty"
NO_SOURCE = "the trace lacks the frame-buffer pixels that were read"
ZOOMED = "the pixels are zoomed"
OUTSIDE_WINDOW = "the pixels that were read lie outside the window"
DEEP_FRAMEBUFFER = "the frame buffer has more than 8 bits a channel"
SRGB_TABLE = "the table has an sRGB format"
TEXTURE_FORMAT = "the texture's format is not one that tables may have"
OTHER_LAYOUT = "the pixels have a format or type that the reference does not convert"
COLORLESS_ENTRIES = "the entries were given as indices, depth or stencil values"
BORDER = "the texture has a border"
SMALL_FLOATS = "the rounding of half and packed floats is not specified"
SMALL_ROOM = "the output buffer is too small"
PALETTE_THROUGH_FILTER = "the palette was loaded while the 1D filter or a sink was enabled"
POPPED_TABLE = "glPopAttrib may have restored the texture color table"
WIDE_LOOKUP = "rounding leaves a lookup too many entries to choose from"
NO_EXTREMES = "minmax has counted no pixels"
SUNK = "a sink discards the pixels"
NO_OUTPUT = "the trace has an output where the reference has none"
PROXY_LIMIT = "the proxy's answer depends on the driver's limits"
COLORLESS_IMAGE = "depth, stencil and bitmap images pass through no color table"
OTHER_ENABLE = "this enable has nothing to do with color tables"
OTHER_QUERY = "this query has nothing to do with color tables"
LARGE_IMAGE = "the image is too large to compare"
OTHER_TARGET = "this target has nothing to do with color tables"
OTHER_MODE = "this storage mode has nothing to do with color tables"
OTHER_MATRIX = "this matrix stack has nothing to do with color tables"


def lacks(extension: str) -> str:
    return f"the driver lacks {extension}"


def follows_refusal(extension: str) -> str:
    return f"it depends on a call that needs {extension}, which the driver lacks"


def merged(*groups: Doubts) -> Doubts:
    """A reason that several calls gave has no one origin."""
    origins: dict[str, int | None] = {}
    for group in groups:
        for reason, origin in group:
            origins[reason] = origin if origins.get(reason, origin) == origin else None
    return tuple(Doubt(reason, origins[reason]) for reason in sorted(origins))
