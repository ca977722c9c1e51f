"""Read-backs that lutrace adds after each change to a table, for programs that make none."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace

from ..formats import gl, limits
from ..formats.gl import targets
from ..formats.gl.pixels import PACK_MODES
from ..formats.gl.signatures import Role
from ..formats.trace import Call, Context, Item, Room, Stream, Trace, unrolled
from .drivers import own_calls
from .drivers.own_calls import OwnCall
from .probe_history import History
from .reference import Machine, Model, Outcome, Texture


class Prober:
    """Notes what one context's calls change, and probes it as soon as GL allows."""

    def __init__(self) -> None:
        self._changed: dict[object, Hashable] = {}  # with the way in which each was changed
        self._history = History()

    def notes(self, call: Call, outcome: Outcome, model: Model) -> bool:
        """Whether probes may be due after this call."""
        changed = list(outcome.changed)
        target = call.args[0] if call.function.role is Role.TABLE and not call.function.outputs else None
        if outcome.error and isinstance(target, int) and target in targets.TABLE_TARGETS:  # which must be as it was
            changed.append(model.bound(target) if target in targets.PALETTED_TEXTURES else (target, model.unit))
        if changed:
            self._changed.update(dict.fromkeys(changed, _way_of_loading(call, model)))
        return bool(self._changed) and not model.draft and not model.inside_begin

    def probes(self, context: int, model: Model) -> list[Call]:
        reads = [read for changed, how in self._changed.items() for read in self._reads(changed, how, model)]
        self._changed.clear()
        if not reads:
            return []
        packing = {pname: model.setting(pname) for pname in (*PACK_MODES, gl.PIXEL_PACK_BUFFER_BINDING)}
        wrapped = own_calls.neutrally(own_calls.PixelPath(packing), reads)[0]
        return [Call(name, tuple(args), context, added="probe") for name, *args in wrapped]

    def _reads(self, changed: object, how: Hashable, model: Model) -> list[OwnCall]:
        if isinstance(changed, Texture):
            return self._texture_reads(changed, how, model)
        if not isinstance(changed, tuple):  # the shared palette was switched on or off
            return self._all_texels(how, model)
        target, unit = changed
        table = model.texture_table(unit) if target == gl.TEXTURE_COLOR_TABLE_SGI else model.table(target)
        reads = _table(target, table.width) if self._history.table_is_new(changed, table, how) else []
        if target == gl.SHARED_TEXTURE_PALETTE_EXT:
            texels = self._all_texels(how, model) if model.enabled(target) else []
            return reads + texels if table.width else texels
        if reads and target == gl.TEXTURE_COLOR_TABLE_SGI and unit != model.unit:
            return [("glActiveTexture", gl.TEXTURE0 + unit), *reads, ("glActiveTexture", gl.TEXTURE0 + model.unit)]
        return reads

    def _texture_reads(self, texture: Texture, how: Hashable, model: Model) -> list[OwnCall]:
        if texture.name and model.texture(texture.name) is not texture:  # it has been deleted
            return []
        reads = []
        if texture.palette.width and self._history.table_is_new(texture, texture.palette, how):
            reads = _table(texture.target, texture.palette.width)
        return _with_bound(texture, model, reads + self._texels(texture, how, model))

    def _all_texels(self, how: Hashable, model: Model) -> list[OwnCall]:
        textures = model.all_textures()
        return [read for texture in textures for read in _with_bound(texture, model, self._texels(texture, how, model))]

    def _texels(self, texture: Texture, how: Hashable, model: Model) -> list[OwnCall]:
        palette = model.palette_for(texture)
        if not palette.width:
            return []
        return [
            ("glGetTexImage", *key, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * math.prod(level.shape)))
            for key, level in texture.levels.items()
            if level.indexed
            and 0 < math.prod(level.shape) <= limits.IMAGE_PIXELS
            and self._history.image_is_new(texture, key, level, palette, how)
        ]


def _way_of_loading(call: Call, model: Model) -> Hashable:
    """A call's arguments but for its pixels, and the modes that a driver might apply to them."""
    return call.name, tuple([arg for arg in call.args if not isinstance(arg, bytes)]), model.pixel_modes()


def _table(target: int, width: int) -> list[OwnCall]:
    suffix = targets.name_suffix(target)
    return [
        (f"glGetColorTableParameteriv{suffix}", target, gl.COLOR_TABLE_WIDTH, Room(1)),
        (f"glGetColorTable{suffix}", target, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * min(width, limits.IMAGE_PIXELS))),
    ]


def _with_bound(texture: Texture, model: Model, reads: list[OwnCall]) -> list[OwnCall]:
    if not reads:
        return []
    bound = model.bound(texture.target)
    if bound is texture:
        return reads
    return [("glBindTexture", texture.target, texture.name), *reads, ("glBindTexture", texture.target, bound.name)]


def probed(trace: Trace) -> Trace:
    """The trace with probes, unless it has them already."""

    def items() -> Iterator[Item]:
        machine, probers = Machine(trace.header), defaultdict[int, Prober](Prober)
        index = 0
        for item in unrolled(trace.items):
            yield item
            if isinstance(item, Context):
                machine.switch(item)
            else:
                outcome = machine.execute(item, index)
                prober, model = probers[item.context], machine.model(item.context)
                if prober.notes(item, outcome, model):
                    yield from prober.probes(item.context, model)
                index += 1

    return trace if trace.header.probed else Trace(replace(trace.header, probed=True), Stream(items), trace.name)
