"""The targets and switches of table calls, and the extension that each belongs to."""

from . import constants as gl

IMAGING = "GL_ARB_imaging"
SGI_COLOR_TABLE = "GL_SGI_color_table"
COLOR_SUBTABLE = "GL_EXT_color_subtable"
PALETTES = "GL_EXT_paletted_texture"
SHARED_PALETTE = "GL_EXT_shared_texture_palette"
TEXTURE_TABLE = "GL_SGI_texture_color_table"
PIXEL_BUFFERS = "GL_ARB_pixel_buffer_object"
TABLE_EXTENSIONS = (IMAGING, COLOR_SUBTABLE, PALETTES, SHARED_PALETTE, SGI_COLOR_TABLE, TEXTURE_TABLE)
HEADER_EXTENSIONS = (*TABLE_EXTENSIONS, PIXEL_BUFFERS, "GL_EXT_pixel_buffer_object")

IMAGING_TABLES = (gl.COLOR_TABLE, gl.POST_CONVOLUTION_COLOR_TABLE, gl.POST_COLOR_MATRIX_COLOR_TABLE)
SCALED_TABLES = (*IMAGING_TABLES, gl.TEXTURE_COLOR_TABLE_SGI)  # those with scale, bias and copy calls
PALETTED_TEXTURES = (gl.TEXTURE_1D, gl.TEXTURE_2D, gl.TEXTURE_3D, gl.TEXTURE_CUBE_MAP)
PALETTE_TARGETS = (*PALETTED_TEXTURES, gl.SHARED_TEXTURE_PALETTE_EXT)
TABLE_TARGETS = (*SCALED_TABLES, *PALETTE_TARGETS)
PROXIES = {
    gl.PROXY_COLOR_TABLE: gl.COLOR_TABLE,
    gl.PROXY_POST_CONVOLUTION_COLOR_TABLE: gl.POST_CONVOLUTION_COLOR_TABLE,
    gl.PROXY_POST_COLOR_MATRIX_COLOR_TABLE: gl.POST_COLOR_MATRIX_COLOR_TABLE,
    gl.PROXY_TEXTURE_COLOR_TABLE_SGI: gl.TEXTURE_COLOR_TABLE_SGI,
    gl.PROXY_TEXTURE_1D: gl.TEXTURE_1D,
    gl.PROXY_TEXTURE_2D: gl.TEXTURE_2D,
    gl.PROXY_TEXTURE_3D: gl.TEXTURE_3D,
    gl.PROXY_TEXTURE_CUBE_MAP: gl.TEXTURE_CUBE_MAP,
    gl.PROXY_TEXTURE_RECTANGLE: gl.TEXTURE_RECTANGLE,
    gl.PROXY_HISTOGRAM: gl.HISTOGRAM,
}
CUBE_FACES = tuple(range(gl.TEXTURE_CUBE_MAP_POSITIVE_X, gl.TEXTURE_CUBE_MAP_NEGATIVE_Z + 1))
TEXTURE_BINDINGS = {
    gl.TEXTURE_1D: gl.TEXTURE_BINDING_1D,
    gl.TEXTURE_2D: gl.TEXTURE_BINDING_2D,
    gl.TEXTURE_3D: gl.TEXTURE_BINDING_3D,
    gl.TEXTURE_CUBE_MAP: gl.TEXTURE_BINDING_CUBE_MAP,
    gl.TEXTURE_RECTANGLE: gl.TEXTURE_BINDING_RECTANGLE,
}
TEXTURES_BY_PRIORITY = (gl.TEXTURE_CUBE_MAP, gl.TEXTURE_3D, gl.TEXTURE_RECTANGLE, gl.TEXTURE_2D, gl.TEXTURE_1D)
"""A unit draws with the first of these that is enabled (§3.8.16)."""
DIMENSIONS = {gl.TEXTURE_1D: 1, gl.TEXTURE_2D: 2, gl.TEXTURE_RECTANGLE: 2, gl.TEXTURE_3D: 3}
DIMENSIONS |= dict.fromkeys(CUBE_FACES, 2)
"""Of each target that names a texture image."""
ARRAY_DIMENSIONS = {0x8C18: 2, 0x8C1A: 3, 0x9009: 3}
"""Likewise for arrays of 1D, 2D and cube map images, which have no palettes."""
PROXY_IMAGES = {proxy: CUBE_FACES[0] if real == gl.TEXTURE_CUBE_MAP else real for proxy, real in PROXIES.items()}
BUFFER_BINDINGS = {
    gl.PIXEL_PACK_BUFFER: gl.PIXEL_PACK_BUFFER_BINDING,
    gl.PIXEL_UNPACK_BUFFER: gl.PIXEL_UNPACK_BUFFER_BINDING,
}
BUFFER_TARGETS = {binding: target for target, binding in BUFFER_BINDINGS.items()}

