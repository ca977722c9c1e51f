"""Decides of each watched call whether it involves a table, and whether the driver or the emulation answers."""

import enum

from ....formats import gl
from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS, LAYOUTS
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS, PROXY_IMAGES
from ....formats.trace import Call
from ....replayer.reference import Level, Model, Settings


class Route(enum.Enum):
    PASS = enum.auto()  # to the driver, unrecorded
    DRIVER = enum.auto()
    SIZE_ONLY = enum.auto()  # to the driver, recorded without its pixels: it ends an indexed image
    EMULATE = enum.auto()


def known_level(call: Call, model: Model, settings: Settings) -> Level | None:
    """The image that a texture call names, if the trace has it."""
    args = call.named
    target = args.get("target", 0)
    if target in targets.PROXIES:
        return model.level(target, args["level"])
    if target not in DIMENSIONS:
        return None
    bound_at = targets.texture_target(target)
    name = settings[targets.TEXTURE_BINDINGS[bound_at]]
    texture = model.texture(name) if name else model.default_textures[bound_at]
    return texture.level((target, args["level"])) if texture else None


class Router:
    def __init__(self, model: Model, emulated: frozenset[str]) -> None:
        self._model, self._emulated = model, emulated

    def _by(self, extension: str) -> Route:
        return Route.EMULATE if extension in self._emulated else Route.DRIVER

    def route(self, call: Call, color_matrix: bool) -> Route:
        """For any call but those of images, textures, lists and attribute stacks."""
        function = call.function
        if extension := extension_of(call):
            return self._by(extension) if extension != targets.PIXEL_BUFFERS else Route.PASS
        if color_matrix and (function.role is Role.MATRIX or call.named.get("pname") == gl.MATRIX_MODE):
            return self._by(targets.IMAGING)
        leaves_color_matrix = color_matrix and function.method == "matrix_mode"
        return Route.DRIVER if leaves_color_matrix or function.role is Role.PIXEL_MAP else Route.PASS

    def route_image(self, call: Call, level: Level | None, compiling: bool) -> Route:
        args, method = call.named, call.function.method
        target, indexed = args.get("target"), level is not None and level.indexed
        if target is not None and PROXY_IMAGES.get(target, target) not in DIMENSIONS:
            return Route.PASS
        if method == "get_tex_level_parameter":
            ours = args["pname"] == gl.TEXTURE_INDEX_SIZE_EXT or (
                indexed and args["pname"] == gl.TEXTURE_INTERNAL_FORMAT
            )
            return self._by(targets.PALETTES) if ours else Route.PASS
        if method == "get_tex_image":
            return self._by(targets.PALETTES) if indexed else Route.DRIVER if level and level.texels else Route.PASS
        defines = "internalformat" in args
        if args.get("internalformat") in INDEX_BITS or (
            target in targets.PROXIES and args.get("internalformat") == gl.COLOR_INDEX
        ):
            return self._by(targets.PALETTES)
        if not defines and (indexed or (compiling and target and args.get("format") == gl.COLOR_INDEX)):
            return self._by(targets.PALETTES)
        colors = (
            (args["format"], args["type"]) in LAYOUTS if "format" in args else args.get("type", gl.COLOR) == gl.COLOR
        )
        # A compiled rectangle meets the tables of the time when its list is called.
        later = compiling and target is None
        if colors and target not in targets.PROXIES and (later or self._model.pipeline_active):
            return self._by(targets.IMAGING)
        return Route.SIZE_ONLY if defines and indexed else Route.PASS
