"""The GL state that the interposer keeps track of. The build turns this into C, so it imports no numpy."""

import enum
from typing import NamedTuple

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.features import NO_VERSION
from ...formats.gl.pixels import PACK_MODES, SRGB_FORMATS, STORE_DEFAULTS, UNPACK_MODES


class ModeGroup(enum.IntEnum):
    """Modes that are read from the driver together."""

    UNPACK = 0
    PACK = 1
    TRANSFER = 2
    DESTINATION = 3  # where fragments go


class Stale(enum.IntFlag):
    """What a call may have changed."""

    UNPACK = 1 << ModeGroup.UNPACK
    PACK = 1 << ModeGroup.PACK
    TRANSFER = 1 << ModeGroup.TRANSFER
    DESTINATION = 1 << ModeGroup.DESTINATION
    BINDINGS = 16
    SETTINGS = UNPACK | PACK | TRANSFER | DESTINATION | BINDINGS


class Parameter(NamedTuple):
    """A texture parameter, and the version or the extensions that bring it."""

    pname: int
    since: tuple[int, int]
    extensions: tuple[str, ...] = ()


DESTINATION_DEFAULTS = {gl.RENDER_MODE: gl.RENDER, gl.DRAW_FRAMEBUFFER_BINDING: 0, gl.READ_FRAMEBUFFER_BINDING: 0}
MODE_GROUPS = {
    **dict.fromkeys((*UNPACK_MODES, gl.PIXEL_UNPACK_BUFFER_BINDING), ModeGroup.UNPACK),
    **dict.fromkeys((*PACK_MODES, gl.PIXEL_PACK_BUFFER_BINDING), ModeGroup.PACK),
    **dict.fromkeys(targets.CORE_TRANSFER, ModeGroup.TRANSFER),
    **dict.fromkeys(DESTINATION_DEFAULTS, ModeGroup.DESTINATION),
}
MODE_DEFAULTS = STORE_DEFAULTS | dict.fromkeys(targets.BUFFER_TARGETS, 0) | targets.CORE_TRANSFER | DESTINATION_DEFAULTS
UNPACK_SKIPS = (gl.UNPACK_SKIP_PIXELS, gl.UNPACK_SKIP_ROWS, gl.UNPACK_SKIP_IMAGES)
ASKED_SETTINGS = (*MODE_GROUPS, gl.LIST_BASE, gl.ACTIVE_TEXTURE, *targets.TEXTURE_BINDINGS.values())

COPIED_PARAMETERS = {
    "TEXTURE_MIN_FILTER": Parameter(gl.TEXTURE_MIN_FILTER, (1, 0)),
    "TEXTURE_MAG_FILTER": Parameter(gl.TEXTURE_MAG_FILTER, (1, 0)),
    "TEXTURE_WRAP_S": Parameter(0x2802, (1, 0)),
    "TEXTURE_WRAP_T": Parameter(0x2803, (1, 0)),
    "TEXTURE_BORDER_COLOR": Parameter(0x1004, (1, 0)),
    "TEXTURE_WRAP_R": Parameter(0x8072, (1, 2)),
    "TEXTURE_MIN_LOD": Parameter(0x813A, (1, 2)),
    "TEXTURE_MAX_LOD": Parameter(0x813B, (1, 2)),
    "TEXTURE_BASE_LEVEL": Parameter(gl.TEXTURE_BASE_LEVEL, (1, 2)),
    "TEXTURE_MAX_LEVEL": Parameter(0x813D, (1, 2)),
    "TEXTURE_LOD_BIAS": Parameter(0x8501, (1, 4)),
    "GENERATE_MIPMAP": Parameter(0x8191, (1, 4), ("GL_SGIS_generate_mipmap",)),
    "TEXTURE_MAX_ANISOTROPY": Parameter(0x84FE, (4, 6), ("GL_EXT_texture_filter_anisotropic",)),
    "TEXTURE_CUBE_MAP_SEAMLESS": Parameter(0x884F, NO_VERSION, ("GL_ARB_seamless_cubemap_per_texture",)),
    "TEXTURE_REDUCTION_MODE": Parameter(0x9366, NO_VERSION, ("GL_EXT_texture_filter_minmax",)),
    **{
        f"TEXTURE_SWIZZLE_{channel}": Parameter(pname, (3, 3), ("GL_EXT_texture_swizzle", "GL_ARB_texture_swizzle"))
        for pname, channel in enumerate("RGBA", 0x8E42)
    },
}
"""Those that an expansion takes over from the program's own texture."""

PARAMETERS = COPIED_PARAMETERS | {
    "TEXTURE_IMMUTABLE_FORMAT": Parameter(0x912F, (4, 2), ("GL_ARB_texture_storage",)),
    "DEPTH_TEXTURE_MODE": Parameter(0x884B, (1, 4), ("GL_ARB_depth_texture",)),
    "TEXTURE_COMPARE_MODE": Parameter(0x884C, (1, 4), ("GL_ARB_shadow",)),
    "TEXTURE_SRGB_DECODE": Parameter(0x8A48, NO_VERSION, ("GL_EXT_texture_sRGB_decode",)),
}

CLAMPS, BORDER_CLAMPS = (0x2900, 0x8742), (0x812D, 0x8912)  # each plain and mirrored
SRGB_TEXTURES = frozenset(
    {*SRGB_FORMATS, *range(0x8C40, 0x8C50), 0x8E8D, 0x9275, 0x9277, 0x9279, *range(0x93D0, 0x93DE)}
)
