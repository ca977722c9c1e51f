"""Deviations in what a load stores, and in what a lookup does with it."""

from typing import Any

import numpy as np

from ....formats import gl
from ....formats.gl import enums
from ....formats.gl.base_formats import KEPT
from ....formats.gl.pixels import KNOWN_FORMATS, PACK_MODES, UNPACK_MODES, PixelStore
from ....formats.gl.signatures import Function, Role
from ....formats.gl.targets import FILTERS, PALETTE_TARGETS, SCALED_TABLES
from ..commands.tables import TABLE_BIAS, TABLE_SCALE
from ..model import Model
from ..pixels.convolution import Convolver
from ..pixels.image import Image
from ..pixels.stages import Stage, scale_and_bias
from ..table import Table
from .catalog import deviation
from .needs import COPIES, LOADS, calls, either, has, mentions

OF_LUMINANCE = has("internalformat", lambda code: code in KNOWN_FORMATS and KEPT[KNOWN_FORMATS[code].base][:3] == "RRR")
_SETS_TRANSFER = either(calls("pixel_transfer"), mentions(gl.COLOR))
_PADDING = 1 << 16
_ENABLES_A_TABLE = has("cap", SCALED_TABLES.__contains__)


def _ignores_mode(pname: int, ignored: tuple[int, ...], mode: str) -> None:
    name = enums.name(pname)
    # A table is one row, so the length of a row matters only when rows are skipped.
    needed = ignored[PixelStore._fields.index("skip_rows")] if mode in ("row_length", "alignment") else pname

    @deviation(f"ignores-{name[3:].lower().replace('_', '-')}", f"ignores {name}", mentions(needed))
    class IgnoresMode(Model):
        def storage_modes(self, function: Function, modes: tuple[int, ...]) -> PixelStore:
            store = super().storage_modes(function, modes)
            if modes is not ignored or function.role is not Role.TABLE:
                return store
            return store._replace(**{mode: 1 if mode == "alignment" else 0})


for _mode in ("skip_pixels", "skip_rows", "swap_bytes", "row_length", "alignment"):
    for _modes in (UNPACK_MODES, PACK_MODES):
        _ignores_mode(_modes[PixelStore._fields.index(_mode)], _modes, _mode)


def _skips_images(name: str, affected: tuple[int, ...]) -> None:
    pname = affected[PixelStore._fields.index("skip_images")]

    def is_affected(function: Function) -> bool:
        return function.role is Role.TABLE or ("height" in function.names and "depth" not in function.names)

    @deviation(name, f"applies {enums.name(pname)} to tables and 2D images", mentions(pname))
    class SkipsImages(Model):
        def storage_modes(self, function: Function, modes: tuple[int, ...]) -> PixelStore:
            store = super().storage_modes(function, modes)
            if modes is not affected or not is_affected(function):
                return store
            height = store.image_height or self.call.named.get("height", 1)
            return store._replace(skip_rows=store.skip_rows + store.skip_images * height)

        def capture(self, function: Function, args: dict[str, Any]) -> dict[str, Any]:
            """It reads past the payload, where a replay has zeros."""
            is_single_load = is_affected(function) and self.layers == 1 and isinstance(args.get("data"), bytes)
            if affected is UNPACK_MODES and self.state[pname] and is_single_load:
                args["data"] += bytes(_PADDING)
            return super().capture(function, args)


_skips_images("skips-unpack-images", UNPACK_MODES)
_skips_images("skips-pack-images", PACK_MODES)


@deviation(
    "swaps-copied-bytes",
    "applies GL_UNPACK_SWAP_BYTES to the pixels that it copies into a table",
    mentions(gl.UNPACK_SWAP_BYTES),
    calls(*COPIES),
)
class SwapsCopiedBytes(Model):
    """It shows where the driver holds them as floats."""

    def load_stages(self, target: int) -> list[Stage]:
        def swapped(image: Image) -> Image:
            with np.errstate(invalid="ignore"):
                return Image(image.colors.astype(np.float32).byteswap().astype(np.float64)).clamped()

        affected = self.state[gl.UNPACK_SWAP_BYTES] and self.command.function.copies
        return [swapped, *super().load_stages(target)] if affected else super().load_stages(target)


