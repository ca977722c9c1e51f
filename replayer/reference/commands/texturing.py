"""Drawing with a texture (§3.8.8, §3.8.10, EXT_paletted_texture, SGI_texture_color_table).

lutraceDrawTexels is lutrace's own call. It stands for a fragment for each texel that it names. Under GL_REPLACE the
fragments are opaque black, and under GL_MODULATE they have the color TINT.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.base_formats import REPLACED
from ....formats.gl.pixels import KNOWN_FORMATS, LAYOUTS, PixelStore, Shape, place
from ....formats.trace import Numbers
from ..outcome import Memory, ReadBack
from ..pixels import colors as arithmetic
from ..pixels import doubts
from ..pixels.doubts import Doubt
from ..pixels.image import Image, Indices
from ..store import VariableArray
from ..table import EMPTY, Table
from .tables import TEXTURE_TABLE
from .texture_images import TextureImages, corner_of
from .texture_objects import MOST_UNITS, Level, Texture

MOST_TEXELS = 512  # of one draw
TINT = tuple(value / 255 for value in (128, 192, 160, 224))
_PRODUCT_ERROR = 1.5 / 255  # of a multiplication in 8 bits
_WEIGHT_ERROR = 1 / 16  # hardware may place a sample between two texels with only 4 bits

TEXTURE_TABLE_ENABLED = VariableArray[float](False)  # by unit


class Sampler(NamedTuple):
    """What the texels of a draw come from and pass through."""

    image: Level
    palette: Table  # EMPTY for an image of colors
    table: Table  # the texture color table, or EMPTY if that is disabled

    @property
    def has_palette(self) -> bool:
        return bool(self.image.indices and self.palette.width)


def inner_corner(image: Level, target: int) -> Shape:
    """Where the texels inside the border begin."""
    return corner_of((0,) * targets.DIMENSIONS[target], image.border)


def inner_shape(image: Level, target: int) -> Shape:
    """Without the border."""
    (depth, height, width), (z, y, x) = image.shape, inner_corner(image, target)
    return depth - 2 * z, height - 2 * y, width - 2 * x


def drawable_levels(texture: Texture) -> int:
    """§3.8.10: all levels of a complete mipmap, or else the first alone, or none."""
    faces = texture.faces
    base = texture.level((faces[0], 0))
    if base is None or texture.target not in targets.PALETTED_TEXTURES or not all(shape := inner_shape(base, faces[0])):
        return 0

    def fits(number: int) -> bool:
        wanted = base.internalformat, base.border, tuple(max(length >> number, 1) for length in shape)
        images = (texture.level((face, number)) for face in faces)
        return all(
            each and (each.internalformat, each.border, inner_shape(each, faces[0])) == wanted for each in images
        )

    count = max(shape).bit_length()
    return count if all(map(fits, range(count))) else int(fits(0))


class Texturing(TextureImages):
    def draw_texels(
        self, unit: int, target: int, level: int, filter: int, under: int, mode: int, n: int, texels: Numbers | None
    ) -> None:
        """Without texels it only lets the driver draw."""
        self.settle()
        if not n:
            return
        is_known = mode == gl.REPLACE or (mode == gl.MODULATE and not under)
        has_texels = 0 < n == len(texels or ()) <= MOST_TEXELS
        if not (is_known and self._can_draw(unit, target, level, filter, under) and has_texels):
            lacks_palettes = targets.PALETTES in self.profile.lacking
            self.cannot_judge(doubts.follows_refusal(targets.PALETTES) if lacks_palettes else doubts.NOT_DRAWABLE)
        self.excuse_refused_level(target, level, unit)
        own = self.sampler(unit, target, level)
        if max(texels or ()) >= np.prod(inner_shape(own.image, target)):
            self.cannot_judge(doubts.NOT_DRAWABLE)
        if refusal := self.refusal_of(gl.SHARED_TEXTURE_PALETTE_EXT, gl.TEXTURE_COLOR_TABLE_SGI):
            self.leave_unjudged(refusal)
        samplers = self.samplers(own)
        places = _Places(own.image, target, np.array(texels), filter == gl.LINEAR)

        def readings() -> Iterator[Image]:
            for sampler in samplers:
                yield from map(self.in_framebuffer, self._fragments(sampler, places, mode, over_another=bool(under)))

        placement = place(LAYOUTS[gl.RGBA, gl.UNSIGNED_BYTE], [n], PixelStore())
        drawn = ReadBack(placement, readings, "texel", self.profile.signed_rules, naming=places.naming(own))
        if own.has_palette and not own.table.width and mode == gl.REPLACE and filter == gl.NEAREST:
            drawn.entries = lambda: places.entries(own)[0]
        self.outcome.out = Memory(placement.end, [drawn])
        origins = (own.table.origin, own.palette.origin, own.image.origin)
        self.outcome.origin = next((origin for origin in origins if origin is not None), None)

    def _can_draw(self, unit: int, target: int, level: int, filter: int, under: int) -> bool:
        if unit >= MOST_UNITS or target not in targets.DIMENSIONS or self.draft:
            return False
        if filter not in (gl.NEAREST, gl.LINEAR) or (under and (not unit or under not in targets.PALETTED_TEXTURES)):
            return False
        return 0 <= level < (1 if filter == gl.LINEAR else 32) and level < drawable_levels(self.bound(target, unit))

    def sampler(self, unit: int, target: int, level: int) -> Sampler:
        texture = self.bound(target, unit)
        image = texture.level((target, level))
        assert image
        enabled = self.state[TEXTURE_TABLE_ENABLED, unit]
        table = self.state[TEXTURE_TABLE, gl.TEXTURE_COLOR_TABLE_SGI, unit] if enabled else EMPTY
        return Sampler(image, self.palette_for(texture) if image.indexed else EMPTY, table)

    def samplers(self, own: Sampler) -> list[Sampler]:
        """Each that the draw under way may use. A deviation may know others."""
        return [own]

    def _fragments(self, sampler: Sampler, places: "_Places", mode: int, over_another: bool) -> Iterator[Image]:
        image, palette, table = sampler
        if doubt := _doubt_about(sampler):
            yield Image.undefined((1, 1, places.count), self.profile.judging, doubt)
            return
        if palette.entries and image.indices:
            texels = palette.entries().selected(image.indices()[places.index], self.profile.judging, why=image.doubts)
            kind, internalformat = self.palette_target(palette), palette.internalformat
        else:
            assert image.texels
            texels, kind, internalformat = image.texels().at(places.index), 0, image.internalformat
        base = KNOWN_FORMATS[internalformat].base
        for held in self.as_held(texels, kind, internalformat):
            filtered = self._filtered(held) if places.is_linear else held
            looked_up = self.through_texture_table(table, filtered) if table.entries else filtered
            combined = self._modulated(looked_up) if mode == gl.MODULATE else looked_up
            # A channel that the texture lacks is the fragment's, or that of the unit before, or the table's.
            # Mesa takes every palette for RGBA, so one of GL_ALPHA modulates the color with black.
            is_open = over_another or table.entries or (mode == gl.MODULATE and base == gl.ALPHA)
            yield _open_but_for(REPLACED[base], combined) if is_open else combined

    def palette_target(self, palette: Table) -> int:
        """At which it was loaded, since a driver reports sizes for each."""
        shared = gl.SHARED_TEXTURE_PALETTE_EXT
        return shared if palette is self.table(shared) else targets.texture_target(self.command.args["target"])

    def _filtered(self, pairs: Image) -> Image:
        """§3.8.8: halfway between two texels, which have been through their palette."""
        colors = arithmetic.hull(pairs.colors).mean(axis=3, keepdims=True)
        if self.profile.judging:
            low, high = arithmetic.ends(colors)
            colors = arithmetic.between(colors, low - _WEIGHT_ERROR, high + _WEIGHT_ERROR)
        return Image(colors, None, pairs.doubts).clamped()

    def _modulated(self, texels: Image) -> Image:
        """Table 3.22."""
        products = texels.by_channel(lambda colors: arithmetic.scale_and_bias(colors, TINT, (0,) * 4))
        if not self.profile.judging:
            return products
        return products.by_channel(lambda colors: arithmetic.widened(colors, [_PRODUCT_ERROR] * 4))

    def through_texture_table(self, table: Table, texels: Image) -> Image:
        return self.look_up(self.as_looked_up(table, gl.TEXTURE_COLOR_TABLE_SGI), texels)


def _doubt_about(sampler: Sampler) -> Doubt | None:
    image, palette, table = sampler
    if image.indexed and (not palette.entries or palette.otherwise):
        return Doubt(doubts.NEW_PALETTE if palette.otherwise else doubts.EMPTY_PALETTE)
    if not image.indices and not image.texels:
        return next(iter(image.doubts), Doubt(doubts.UNDEFINED_TEXTURE))
    if table.otherwise:
        return Doubt(doubts.POPPED_TABLE)
    base = palette.base if image.indexed else KNOWN_FORMATS[image.internalformat].base
    return Doubt(doubts.TEXTURE_TABLE_FORMAT) if table.entries and base not in (gl.RGB, gl.RGBA) else None


def _open_but_for(channels: str, image: Image) -> Image:
    """The other channels may have any value."""
    is_open = np.array([channel not in channels for channel in "RGBA"])

    def opened(colors: arithmetic.Colors) -> arithmetic.Colors:
        low, high = arithmetic.ends(colors)
        return arithmetic.between(colors, np.where(is_open, 0, low), np.where(is_open, 1, high))

    return image.by_channel(opened) if is_open.any() else image


class _Places:
    """Of a draw's texels in their image. Under GL_LINEAR a second row has the right-hand neighbour of each."""

    def __init__(self, image: Level, target: int, numbers: Indices, is_linear: bool) -> None:
        self.count, self.is_linear = len(numbers), is_linear
        self._dimensions, shape = targets.DIMENSIONS[target], inner_shape(image, target)
        z, y, x = self._inside = np.unravel_index(numbers, shape)
        columns = np.array([x, (x + 1) % shape[2]] if is_linear else [x])[np.newaxis]
        front, bottom, left = inner_corner(image, target)
        self.index = z + front, y + bottom, columns + left

    def entries(self, sampler: Sampler) -> Indices:
        """Those of the palette that the places select, in their rows."""
        assert sampler.image.indices
        entries: Indices = sampler.image.indices()[self.index][0].astype(np.int64) & sampler.palette.width - 1
        return entries

    def naming(self, sampler: Sampler) -> Callable[[int], str]:
        def name(place: int) -> str:
            at = [str(axis[place]) for axis in self._inside[::-1][: self._dimensions]]
            words = f"texel ({', '.join(at)})" if len(at) > 1 else f"texel {at[0]}"
            if sampler.has_palette:
                numbers = " and ".join(map(str, self.entries(sampler)[:, place]))
                return f"{words}, {'between entries' if self.is_linear else 'entry'} {numbers},"
            if sampler.image.texels and sampler.table.width:
                color = sampler.image.texels().at(self.index).colors[0, 0, 0, 0, place]
                selected = dict.fromkeys(arithmetic.nearest_entry(color, sampler.table.width).tolist())
                return f"{words}, {'entries' if len(selected) > 1 else 'entry'} {', '.join(map(str, selected))},"
            return words

        return name
