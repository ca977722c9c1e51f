"""What came after OpenGL 1.0, and so may be refused by a driver of an earlier version.

An extension can bring each feature earlier, and a trace lists only the extensions that are about tables.
So an earlier driver may also accept it, and is then judged like any other.
"""

from collections.abc import Iterator

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.features import ANY_VERSION, FEATURES, NO_VERSION, PIXEL_BUFFER_EXTENSIONS, Feature
from ....formats.gl.pixels import INTERNAL_FORMATS, SRGB_FORMATS, TYPES
from ....formats.gl.signatures import Role
from .core import Core

_GL_1_1, _GL_1_2, _GL_1_3 = Feature((1, 1)), Feature((1, 2)), Feature((1, 3))
_PIXEL_BUFFERS = Feature((2, 1), PIXEL_BUFFER_EXTENSIONS)
_SRGB = Feature((2, 1))
_RECTANGLES = Feature((3, 1))

_TARGETS = {
    **dict.fromkeys((gl.PROXY_TEXTURE_1D, gl.PROXY_TEXTURE_2D), _GL_1_1),
    **dict.fromkeys((gl.TEXTURE_3D, gl.PROXY_TEXTURE_3D), _GL_1_2),
    **dict.fromkeys((gl.TEXTURE_CUBE_MAP, gl.PROXY_TEXTURE_CUBE_MAP, *targets.CUBE_FACES), _GL_1_3),
    **dict.fromkeys((gl.TEXTURE_RECTANGLE, gl.PROXY_TEXTURE_RECTANGLE), _RECTANGLES),
    **dict.fromkeys(targets.BUFFER_BINDINGS, _PIXEL_BUFFERS),
}
_NAMES = {
    **dict.fromkeys((gl.TEXTURE_BINDING_1D, gl.TEXTURE_BINDING_2D, gl.TEXTURE_INTERNAL_FORMAT), _GL_1_1),
    **dict.fromkeys(
        (gl.PACK_SKIP_IMAGES, gl.PACK_IMAGE_HEIGHT, gl.UNPACK_SKIP_IMAGES, gl.UNPACK_IMAGE_HEIGHT), _GL_1_2
    ),
    **dict.fromkeys((gl.TEXTURE_BINDING_3D, gl.TEXTURE_DEPTH), _GL_1_2),
    **dict.fromkeys((gl.TEXTURE_BINDING_CUBE_MAP, gl.ACTIVE_TEXTURE, gl.TRANSPOSE_COLOR_MATRIX), _GL_1_3),
    **dict.fromkeys(targets.BUFFER_TARGETS, _PIXEL_BUFFERS),
    gl.TEXTURE_BINDING_RECTANGLE: _RECTANGLES,
}
_ENUMS = {
    "target": _TARGETS,
    "pname": _NAMES,
    "format": dict.fromkeys((gl.BGR, gl.BGRA), _GL_1_2),
    "type": {code: _GL_1_2 for code, type in TYPES.items() if type.fields},
}
_TEXTURE_FORMATS = dict.fromkeys(INTERNAL_FORMATS, _GL_1_1) | dict.fromkeys(SRGB_FORMATS, _SRGB)


class Versions(Core):
    _suspects: tuple[object, ...] = ()  # what the command used that took the present call's error

    def check_features(self) -> None:
        """A display list shows one error, so what made one of its commands fail makes the later ones fail too."""
        optional = [(used, errors) for used, feature, errors in self._features() if self._may_lack(feature)]
        if not (self.list_depth and self.has_failed):
            self._suspects = ()
        for used, errors in optional:
            self.may_fail(True, *errors, by_default=used in self._suspects)
        if optional and not self.has_failed:
            self._suspects = tuple(used for used, _ in optional)

    def predates(self, version: tuple[int, int]) -> bool:
        return self.profile.judging and self._may_lack(Feature(version))

    def check_texture_target(self, target: int) -> None:
        """Where the version is not known, only 1D and 2D textures are taken for granted."""
        unknown = self.profile.version is None or not self.profile.judging
        self.may_fail(unknown and target not in (gl.TEXTURE_1D, gl.TEXTURE_2D), gl.INVALID_ENUM)

    def _may_lack(self, feature: Feature) -> bool:
        version, listed = self.profile.version, self.profile.extensions
        if listed is not None and not listed.isdisjoint(feature.extensions):
            return False
        if feature.version == NO_VERSION:
            return listed is not None
        return version is not None and version < feature.version

    def _features(self) -> Iterator[tuple[object, Feature, tuple[int, ...]]]:
        """Each function or enum of the command that came later, and the errors of a driver without it."""
        function, args = self.command.function, self.command.args
        absent = gl.INVALID_OPERATION, gl.INVALID_ENUM  # from a stub in the function's place
        if function.feature and function.feature.version != ANY_VERSION:
            yield gl.TEXTURE_3D if function.feature.version == (1, 2) else function.method, function.feature, absent
        elif function.loads_table and function.updates and args["target"] not in targets.PALETTE_TARGETS:
            yield function.method, FEATURES["color_subtable"], absent
        for name, features in _ENUMS.items():
            if args.get(name) in features:
                yield args[name], features[args[name]], (gl.INVALID_ENUM,)
        if function.role is Role.IMAGE and args.get("internalformat") in _TEXTURE_FORMATS:
            yield args["internalformat"], _TEXTURE_FORMATS[args["internalformat"]], (gl.INVALID_VALUE, gl.INVALID_ENUM)
