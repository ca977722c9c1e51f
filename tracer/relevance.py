"""Decides of each watched call whether a table bears on it, and whether the driver or the emulation answers."""

import enum

import numpy as np

from ..formats import gl, targets
from ..formats.pixels import INDEX_BITS, LAYOUTS
from ..formats.signatures import Role
from ..formats.trace import Call
from ..replayer.drivers.steps import Settings
from ..replayer.reference.context import Model
from ..replayer.reference.matrix import IDENTITY
from ..replayer.reference.texels import DIMENSIONS, PROXY_IMAGES
from ..replayer.reference.textures import Level

_MATRIX_MODES = (*targets.POST_MATRIX_SCALES, *targets.POST_MATRIX_BIASES)


class Route(enum.Enum):
    PASS = enum.auto()  # to the driver, unrecorded
    DRIVER = enum.auto()
    SIZE_ONLY = enum.auto()  # to the driver, recorded without its pixels: it ends an indexed image
    EMULATE = enum.auto()


def pipeline_active(model: Model) -> bool:
    state = model.state
    matrix = state[gl.COLOR_MATRIX]
    return (
        any(state[cap] for cap in targets.IMAGING_SWITCHES)
        or any(state[mode] != targets.IMAGING_TRANSFER[mode] for mode in _MATRIX_MODES)
        or (matrix is not IDENTITY and not np.array_equal(matrix, IDENTITY))
    )


def known_level(call: Call, model: Model, ambient: Settings) -> Level | None:
    """The image that a texture call names, if the trace has it."""
    args = call.named
    target = args.get("target", 0)
    if target in targets.PROXIES:
        return model.level(target, args["level"])
    if target not in DIMENSIONS:
        return None
    bound_at = targets.texture_target(target)
    name = ambient[targets.TEXTURE_BINDINGS[bound_at]]
    texture = model.objects.get(("texture", name)) if name else model.default_textures[bound_at]
    level: Level | None = texture.state.get((target, args["level"])) if texture else None
    return level


class Router:
    def __init__(self, model: Model, emulated: frozenset[str]) -> None:
        self._model, self._emulated = model, emulated

    def _by(self, extension: str) -> Route:
        return Route.EMULATE if extension in self._emulated else Route.DRIVER

    def route(self, call: Call, color_matrix: bool) -> Route:
        """For any call but those of images, textures, lists and attribute stacks."""
        function = call.function
        if extension := targets.extension_of(call):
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
        if colors and target not in targets.PROXIES and (later or pipeline_active(self._model)):
            return self._by(targets.IMAGING)
        return Route.SIZE_ONLY if defines and indexed else Route.PASS
