"""Makes the probes that draw: the calls for one draw of a texture, or of pixels through the imaging tables.

A change of state may refresh what a driver has cached. So the first draw comes before any change that the program did
not make, and the last leaves the driver as a draw of the program's would.
"""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import KNOWN_FORMATS, PACK_MODES, UNPACK_MODES
from ...formats.trace import Call, Room
from ..drivers import own_calls
from ..drivers.own_calls import OwnCall, PixelPath, on_unit
from ..reference import Cursor, Level, LevelKey, Texture, drawable_levels, inner_shape
from . import texels
from .lending import Bindings
from .sampling import Sampling

_TEXTURE_TABLE = gl.TEXTURE_COLOR_TABLE_SGI
_RAMP_SIZES = {gl.TEXTURE_1D: (512,), gl.TEXTURE_2D: (32, 16), gl.TEXTURE_3D: (8, 8, 8)}
_RAMP_NAME = 0x7FFF0000  # plus the target
_PACKING = (*PACK_MODES, gl.PIXEL_PACK_BUFFER_BINDING)
_MOST_BOXES = 8
_FEW_TEXELS = 16


@dataclass
class _Drawn:
    """What is known of a texture."""

    images: list[LevelKey]  # those that can be drawn
    read_backs: int = 0
    last_turn: int = -1
    chosen: dict[LevelKey, tuple[Level, tuple[int, ...]]] = field(default_factory=dict)
    updates: deque[tuple[LevelKey, texels.Box]] = field(default_factory=lambda: deque(maxlen=_MOST_BOXES))


class Textures(WeakKeyDictionary[Texture, _Drawn]):
    """Those of all contexts that have had indices, or an image that passed through a table."""

    def note_image(self, texture: Texture, call: Call | None = None) -> None:
        keys = [(face, number) for number in range(drawable_levels(texture)) for face in texture.faces]
        drawn = self.setdefault(texture, _Drawn([]))
        drawn.images = [key for key in keys if (image := texture.level(key)) and (image.indices or image.texels)]
        if call and call.function.updates:
            args = call.named
            z, y, x = (max(args.get(name, 0), 0) for name in ("zoffset", "yoffset", "xoffset"))
            depth, height, width = (max(args.get(name, 1), 1) for name in ("depth", "height", "width"))
            drawn.updates.append(((args["target"], args["level"]), ((z, y, x), (depth, height, width))))


