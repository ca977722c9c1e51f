"""Levels that GL generates for an indexed texture.

While they follow from the base level, the driver filters its colors, and they need no indices. They get some, by
taking every other one, when the program reads them or changes the texture without generating them again.
"""

import numpy as np

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS, Shape
from ....formats.trace import STATE, Call
from ....replayer.drivers import own_calls
from ....replayer.reference import Level, Texture
from ....replayer.reference.pixels.image import Indices
from ...emulation.parameters import Parameters
from ..context.journal import UNPACKING
from ..context.routing import known_texture
from .answer import Answering

_PACKED_TIGHTLY = own_calls.DEFAULTS | {gl.UNPACK_ALIGNMENT: 1}


class GeneratedLevels(Answering):
    def _known_texture(self, target: int) -> Texture | None:
        """The one that is bound, if the trace has it."""
        return known_texture(target, self._model, self._live.settings)

    def _parameters(self, texture: Texture) -> Parameters:
        """Of one that is bound."""
        return Parameters.of_bound(self._live, texture.target)

    def _before_reading(self, target: int, level: int) -> None:
        texture = self._known_texture(target)
        if texture and level in self._model.generated.get(texture, ()):
            self._add_generated(texture)

    def _before_writing(self, target: int, level: int, colors: bool = False) -> None:
        texture = self._known_texture(target)
        if texture and (generated := self._model.generated.get(texture)):
            parameters = self._parameters(texture)
            if colors or not parameters.generates_from(level) or parameters.mipmap_levels != generated:
                self._keep_generated(texture)

    def _keep_generated(self, texture: Texture) -> None:
        """From now on they are levels like any other."""
        if self._model.generated.get(texture):
            self._add_generated(texture)
            self._textures.set_generated(texture, range(0))

    def _add_generated(self, texture: Texture) -> None:
        generated = self._model.generated[texture]
        for (face, number), base in sorted(texture.levels.items()):
            if number != generated.start - 1 or not base.indices:
                continue
            indices, dimensions = self._indices_of(base), targets.DIMENSIONS[face]
            if base.border:
                indices = indices[(slice(None),) * (3 - dimensions) + (slice(1, -1),) * dimensions]
            for level in generated[: max(indices.shape).bit_length() - 1]:
                indices = indices[tuple(slice(0, max(length // 2 * 2, 1), 2) for length in indices.shape)]
                bordered = np.pad(indices, [(0, 0)] * (3 - dimensions) + [(base.border,) * 2] * dimensions, "edge")
                known = texture.level((face, level))
                is_alike = known and known.internalformat == base.internalformat and known.shape == bordered.shape
                if not (known and is_alike and np.array_equal(self._indices_of(known), bordered)):
                    leading = face, level, base.internalformat, *bordered.shape[::-1][:dimensions], base.border
                    self._add_indices(f"glTexImage{dimensions}D", leading, bordered, base.internalformat)
                self._textures.halve(texture, (face, level))
        self._model.touched.add(self._model.name_of(texture))

    def _indices_of(self, level: Level) -> Indices:
        """Under fast paths they go only into the trace."""
        assert level.indices
        if not self._journal.needs_payloads:
            return np.broadcast_to(np.uint8(0), level.shape)
        with self._live.program.ignoring_replies():
            return level.indices()

    def _replace_indices(self, face: int, level: int, corner: Shape, indices: Indices, internalformat: int) -> None:
        dimensions = targets.DIMENSIONS[face]
        box = *corner[::-1][:dimensions], *indices.shape[::-1][:dimensions]
        self._add_indices(f"glTexSubImage{dimensions}D", (face, level, *box), indices, internalformat)

    def _add_indices(self, name: str, leading: tuple[int, ...], indices: Indices, internalformat: int) -> None:
        """For the bound texture, as a call that the trace gets in place of what made them."""
        type, element = (gl.UNSIGNED_BYTE, "u1") if INDEX_BITS[internalformat] <= 8 else (gl.UNSIGNED_SHORT, "<u2")
        call = Call(name, (*leading, gl.COLOR_INDEX, type, indices.astype(element).tobytes()), added=STATE)
        self._prepare(call)
        self._journal.set_modes((*UNPACKING, *targets.CORE_TRANSFER), _PACKED_TIGHTLY)
        self._textures.note(self._journal.record(call))
