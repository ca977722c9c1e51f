"""The versions and extensions that bring functions. A row of the call table names one, as `@buffers`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .targets import COLOR_SUBTABLE, IMAGING, PALETTES, PIXEL_BUFFERS, SGI_COLOR_TABLE, TEXTURE_TABLE

Version = tuple[int, int]
Source = Version | str  # of OpenGL, or an extension

ANY_VERSION = (1, 0)
NO_VERSION = (1000, 0)
PIXEL_BUFFER_EXTENSIONS = (PIXEL_BUFFERS, "GL_EXT_pixel_buffer_object")


@dataclass(frozen=True, eq=False)
class Feature:
    """Whether a driver lacks the imaging subset or palettes altogether follows from a call's target, not from this."""

    version: Version = ANY_VERSION  # from which every driver has it
    extensions: tuple[str, ...] = ()  # those among a trace header's that bring it earlier
    names: Mapping[str, Sequence[Source]] = field(default_factory=dict)  # what brings the name with each suffix


def _promoted(version: Version, suffix: str, extension: str, *implied_by: str) -> Feature:
    return Feature(version, implied_by, {"": [version], suffix: [extension]})


_TABLE_NAMES = {"": [IMAGING], "SGI": [SGI_COLOR_TABLE, TEXTURE_TABLE], "EXT": [PALETTES]}

FEATURES = {
    "tables": Feature(names=_TABLE_NAMES),
    "scaled_tables": Feature(NO_VERSION, (IMAGING, SGI_COLOR_TABLE), _TABLE_NAMES),
    "sub_tables": Feature(names={"": [IMAGING], "EXT": [COLOR_SUBTABLE, PALETTES]}),
    "color_subtable": Feature(NO_VERSION, (IMAGING, COLOR_SUBTABLE), {"": [IMAGING], "EXT": [COLOR_SUBTABLE]}),
    "convolution": Feature(names={"": [IMAGING], "EXT": ["GL_EXT_convolution"]}),
    "histogram": Feature(names={"": [IMAGING], "EXT": ["GL_EXT_histogram"]}),
    "client_attributes": Feature((1, 1)),
    "texture_object": _promoted((1, 1), "EXT", "GL_EXT_texture_object"),
    "subtexture": _promoted((1, 1), "EXT", "GL_EXT_subtexture"),
    "copy_texture": _promoted((1, 1), "EXT", "GL_EXT_copy_texture"),
    "texture3D": _promoted((1, 2), "EXT", "GL_EXT_texture3D"),
    "copy_texture3D": _promoted((1, 2), "EXT", "GL_EXT_copy_texture"),
    "multitexture": _promoted((1, 3), "ARB", "GL_ARB_multitexture"),
    "transpose_matrix": _promoted((1, 3), "ARB", "GL_ARB_transpose_matrix"),
    "buffers": _promoted((1, 5), "ARB", "GL_ARB_vertex_buffer_object", *PIXEL_BUFFER_EXTENSIONS),
    "framebuffer_object": _promoted((3, 0), "EXT", "GL_EXT_framebuffer_object"),
    "robustness": _promoted((4, 5), "ARB", "GL_ARB_robustness"),
}
