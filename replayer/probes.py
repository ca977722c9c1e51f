"""Read-backs that lutrace adds after each change to a table, for programs that make none."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..formats import gl, limits
from ..formats.gl import targets
from ..formats.gl.pixels import PACK_MODES
from ..formats.gl.signatures import Role
from ..formats.trace import Call, Context, Item, Room, Stream, Trace, unrolled
from .drivers import own_calls
from .drivers.own_calls import OwnCall
from .reference import Machine, Model, Outcome, Texture


class Prober:
    """Notes what one context's calls change, and probes it as soon as GL allows."""

    def __init__(self) -> None:
        self._changed: dict[object, None] = {}

    def notes(self, call: Call, outcome: Outcome, model: Model) -> bool:
        """Whether probes are due after this call."""
        self._changed.update(dict.fromkeys(outcome.changed))
        target = call.args[0] if call.function.role is Role.TABLE and not call.function.outputs else None
        if outcome.error and isinstance(target, int) and target in targets.TABLE_TARGETS:  # which must be as it was
            self._changed[model.bound(target) if target in targets.PALETTED_TEXTURES else (target, model.unit)] = None
        return bool(self._changed) and not model.draft and not model.inside_begin

    def probes(self, context: int, model: Model) -> list[Call]:
        reads = [step for changed in self._changed for step in _reads(changed, model)]
        self._changed.clear()
        packing = {pname: model.setting(pname) for pname in (*PACK_MODES, gl.PIXEL_PACK_BUFFER_BINDING)}
        wrapped = own_calls.neutrally(own_calls.PixelPath(packing), reads)[0] if reads else []
        return [Call(name, tuple(args), context, added="probe") for name, *args in wrapped]


def _reads(changed: object, model: Model) -> list[OwnCall]:
    if isinstance(changed, Texture):
        deleted = changed.name and model.texture(changed.name) is not changed
        palette = _table(changed.target, changed.palette.width) if changed.palette.width else []
        return [] if deleted else _with_bound(changed, model, palette + _texels(changed, model))
    if not isinstance(changed, tuple):  # the shared palette was switched on or off
        return _all_texels(model)
    target, unit = changed
    if target == gl.TEXTURE_COLOR_TABLE_SGI and unit != model.unit:
        return [
            ("glActiveTexture", gl.TEXTURE0 + unit),
            *_table(target, model.texture_table(unit).width),
            ("glActiveTexture", gl.TEXTURE0 + model.unit),
        ]
    if target != gl.SHARED_TEXTURE_PALETTE_EXT:
        return _table(target, model.table(target).width)
    reads = _table(target, model.table(target).width) if model.table(target).width else []
    return reads + (_all_texels(model) if model.enabled(target) else [])


def _all_texels(model: Model) -> list[OwnCall]:
    return [step for texture in model.all_textures() for step in _with_bound(texture, model, _texels(texture, model))]


def _table(target: int, width: int) -> list[OwnCall]:
    suffix = targets.name_suffix(target)
    return [
        (f"glGetColorTableParameteriv{suffix}", target, gl.COLOR_TABLE_WIDTH, Room(1)),
        (f"glGetColorTable{suffix}", target, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * min(width, limits.IMAGE_PIXELS))),
    ]


def _texels(texture: Texture, model: Model) -> list[OwnCall]:
    return [
        ("glGetTexImage", face, number, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * math.prod(level.shape)))
        for (face, number), level in texture.levels.items()
        if level.indexed and model.palette_for(texture).width and 0 < math.prod(level.shape) <= limits.IMAGE_PIXELS
    ]


def _with_bound(texture: Texture, model: Model, reads: list[OwnCall]) -> list[OwnCall]:
    bound = model.bound(texture.target)
    if bound is texture or not reads:
        return reads
    return [("glBindTexture", texture.target, texture.name), *reads, ("glBindTexture", texture.target, bound.name)]


def probed(trace: Trace) -> Trace:
    """The trace with probes, unless it has them already."""

    def items() -> Iterator[Item]:
        machine, probers = Machine(trace.header), dict[int, Prober]()
        index = 0
        for item in unrolled(trace.items):
            yield item
            if isinstance(item, Context):
                machine.switch(item)
            else:
                outcome = machine.execute(item, index)
                prober, model = probers.setdefault(item.context, Prober()), machine.model(item.context)
                if prober.notes(item, outcome, model):
                    yield from prober.probes(item.context, model)
                index += 1

    return trace if trace.header.probed else Trace(replace(trace.header, probed=True), Stream(items), trace.name)