@deviation(
    "clamps-before-scale", "clamps before scale and bias", either(calls("color_table_parameter"), _SETS_TRANSFER)
)
class ClampsBeforeScale(Model):
    def load_stages(self, target: int) -> list[Stage]:
        return [Image.clamped, *super().load_stages(target)]


def _ignores_parameter(name: str, wording: str, scale: bool, bias: bool, only_copies: bool = False) -> None:
    @deviation(name, wording, calls("color_table_parameter"))
    class IgnoresParameter(Model):
        def load_stages(self, target: int) -> list[Stage]:
            if target not in SCALED_TABLES or (only_copies and not self.command.function.copies):
                return super().load_stages(target)
            return scale_and_bias(
                (1.0,) * 4 if scale else self.state[TABLE_SCALE, target],
                (0.0,) * 4 if bias else self.state[TABLE_BIAS, target],
            )


_ignores_parameter("copy-ignores-bias", "ignores GL_COLOR_TABLE_BIAS when it copies", False, True, only_copies=True)
_ignores_parameter("ignores-bias", "ignores GL_COLOR_TABLE_BIAS", False, True)
_ignores_parameter("ignores-scale", "ignores GL_COLOR_TABLE_SCALE", True, False)
_ignores_parameter("ignores-scale-and-bias", "ignores the table's scale and bias", True, True)


@deviation("transfer-on-table-load", "applies pixel transfer when it loads a table", calls("pixel_transfer"))
class TransferOnTableLoad(Model):
    def load_stages(self, target: int) -> list[Stage]:
        return (self.color_stages() if target in SCALED_TABLES else []) + super().load_stages(target)


@deviation(
    "no-transfer-on-palette-load",
    "skips pixel transfer when it loads a palette",
    mentions(*PALETTE_TARGETS),
    either(_SETS_TRANSFER, calls("enable")),
)
class NoTransferOnPaletteLoad(Model):
    def load_stages(self, target: int) -> list[Stage]:
        return [] if target in PALETTE_TARGETS else super().load_stages(target)


@deviation("swaps-red-and-blue", "swaps red and blue", calls(*LOADS))
class SwapsRedAndBlue(Model):
    def load_stages(self, target: int) -> list[Stage]:
        return [lambda image: image.swizzled("BGRA"), *super().load_stages(target)]


def _drops_alpha(name: str, wording: str, order: str) -> None:
    @deviation(name, wording, calls(*LOADS))
    class DropsAlpha(Model):
        def load_stages(self, target: int) -> list[Stage]:
            return [*super().load_stages(target), lambda image: image.swizzled(order)]


_drops_alpha("drops-alpha", "drops alpha", "RGB1")
_drops_alpha("zeroes-alpha", "drops alpha and returns 0 for it", "RGB0")


@deviation("ignores-enabled-table", "does not apply an enabled table", _ENABLES_A_TABLE)
class IgnoresEnabledTable(Model):
    def look_up(self, table: Table, image: Image) -> Image:
        return image


@deviation("looks-up-by-red", "looks up luminance and intensity tables by red alone", OF_LUMINANCE, _ENABLES_A_TABLE)
class LooksUpByRed(Model):
    def look_up(self, table: Table, image: Image) -> Image:
        if KEPT[table.base][:3] != "RRR":
            return super().look_up(table, image)
        return super().look_up(table, image.swizzled("RRRR" if table.base == gl.INTENSITY else "RRRA"))


@deviation(
    "negates-texture-lookups",
    "negates the bytes that it looks up in an RGBA texture color table, unless that has 256 entries",
    mentions(gl.TEXTURE_COLOR_TABLE_SGI),
    calls("draw_texels"),
)
class NegatesTextureLookups(Model):
    def through_texture_table(self, table: Table, texels: Image) -> Image:
        looked_up = super().through_texture_table(table, texels)
        if table.base != gl.RGBA or table.width == 256:
            return looked_up
        return looked_up.by_channel(lambda colors: -np.round(colors * 255) % 256 / 255)


@deviation(
    "convolution-skips-stages", "skips GL_COLOR_TABLE and the filter when it should convolve", mentions(*FILTERS)
)
class ConvolutionSkipsStages(Model):
    def imaging_stages(self, convolver: Convolver | None) -> list[Stage]:
        if convolver is None or convolver.mode == gl.REDUCE:
            return super().imaging_stages(convolver)
        return super().imaging_stages(None)[bool(self.enabled_table(gl.COLOR_TABLE).width) :]
