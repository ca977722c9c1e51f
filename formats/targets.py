"""The targets and switches of table calls, and the extension that each belongs to."""

from . import gl
from .pixels import INDEX_BITS
from .signatures import Role
from .trace import Call, Driver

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
BUFFER_BINDINGS = {
    gl.PIXEL_PACK_BUFFER: gl.PIXEL_PACK_BUFFER_BINDING,
    gl.PIXEL_UNPACK_BUFFER: gl.PIXEL_UNPACK_BUFFER_BINDING,
}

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
_TARGET_EXTENSIONS = SWITCH_EXTENSIONS | dict.fromkeys(PALETTED_TEXTURES, PALETTES)


def texture_target(target: int) -> int:
    """The target at which the texture is bound whose image a target names."""
    return gl.TEXTURE_CUBE_MAP if target in CUBE_FACES else target


def extension_of(call: Call) -> str | None:
    """The extension that a call needs. It follows the target, never the suffix of the name."""
    function, first = call.function, call.args[0] if call.args else None
    if not isinstance(first, int):
        return None
    if function.role is Role.TABLE:
        return _TARGET_EXTENSIONS.get(PROXIES.get(first, first), IMAGING)
    if function.role is Role.IMAGING:
        return IMAGING
    if function.role in (Role.SWITCH, Role.TRANSFER):
        return SWITCH_EXTENSIONS.get(first)
    if function.role in (Role.IMAGE, Role.TEXTURE):
        named = call.named
        indexed = named.get("internalformat") in INDEX_BITS or named.get("pname") == gl.TEXTURE_INDEX_SIZE_EXT
        return PALETTES if indexed else None
    return PIXEL_BUFFERS if first in BUFFER_BINDINGS and "buffer" in function.method else None


def lacking(driver: Driver | None) -> frozenset[str]:
    """The extensions that a driver is known to be without."""
    if driver is None or driver.extensions is None:
        return frozenset()
    present = {*driver.extensions, *driver.emulated}
    if "GL_EXT_pixel_buffer_object" in present or (driver.gl_version or (0, 0)) >= (2, 1):
        present.add(PIXEL_BUFFERS)
    return frozenset({IMAGING, SGI_COLOR_TABLE, PALETTES, SHARED_PALETTE, TEXTURE_TABLE, PIXEL_BUFFERS} - present)


def name_suffix(target: int) -> str:
    """Palettes are reached by the EXT names of the table functions."""
    return "EXT" if target in PALETTE_TARGETS else ""
