"""Decides which read-backs a change calls for."""

import functools
import math
from collections.abc import Hashable, Iterator
from weakref import WeakKeyDictionary

from ...formats import gl, limits
from ...formats.gl import targets
from ...formats.gl.pixels import PACK_MODES
from ...formats.gl.signatures import Role
from ...formats.trace import PROBE, Call, Room
from ..drivers import own_calls
from ..drivers.own_calls import OwnCall
from ..reference import Effect, Model, Outcome, Stretch, Texture, changes_in
from .history import Contents, History, contents_of

_SHARED = gl.SHARED_TEXTURE_PALETTE_EXT


class Prober:
    """Notes what one context's calls change, and probes it as soon as GL allows.

    With `reads_all_textures`, a change to the shared palette has each of them bound and read.
    """

    def __init__(self, reads_all_textures: bool = True) -> None:
        self._reads_all_textures = reads_all_textures
        self._changed: dict[object, Hashable] = {}  # with the way in which each was changed
        self._put_off = WeakKeyDictionary[Texture, Hashable]()  # likewise
        self._history = History()

    def notes(self, call: Call, outcome: Outcome, model: Model) -> bool:
        """Whether probes may be due after this call."""
        changed = list(outcome.changed)
        for texture in outcome.new_images:
            if texture in changed and not self._is_due(call, texture):
                self._put_off[texture] = _way_of_loading(call, model)
                changed.remove(texture)
            else:
                self._put_off.pop(texture, None)
                self._history.catch_up(texture)
        if (target := _failed_target(call, outcome)) is not None:  # whose table must be as it was
            changed.append(model.bound(target) if target in targets.PALETTED_TEXTURES else (target, model.unit))
        if changed:
            self._changed.update(dict.fromkeys(changed, _way_of_loading(call, model)))
        return bool(self._changed) and not model.draft and not model.inside_begin

    def _is_due(self, call: Call, texture: Texture) -> bool:
        """For a call that has changed its indices."""
        if not call.function.updates:
            return True
        args = call.named
        texels = args["width"] * args.get("height", 1) * args.get("depth", 1)
        image = texture.levels[args["target"], args["level"]]
        return self._history.update_is_due(texture, texels, math.prod(image.shape))

    def last_probes(self, context: int, model: Model) -> list[Call]:
        """For the updates that have been put off."""
        for texture, how in self._put_off.items():
            self._history.catch_up(texture)
            self._changed[texture] = how
        return [] if model.draft or model.inside_begin else self.probes(context, model)

    def probes(self, context: int, model: Model) -> list[Call]:
        reads = [read for changed, how in self._changed.items() for read in self._reads(changed, how, model)]
        self._changed.clear()
        return _as_probes(reads, context, model) if reads else []

    def probes_in(self, stretch: Stretch) -> Iterator[tuple[int, list[Call]]]:
        """The probes that follow the call at each place, where none `needs_the_model`. Equal ones are one list."""
        ways = {effect: _way_of_loading(effect.shape, effect.after.model) for effect in stretch.counts}
        sharing = {effect for effect in stretch.counts if effect.after.model.enabled(_SHARED)}
        shared = self._history.contents(stretch.model.table(_SHARED))
        made: dict[Hashable, list[Call]] = {}
        for place, effect, texture, internalformat, entries in changes_in(stretch):
            table, modes, how = contents_of(internalformat, entries), effect.after.model, ways[effect]
            if texture is None:
                reads = self._table_reads(effect.target, modes.unit, table, how)
            elif stretch.model.is_deleted(texture):
                continue
            else:
                reads = self._texture_reads(texture, table, shared if effect in sharing else table, how)
            if reads:
                if (key := (effect, *reads)) not in made:
                    made[key] = _as_probes(reads, effect.shape.context, modes)
                yield place, made[key]

    def _reads(self, changed: object, how: Hashable, model: Model) -> list[OwnCall]:
        contents = self._history.contents
        if isinstance(changed, Texture):
            if model.is_deleted(changed):
                return []
            own, used = contents(changed.palette), contents(model.palette_for(changed))
            return _with_bound(changed, model, self._texture_reads(changed, own, used, how))
        if not isinstance(changed, tuple):  # the shared palette was switched on or off
            return self._all_texels(how, model)
        target, unit = changed
        table = model.own_table(target, unit)
        reads = self._table_reads(target, unit, contents(table), how)
        if target == _SHARED:
            texels = self._all_texels(how, model) if model.enabled(target) else []
            return reads + texels if table.width else texels
        return own_calls.on_unit(unit, model.unit, reads) if target == gl.TEXTURE_COLOR_TABLE_SGI else reads

    def _table_reads(self, target: int, unit: int, table: Contents, how: Hashable) -> list[OwnCall]:
        return [*_table(target, table.width)] if self._history.table_is_new((target, unit), table, how) else []

    def _texture_reads(self, texture: Texture, own: Contents, used: Contents, how: Hashable) -> list[OwnCall]:
        """For a texture that is bound. It has the palette `own`, and its indices select from `used`."""
        texels = self._texels(texture, used, how)
        if own.width and self._history.table_is_new(texture, own, how):
            return [*_table(texture.target, own.width), *texels]
        return texels

    def _all_texels(self, how: Hashable, model: Model) -> list[OwnCall]:
        reads = []
        for texture in model.all_textures() if self._reads_all_textures else ():
            palette = self._history.contents(model.palette_for(texture))
            reads += _with_bound(texture, model, self._texels(texture, palette, how))
        return reads

    def _texels(self, texture: Texture, palette: Contents, how: Hashable) -> list[OwnCall]:
        if not palette.width:
            return []
        return [
            ("glGetTexImage", *key, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * math.prod(level.shape)))
            for key, level in texture.levels.items()
            if level.indexed
            and 0 < math.prod(level.shape) <= limits.IMAGE_PIXELS
            and self._history.image_is_new(texture, key, level, palette, how)
        ]