class Drawer:
    """One context's. `history` has the kinds of call since its last draw."""

    def __init__(self, sampling: Sampling, textures: Textures) -> None:
        self.bindings = Bindings()
        self.history: set[Hashable] = set()
        self.last: OwnCall | None = None  # the last draw, without texels
        self.has_read_back = False  # that draw
        self._sampling, self._textures = sampling, textures
        self._ramps: set[int] = set()  # targets
        self._sized: set[Hashable] = set()
        self._turn = 0

    def can_draw(self, texture: Texture, at: Cursor) -> bool:
        drawn = self._textures.get(texture)
        return bool(drawn and drawn.images) and not at.model.is_deleted(texture)

    def draw(self, unit: int, texture: Texture, at: Cursor, under: int = 0) -> list[OwnCall]:
        """For one that `can_draw`."""
        if at.model.is_deleted(at.bound(texture.target, unit)):  # which could not be bound again
            return []
        drawn = self._textures[texture]
        (face, level), self._turn = drawn.images[0], self._turn + 1
        calls, drawn.last_turn = self.bindings.bind(unit, texture.target, texture.name, at), self._turn
        image, table = texture.level((face, level)), at.enabled_table(_TEXTURE_TABLE, unit)
        assert image
        palette = at.palette_for(texture) if image.indices else None
        is_shared = at.modes.enabled(gl.SHARED_TEXTURE_PALETTE_EXT)
        kind = face, image.internalformat, len(drawn.images) > 1, palette, is_shared
        is_new = self._begin(unit, face, under, bool(calls), kind, table)
        colors = palette[0] if palette else None if image.indices else image.internalformat
        is_judged = colors is not None and (not table or KNOWN_FORMATS[colors].base in (gl.RGB, gl.RGBA))
        if is_judged and self._sampling.take(is_new or not drawn.read_backs):
            calls += self._read_back(unit, texture, under, is_new, (colors, table and table[0]))
        assert self.last
        return calls if self.has_read_back else [*calls, self.last]

    def _begin(self, unit: int, target: int, under: int, *circumstances: Hashable) -> bool:
        """Whether such a draw is new after such a history."""
        before, history = self.last, frozenset(self.history)
        self.last, self.has_read_back = _draw_call(unit, (target, 0), (), under), False
        self.history.clear()
        return self._sampling.is_new((history, before, self.last, circumstances))

    def _read_back(
        self, unit: int, texture: Texture, under: int, is_new: bool, formats: tuple[object, object]
    ) -> list[OwnCall]:
        """The first image, and the others in turn, or all if the draw is of a new kind.

        The first draws with these `formats` of colors and of a texture color table are also filtered and modulated.
        """
        drawn = self._textures[texture]
        first, *others = drawn.images
        if others and not is_new:
            others = [others[drawn.read_backs % len(others)]]
        keys = [first, *(key for key in others if self._sampling.take(is_new))]
        calls = [_draw_call(unit, key, some, under) for key in keys if (some := self._texels(texture, key))]
        if some := self._texels(texture, first):
            image, count = texture.levels[first], len(calls)
            if self._sampling.is_new((first, image.internalformat, formats)):
                width, may_blend = inner_shape(image, first[0])[2], image.indices and not (formats[1] or image.doubts)
                between = tuple(number for number in some if (number + 1) % width)[-_FEW_TEXELS:]
                calls += [_draw_call(unit, first, between, under, filter=gl.LINEAR)] if may_blend and between else []
                calls += [] if under else [_draw_call(unit, first, some[-_FEW_TEXELS:], mode=gl.MODULATE)]
            if len(calls) > count or (count > 1 and texture.target == gl.TEXTURE_CUBE_MAP):
                calls.append(_draw_call(unit, first, some[:1], under))  # which sets the parameters back
        drawn.read_backs += 1
        self.has_read_back = bool(calls)
        return calls

    def _texels(self, texture: Texture, key: LevelKey) -> tuple[int, ...]:
        drawn, image = self._textures[texture], texture.level(key)
        assert image
        if key not in drawn.chosen or drawn.chosen[key][0] is not image:
            boxes = [box for updated, box in drawn.updates if updated == key]
            drawn.chosen[key] = image, texels.chosen(image, key[0], boxes)
        return drawn.chosen[key][1]

    def draw_others(self, unit: int, at: Cursor, most: int) -> list[OwnCall]:
        """Indexed textures that the trace may have drawn with, those that have waited longest first."""
        last, calls = self.last, list[OwnCall]()
        bound = {target: self.bindings.on_driver(unit, target, at) for target in targets.PALETTED_TEXTURES}
        others = [
            texture
            for texture in at.model.all_textures()
            if texture.name != bound.get(texture.target) and self.can_draw(texture, at) and at.palette_for(texture)
        ]
        for texture in sorted(others, key=lambda each: self._textures[each].last_turn)[:most]:
            if self._sampling.can_take(is_new=not self._textures[texture].read_backs):
                calls += self.draw(unit, texture, at)
        calls += [each for target, name in bound.items() for each in self.bindings.bind(unit, target, name, at)]
        self.last = last or self.last
        return [*calls, last] if calls and last else calls

    def draw_ramp(self, unit: int, target: int, at: Cursor, under: int = 0) -> list[OwnCall]:
        """For the texture color table, since a trace does not have the images of ordinary textures."""
        target = target if target in _RAMP_SIZES else gl.TEXTURE_2D
        if at.model.texture(_RAMP_NAME + target) or at.model.is_deleted(at.bound(target, unit)):
            return []
        calls, table = self.bindings.bind(unit, target, _RAMP_NAME + target, at), at.enabled_table(_TEXTURE_TABLE, unit)
        if target not in self._ramps:
            self._ramps.add(target)
            size = _RAMP_SIZES[target]
            pixels = gl.RGBA, gl.UNSIGNED_BYTE, texels.GRAYS + texels.COLORS
            settings, matrix = own_calls.pixel_path(at.modes)
            path = PixelPath({name: value for name, value in settings.items() if name not in _PACKING}, matrix)
            defining, _ = own_calls.neutrally(
                path, [(f"glTexImage{len(size)}D", target, 0, gl.RGBA8, *size, 0, *pixels)]
            )
            calls += on_unit(unit, at.modes.unit, defining + self.asking_sizes(target, gl.RGBA8, 0))
        if self._sampling.take(self._begin(unit, target, under, table)):
            first = 256 * (not table or texels.takes_colors(table[0]))
            numbers = tuple(range(first, first + 256))
            calls.append(_draw_call(unit, (target, 0), numbers, under))
            if table and self._sampling.is_new((target, table[0])):
                tinted = _draw_call(unit, (target, 0), numbers[::_FEW_TEXELS], mode=gl.MODULATE)
                calls += [tinted, _draw_call(unit, (target, 0), numbers[:1], under)]
            return calls
        assert self.last
        return [*calls, self.last]

    def draw_pixels(self, at: Cursor) -> list[OwnCall]:
        """Every value through the imaging tables, unless that would be counted or convolved."""
        tables = tuple(at.enabled_table(target) for target in targets.IMAGING_TABLES)
        others = set(targets.IMAGING_SWITCHES) - set(targets.IMAGING_TABLES)
        history = frozenset(self.history)
        self.history.clear()
        if any(map(at.modes.enabled, others)) or not self._sampling.take(self._sampling.is_new((history, tables))):
            return []
        pixels = texels.COLORS if all(texels.takes_colors(table[0]) for table in tables if table) else texels.GRAYS
        path = PixelPath({name: at.modes.setting(name) for name in (*UNPACK_MODES, gl.PIXEL_UNPACK_BUFFER_BINDING)})
        return own_calls.neutrally(path, [("glDrawPixels", 256, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixels)])[0]

    def asking_sizes(self, target: int, internalformat: int, level: int | None = None) -> list[OwnCall]:
        """Once for each format of a table or, with a level, of an image. A driver may keep few bits."""
        if internalformat not in KNOWN_FORMATS or (key := (level is None and target, internalformat)) in self._sized:
            return []
        self._sized.add(key)
        query: OwnCall
        if level is None:
            query, sizes = (f"glGetColorTableParameteriv{targets.name_suffix(target)}", target), targets.TABLE_SIZES
        else:
            query, sizes = ("glGetTexLevelParameteriv", target, level), targets.TEXTURE_SIZES
        return [(*query, pname, Room(1)) for pname, name in sizes.items() if name in KNOWN_FORMATS[internalformat].bits]


def _draw_call(
    unit: int,
    image: LevelKey,
    numbers: tuple[int, ...],
    under: int = 0,
    filter: int = gl.NEAREST,
    mode: int = gl.REPLACE,
) -> OwnCall:
    return "lutraceDrawTexels", unit, *image, filter, under, mode, len(numbers), numbers