FILTERS = (gl.CONVOLUTION_1D, gl.CONVOLUTION_2D, gl.SEPARABLE_2D)
IMAGING_SWITCHES = (*IMAGING_TABLES, *FILTERS, gl.HISTOGRAM, gl.MINMAX)
SWITCHES = (*IMAGING_SWITCHES, gl.SHARED_TEXTURE_PALETTE_EXT, gl.TEXTURE_COLOR_TABLE_SGI)

SCALES = (gl.RED_SCALE, gl.GREEN_SCALE, gl.BLUE_SCALE, gl.ALPHA_SCALE)
BIASES = (gl.RED_BIAS, gl.GREEN_BIAS, gl.BLUE_BIAS, gl.ALPHA_BIAS)
POST_CONVOLUTION_SCALES = tuple(range(gl.POST_CONVOLUTION_RED_SCALE, gl.POST_CONVOLUTION_ALPHA_SCALE + 1))
POST_CONVOLUTION_BIASES = tuple(range(gl.POST_CONVOLUTION_RED_BIAS, gl.POST_CONVOLUTION_ALPHA_BIAS + 1))
POST_MATRIX_SCALES = tuple(range(gl.POST_COLOR_MATRIX_RED_SCALE, gl.POST_COLOR_MATRIX_ALPHA_SCALE + 1))
POST_MATRIX_BIASES = tuple(range(gl.POST_COLOR_MATRIX_RED_BIAS, gl.POST_COLOR_MATRIX_ALPHA_BIAS + 1))

# Pixel transfer modes with their initial values (table 3.2): those of every GL, and the imaging subset's.
CORE_TRANSFER = dict.fromkeys(SCALES, 1.0) | dict.fromkeys(
    (*BIASES, gl.MAP_COLOR, gl.INDEX_SHIFT, gl.INDEX_OFFSET), 0.0
)
IMAGING_TRANSFER = dict.fromkeys(POST_CONVOLUTION_SCALES + POST_MATRIX_SCALES, 1.0) | dict.fromkeys(
    POST_CONVOLUTION_BIASES + POST_MATRIX_BIASES, 0.0
)
TRANSFER_MODES = CORE_TRANSFER | IMAGING_TRANSFER | {gl.MAP_STENCIL: 0, gl.DEPTH_SCALE: 1, gl.DEPTH_BIAS: 0}
SCALINGS = (gl.POST_CONVOLUTION_RED_SCALE, gl.POST_COLOR_MATRIX_RED_SCALE, *SCALED_TABLES, *FILTERS)
"""The imaging subset's groups of four scales and four biases, each by its first mode or its target."""

PIXEL_MAPS = tuple(range(gl.PIXEL_MAP_I_TO_I, gl.PIXEL_MAP_A_TO_A + 1))
TABLE_SIZES = dict(zip(range(gl.COLOR_TABLE_RED_SIZE, gl.COLOR_TABLE_INTENSITY_SIZE + 1), "RGBALI", strict=True))
"""The query for the bits of each component of a table."""
TEXTURE_SIZES = dict(zip(range(gl.TEXTURE_RED_SIZE, gl.TEXTURE_INTENSITY_SIZE + 1), "RGBALI", strict=True))
MATRIX_QUERIES = (
    gl.COLOR_MATRIX,
    gl.TRANSPOSE_COLOR_MATRIX,
    gl.COLOR_MATRIX_STACK_DEPTH,
    gl.MAX_COLOR_MATRIX_STACK_DEPTH,
)

SWITCH_EXTENSIONS = dict.fromkeys((*IMAGING_SWITCHES, *IMAGING_TRANSFER, *MATRIX_QUERIES, gl.COLOR), IMAGING) | {
    gl.SHARED_TEXTURE_PALETTE_EXT: SHARED_PALETTE,
    gl.TEXTURE_COLOR_TABLE_SGI: TEXTURE_TABLE,
}
"""The first arguments of glEnable, glGet and their like that an extension brings."""


def texture_target(target: int) -> int:
    """The target at which the texture is bound whose image a target names."""
    return gl.TEXTURE_CUBE_MAP if target in CUBE_FACES else target


def name_suffix(target: int) -> str:
    """Palettes are reached by the EXT names of the table functions."""
    return "EXT" if target in PALETTE_TARGETS else ""


EMULATED_EXTENSIONS = 0x4C555452  # lutrace's own name for glGetString, far from any of GL's
