"""The interposer as the keeper of all contents: under fast paths the model knows only formats, sizes and enables."""

import struct
import weakref
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS
from ....formats.trace import Call
from ....replayer.drivers import own_calls
from ....replayer.reference import Level, LevelKey, Texture, Transferred
from ....replayer.reference.pixels import doubts
from ....replayer.reference.pixels.image import Image, Indices, Lazy, index_type
from ...emulation.model import EmulatingModel
from ...emulation.planning import Plan, index_mask
from ...emulation.textures import TextureKeeper
from ...wire.program import Program, wire_format
from ...wire.protocol import NUMBERS, Apply, Constant, Fill, GetLevel, SetLevel, SetTexture

INLINE = (Constant.POINTER << 8 | Constant.OWN_DATA) << 48
_APPLIED = struct.Struct("<3Q")


class Copies(weakref.WeakKeyDictionary[Texture, dict[LevelKey, Level]]):
    """The indexed images that the interposer has."""


class Applied(NamedTuple):
    error: int
    source: bytes  # these two are empty if there is no trace
    output: bytes


def tag_of(texture: Texture | None) -> int:
    """As `SetTexture` has it."""
    levels = sorted(texture.levels.items()) if texture else []
    ordinary = [
        (key, each.internalformat, each.shape, each.border, bool(each.texels))
        for key, each in levels
        if not each.indexed
    ]
    return hash(tuple(ordinary)) & 0xFFFFFFFE | any(each[-1] for each in ordinary) if ordinary else 0


class _InterposersIndices(Lazy[Indices]):
    __slots__ = ("_level", "_program", "_request")

    def __init__(self, program: Program, request: GetLevel, level: Level) -> None:
        super().__init__(self)
        self._program, self._request, self._level = program, request, replace(level, indices=None)

    def __call__(self) -> Indices:
        indices = np.frombuffer(
            self._program.request(self._request), index_type(INDEX_BITS[self._level.internalformat])
        )
        return indices.reshape(self._level.shape) & index_mask(self._level.internalformat)


class ShapeModel(EmulatingModel):
    """The interposer has the contents of all tables, filters, maps and tallies."""

    has_contents = False

    def tally(self, pixels: Transferred) -> None:
        pass

    def replace_entries(self, target: int, start: int, count: int, source: Lazy[Image]) -> None:
        pass

    def pack(self, name: str, readings: Callable[[], Iterator[Image]], noun: str, whole_numbers: bool = False) -> None:
        self.leave_output_undefined(doubts.PACKED_BUFFER)


class Mirror(TextureKeeper):
    def __init__(self, model: EmulatingModel, attached: set[int], emulated: frozenset[str], copies: Copies) -> None:
        super().__init__(model, attached)
        self._program, self._copies = model.live.program, copies
        self._expands = targets.PALETTES in emulated

    def apply(self, plan: Plan, addresses: dict[str, Any], data: bytes = b"") -> Applied:
        """`addresses` are the call's arguments as the program gave them. An address of INLINE stands for `data`."""
        function = plan.call.function
        given = (
            addresses | plan.call.named | {function.names[-1]: addresses[plan.pointer]} if plan.pointer else addresses
        )
        args = struct.pack(wire_format(function), *(given[name] for name in function.names))
        terms = struct.pack(f"<{len(plan.terms)}I", *plan.terms)
        with self._live.without(self._drivers_stages(plan.call)):
            reply = self._program.request(
                Apply(NUMBERS[function.name], len(plan.steps)), terms, args, plan.body, data, decisive=8
            )
        error, source, _ = _APPLIED.unpack_from(reply)
        return Applied(error, reply[_APPLIED.size :][:source], reply[_APPLIED.size + source :])

    def _drivers_stages(self, call: Call | None = None) -> own_calls.PixelPath:
        """Those that would meet pixels of our own."""
        moves_pixels = call is None or call.function.copies or call.function.has_level
        if self._model.driver_has_imaging and self._model.pipeline_active and moves_pixels:
            return own_calls.with_imaging({}, self._model)
        return own_calls.PixelPath({})

    def fill(self, target: int = 0, name: int = 0) -> None:
        """As `Fill`. The interposer prepares for a draw by itself, unless the driver's stages are in its way."""
        stages = self._drivers_stages()
        if target or stages.settings:
            self.send_changes()
            with self._live.without(stages):
                self._program.send(Fill(target, name))

    def send_changes(self) -> None:
        for target, name in sorted(self._model.touched):
            texture = self._model.texture_at(target, name)
            if (named := self._model.texture(name)) and named.target != target:  # it was deleted, and its name reused
                continue
            made = (texture and self._model.generated.get(texture)) or range(1, 1)
            self._program.send(SetTexture(target, name, tag_of(texture), made.start - 1, made.stop - 1))
            if texture:
                self._send_levels(texture)
        self._model.touched.clear()

    def assume_changes(self) -> None:
        for key in self._model.touched:
            if texture := self._model.texture_at(*key):
                for at, level in texture.levels.items():
                    if level.indexed and self._copies.get(texture, {}).get(at) is not level:
                        self._hand_over(texture, at, level)

    def follow_orphan(self, name: int, texture: Texture | None) -> None:
        """Its indices are to be had under another name from now on."""
        if texture:
            for key, level in self._copies.get(texture, {}).items():
                self._hand_over(texture, key, level)

    def expose(self, target: int, name: int) -> None:
        if not self._live.compiling:
            self.fill(target, name)

    def halve(self, texture: Texture, key: LevelKey) -> None:
        level = texture.levels[key]
        self._program.send(self._setting(texture, key, level)._replace(halved=True))
        self._hand_over(texture, key, level)

    def _send_levels(self, texture: Texture) -> None:
        copies = self._copies.setdefault(texture, {})
        for key, level in sorted(texture.levels.items()):
            if level.indexed and copies.get(key) is not level:
                indices = level.indices() if self._expands and level.indices else np.empty(0)
                body = np.ascontiguousarray(indices, index_type(INDEX_BITS[level.internalformat])).tobytes()
                self._program.send(self._setting(texture, key, level), body)
                self._hand_over(texture, key, level)
            elif not level.indexed and key in copies:
                del copies[key]
                self._program.send(SetLevel(key[0], self._model.name_of(texture)[1], key[1]))

    def _setting(self, texture: Texture, key: LevelKey, level: Level) -> SetLevel:
        name, mask = self._model.name_of(texture)[1], index_mask(level.internalformat) * self._expands
        return SetLevel(key[0], name, key[1], level.internalformat, level.border, *level.shape[::-1], mask)

    def _hand_over(self, texture: Texture, key: LevelKey, level: Level) -> None:
        request = GetLevel(key[0], self._model.name_of(texture)[1], key[1])
        level = replace(level, indices=_InterposersIndices(self._program, request, level))
        texture.set_level(key, level)
        self._copies.setdefault(texture, {})[key] = level
