"""Decides of each watched call whether it involves a table, and whether the driver or the emulation answers."""

import enum

from ....formats import gl
from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.gl.pixels import BITS, COLORLESS_FORMATS, IMAGE_LAYOUTS, INDEX_BITS, is_large
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS, PROXY_IMAGES
from ....formats.trace import Call
from ....replayer.drivers import own_calls
from ....replayer.reference import Level, Model, Settings, Texture
from ...emulation.model import EmulatingModel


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
    texture = known_texture(target, model, settings)
    return texture.level((target, args["level"])) if texture else None


def known_texture(target: int, model: Model, settings: Settings) -> Texture | None:
    bound_at = targets.texture_target(target)
    return model.texture_at(bound_at, settings[targets.TEXTURE_BINDINGS[bound_at]])


class Router:
    def __init__(self, model: EmulatingModel, emulated: frozenset[str]) -> None:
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
        leaves_color_matrix = color_matrix and function.selects_matrix
        return Route.DRIVER if leaves_color_matrix or function.role is Role.PIXEL_MAP else Route.PASS

    def route_image(self, call: Call, level: Level | None) -> Route:
        args, is_query = call.named, call.function.role is Role.TEXTURE
        target, indexed = args.get("target"), level is not None and level.indexed
        if target in targets.ARRAY_DIMENSIONS and call.function.role is Role.IMAGE:
            passes = args.get("internalformat") not in INDEX_BITS and self._passes_stages(call)
            return self._by(targets.IMAGING) if passes else Route.PASS
        if target is not None and PROXY_IMAGES.get(target, target) not in DIMENSIONS:
            return Route.PASS
        if is_query and call.function.asks:
            ours = args["pname"] == gl.TEXTURE_INDEX_SIZE_EXT or (
                indexed and args["pname"] == gl.TEXTURE_INTERNAL_FORMAT
            )
            return self._by(targets.PALETTES) if ours else Route.PASS
        if is_query and level and is_large(level.shape) and args["format"] != gl.COLOR_INDEX:
            return Route.PASS
        if is_query:
            if not indexed and not (level and level.texels):
                return Route.PASS
            return self._by(targets.PALETTES) if indexed or args["format"] == gl.COLOR_INDEX else Route.DRIVER
        defines = call.function.defines
        if args.get("internalformat") in INDEX_BITS or (indexed and not defines):
            return self._by(targets.PALETTES)
        if target not in targets.PROXIES and self._passes_stages(call) and _suits_target(call):
            return self._by(targets.IMAGING)
        return Route.SIZE_ONLY if defines and indexed else Route.PASS

    @property
    def pipeline_applies(self) -> bool:
        """What an emulated pipeline would leave alone, the driver does more exactly."""
        return self._model.changes_pixels if targets.IMAGING in self._emulated else self._model.pipeline_active

    def makes_fragments(self) -> bool:
        """If not, GL ignores a pixel rectangle, and only feedback or selection hears of it."""
        live = self._model.live
        if targets.IMAGING not in self._emulated or not self.pipeline_applies:
            return True
        if live.settings[gl.RENDER_MODE] != gl.RENDER:
            return False
        return self._model.works_by_pixel or bool(own_calls.integers(live, own_calls.get(gl.RASTER_POSITION_VALID))[0])

    def _passes_stages(self, call: Call) -> bool:
        return self.pipeline_applies and has_colors(call) and self._stores_colors(call)

    def _stores_colors(self, call: Call) -> bool:
        if not (call.function.copies and call.function.updates):
            return True
        target, level = call.named["target"], call.named["level"]
        return self._model.live.level_parameters(target, level, gl.TEXTURE_INTERNAL_FORMAT)[0] not in COLORLESS_FORMATS


def has_colors(call: Call) -> bool:
    """Whether its arguments let an image pass through the imaging stages."""
    args = call.named
    if "format" in args:
        layout = IMAGE_LAYOUTS.get((args["format"], args["type"]))
        return layout is not None and (layout is not BITS or bool(call.function.inputs))
    return args.get("type", gl.COLOR) == gl.COLOR and args.get("internalformat") not in COLORLESS_FORMATS


def _suits_target(call: Call) -> bool:
    """If not, the driver had better choose the error."""
    dimensions = DIMENSIONS.get(call.named.get("target", 0))
    return dimensions is None or f"{dimensions}D" in call.name