def needs_the_model(effect: Effect) -> bool:
    """Whether the probes after such a call depend on more than a stretch tells of it."""
    shape = effect.shape
    sets_shared_palette = shape.args[:1] == (_SHARED,) and shape.function.compiled
    return sets_shared_palette or _failed_target(shape, effect.outcome) is not None


def _failed_target(call: Call, outcome: Outcome) -> int | None:
    """Of a call that should have changed a table."""
    if not outcome.error or call.function.role is not Role.TABLE or call.function.outputs:
        return None
    target = call.args[0]
    return target if isinstance(target, int) and target in targets.TABLE_TARGETS else None


def _as_probes(reads: list[OwnCall], context: int, model: Model) -> list[Call]:
    packing = {pname: model.setting(pname) for pname in (*PACK_MODES, gl.PIXEL_PACK_BUFFER_BINDING)}
    wrapped = own_calls.neutrally(own_calls.PixelPath(packing), reads)[0]
    return [Call(name, tuple(args), context, added=PROBE) for name, *args in wrapped]


def _way_of_loading(call: Call, model: Model) -> Hashable:
    """A call's arguments but for its pixels, and the modes that a driver might apply to them."""
    return call.name, tuple([arg for arg in call.args if not isinstance(arg, bytes)]), model.pixel_modes()


@functools.lru_cache(maxsize=64)
def _table(target: int, width: int) -> tuple[OwnCall, ...]:
    suffix = targets.name_suffix(target)
    return (
        (f"glGetColorTableParameteriv{suffix}", target, gl.COLOR_TABLE_WIDTH, Room(1)),
        (f"glGetColorTable{suffix}", target, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * min(width, limits.IMAGE_PIXELS))),
    )


def _with_bound(texture: Texture, model: Model, reads: list[OwnCall]) -> list[OwnCall]:
    if not reads:
        return []
    bound = model.bound(texture.target)
    if bound is texture:
        return reads
    return [("glBindTexture", texture.target, texture.name), *reads, ("glBindTexture", texture.target, bound.name)]
