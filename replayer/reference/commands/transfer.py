"""Pixel transfer (§3.6.5): its modes, and the stages that an image passes through, in order."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....formats import fast_paths, gl, limits
from ....formats.gl import targets
from ....formats.gl.base_formats import REPLACED
from ....formats.gl.pixels import Shape
from ....formats.gl.targets import PIXEL_MAPS, TRANSFER_MODES
from ....formats.trace import Numbers
from ..outcome import single
from ..pixels import colors as arithmetic
from ..pixels import conversion, doubts
from ..pixels.conversion import Floats
from ..pixels.convolution import Convolver
from ..pixels.doubts import Doubt
from ..pixels.image import Image, Indices, Lazy, box_at, index_type
from ..pixels.planar import Planar
from ..pixels.stages import Named, Stage, color_matrix, look_up, planar_through, scale_and_bias, through, undefined
from ..store import INITIAL_MODES, VariableArray
from ..table import EMPTY, Table
from .buffers import BOUND_BUFFER
from .convolution import FILTERS_BY_DIMENSIONS
from .refusals import PIPELINE
from .statistics import Statistics
from .storage import Payload, is_power_of_two, nearest_integer, undefined_indices

_INDEX_MAPS, _COLOR_MAPS = PIXEL_MAPS[2:6], PIXEL_MAPS[6:]
_LEAST_MAP_SIZE = 32
_NUMBER_BYTES = 32  # of a float in a tuple
_STAGE_MODES = {
    dimensions: [mode for mode in PIPELINE if mode not in targets.FILTERS or mode in FILTERS_BY_DIMENSIONS[dimensions]]
    for dimensions in FILTERS_BY_DIMENSIONS
}

TABLE = VariableArray(EMPTY, is_mode=False)  # of an imaging stage or its proxy
PIXEL_MAP = VariableArray[Numbers]((0.0,), PIXEL_MAPS)
INITIAL_MODES.update((TRANSFER_MODES | dict.fromkeys(targets.IMAGING_SWITCHES, False)).items())

Slabs = Callable[[], Iterator[tuple[Shape, Image]]]  # each with its corner


@dataclass(frozen=True)
class Transferred:
    """An image as it leaves the pipeline."""

    image: Lazy[Image]
    shape: Shape
    sunk: bool  # histogram or minmax discards it
    origin: int | None  # the last load of a table that it passed through
    refusal: Doubt | None = None  # of a stage that it was meant to pass through
    in_slabs: Slabs | None = None  # of a large one, whose `image` would take too much memory
    planar: Callable[[], Planar] | None = None  # a quicker way to its canonical values
    counted: Callable[[], tuple[Image, Floats]] | None = None  # its distinct components, and how often each occurs

    def slabs(self) -> Iterator[tuple[Shape, Image]]:
        return self.in_slabs() if self.in_slabs else iter([((0, 0, 0), self.image())])


class Transfer(Statistics):
    def pixel_transfer(self, pname: int, param: float) -> None:
        self.error_if(pname not in TRANSFER_MODES, gl.INVALID_ENUM)
        self.settle()
        if pname in (gl.MAP_COLOR, gl.MAP_STENCIL):
            self.state[pname] = int(param != 0)
        else:
            whole = pname in (gl.INDEX_SHIFT, gl.INDEX_OFFSET)
            self.state[pname] = nearest_integer(param) if whole else single((param,))[0]

    def pixel_map(self, map: int, size: int, values: Numbers | None) -> None:
        self.error_if(map not in PIXEL_MAPS, gl.INVALID_ENUM)
        self.error_if(size < 1 or size > 1 << 16, gl.INVALID_VALUE)
        self.error_if(map <= gl.PIXEL_MAP_I_TO_A and not is_power_of_two(size), gl.INVALID_VALUE)
        # As an offset into a buffer, `values` is far too large.
        self.error_if(self.state[BOUND_BUFFER, gl.PIXEL_UNPACK_BUFFER], gl.INVALID_OPERATION)
        self.may_fail(size > _LEAST_MAP_SIZE, gl.INVALID_VALUE)
        self.settle()
        entries = np.array(single(self.numbers(values)))
        if map >= gl.PIXEL_MAP_I_TO_R:
            scale = {"uint": 2**32 - 1, "ushort": 2**16 - 1}.get(self.command.function.params[-1].kind, 1)
            entries = np.clip(entries / scale, 0, 1)
        self.state[PIXEL_MAP, map] = tuple(entries.tolist())
        self.profile.budget.receive(len(values or ()))
        self.profile.budget.hold(self, _NUMBER_BYTES * size, map)

    def transferred(
        self, source: Lazy[Image], shape: Shape, dimensions: int, mapped: bool = False, data: Payload | None = None
    ) -> Transferred:
        """Sends an image through every stage. `mapped` colors come from indices, and skip the first two.

        With the `data` that it is unpacked from, a large image can take shortcuts.
        """
        convolver, stages = self.convolver(dimensions), self.transfer_stages(dimensions, mapped)
        if self.profile.judging and not convolver and self.enabled_filter(dimensions):
            stages = [undefined(Doubt(doubts.EMPTY_FILTER))]  # nothing says what it does
        if refusal := self.refused_stage(dimensions):
            stages = [undefined(refusal)]
        image = source.then(partial(through, stages))
        origins = [
            table.origin for table in map(self.enabled_table, targets.IMAGING_TABLES) if table.origin is not None
        ]
        pixels = Transferred(
            image, self.convolved_shape(shape, dimensions), self.sinks(), max(origins, default=None), refusal
        )
        if data and data.memory is not None and math.prod(pixels.shape) >= limits.LARGE_PAYLOAD_BYTES:
            pixels = self._with_shortcuts(pixels, data, mapped, stages, convolves=bool(convolver))
        self.tally(pixels)
        return pixels

    def _with_shortcuts(
        self, pixels: Transferred, data: Payload, mapped: bool, stages: list[Stage], convolves: bool
    ) -> Transferred:
        def transfer(part: Payload) -> Image:
            return through(stages, self._as_rgba(part, mapped)())

        def counted() -> tuple[Image, Floats]:
            assert data.placement
            memory, placement, counts = conversion.counted(bytes(data.memory or b""), data.placement)
            return transfer(replace(data, shape=placement.shape, placement=placement, memory=memory)), counts

        assert data.placement
        if data.is_large and not convolves:
            return replace(pixels, in_slabs=lambda: ((corner, transfer(part)) for corner, part in data.slabs()))
        if pixels.refusal or not fast_paths.enabled():
            return pixels
        if not convolves and conversion.can_count(data.placement.layout, mixed=self.color_matrix is not None):
            pixels = replace(pixels, counted=counted)
        if not self.profile.judging:
            planar = self._as_planar(data, mapped)
            pixels = replace(pixels, planar=lambda: planar_through(stages, planar()))
        return pixels

    def transfer_stages(self, dimensions: int, mapped: bool) -> list[Stage]:
        stages = self.imaging_stages(self.convolver(dimensions))
        return stages if mapped else self.color_stages() + stages

    def tally(self, pixels: Transferred) -> None:
        if not self.gathers(gl.HISTOGRAM) and not self.gathers(gl.MINMAX):
            return
        if pixels.counted:
            self.gather(*pixels.counted())
            return
        for _, part in pixels.slabs():
            self.gather(part)

    def refused_stage(self, dimensions: int) -> Doubt | None:
        return self.refusal_of(*_STAGE_MODES[dimensions])

    def unpacked_colors(self, data: Payload, format: int, dimensions: int) -> Transferred:
        mapped = format == gl.COLOR_INDEX
        return self.transferred(self._as_rgba(data, mapped), data.shape, dimensions, mapped, data)

    def _as_planar(self, data: Payload, mapped: bool) -> Callable[[], Planar]:
        memory, placement, modern = data.memory or b"", data.placement, self.profile.signed_rules[0]
        assert placement
        if mapped:
            indices, maps = self.shifted_indices(data), self._index_maps()
            return lambda: Planar.mapped(indices()[0], maps)
        return lambda: Planar.unpacked(bytes(memory), placement, modern)

    def _index_maps(self) -> list[Floats]:
        return [np.array(self.state[PIXEL_MAP, map]) for map in _INDEX_MAPS]

    def _as_rgba(self, data: Payload, mapped: bool) -> Lazy[Image]:
        if not mapped or data.memory is None:
            return Lazy(lambda: self.unpacked(data))
        indices, maps = self.shifted_indices(data), self._index_maps()
        return Lazy(lambda: _from_maps(np.stack([_select(entries, indices()) for entries in maps], axis=-1)))

    def shifted_indices(self, data: Payload) -> Lazy[Indices]:
        """Arithmetic on indices. Only their low 32 bits can matter."""
        shift, offset = min(max(self.state[gl.INDEX_SHIFT], -64), 32), self.state[gl.INDEX_OFFSET]

        def compute() -> Indices:
            if (indices := self.unpacked_indices(data)) is None:
                return undefined_indices(data.shape)
            if not shift and not offset and indices.dtype.kind == "u":
                return indices
            return np.asarray(np.mod(np.floor(indices.astype(np.float64) * 2.0**shift) + offset, 2.0**32), np.int64)

        return Lazy(compute)

    def texture_indices(self, data: Payload, bits: int) -> Lazy[Indices]:
        """EXT_paletted_texture: indices are shifted and mapped to indices, and cut to the format's size."""
        if data.is_large:
            return self._indices_in_slabs(data, bits)
        index_map = np.nan_to_num(self.state[PIXEL_MAP, gl.PIXEL_MAP_I_TO_I]) if self.state[gl.MAP_COLOR] else None

        def finish(indices: Indices) -> Indices:
            if index_map is not None:
                indices = np.mod(np.floor(_select(index_map, indices) + 0.5), 2.0**32).astype(np.int64)
            if indices.dtype == np.uint8 and bits == 8:
                return self.profile.budget.kept(indices)
            narrow = indices.astype(index_type(bits))
            narrow &= (1 << bits) - 1
            return self.profile.budget.kept(narrow)

        shifted = self.shifted_indices(data)
        return shifted if data.memory is None else shifted.then(finish)

    def _indices_in_slabs(self, data: Payload, bits: int) -> Lazy[Indices]:
        parts = [(box_at(corner, part.shape), self.texture_indices(part, bits)) for corner, part in data.slabs()]

        def compute() -> Indices:
            indices = np.empty(data.shape, index_type(bits))
            while parts:  # each keeps what it has converted
                box, part = parts.pop()
                indices[box] = part()
            return self.profile.budget.kept(indices)

        return Lazy(compute)

    def color_stages(self) -> list[Stage]:
        """Scale and bias, then the RGBA-to-RGBA maps."""
        stages = self._scale_and_bias(targets.SCALES, targets.BIASES)
        if self.state[gl.MAP_COLOR]:
            for channel, map in zip("RGBA", _COLOR_MAPS, strict=True):
                entries = _from_maps(np.array(self.state[PIXEL_MAP, map]).repeat(4).reshape(1, 1, -1, 4))
                plain = partial(look_up, entries, channel, self.profile.judging)
                stages.append(Named(map, plain, partial(_planar_look_up, entries, channel)))
        return stages

    def imaging_stages(self, convolver: Convolver | None) -> list[Stage]:
        stages = self._lookup_stage(gl.COLOR_TABLE)
        if convolver:
            stages += [
                convolver,
                *self._scale_and_bias(targets.POST_CONVOLUTION_SCALES, targets.POST_CONVOLUTION_BIASES),
            ]
        stages += self._lookup_stage(gl.POST_CONVOLUTION_COLOR_TABLE)
        if (matrix := self.color_matrix) is not None:
            stages.append(Named(gl.COLOR_MATRIX, partial(color_matrix, matrix), lambda image: image.multiplied(matrix)))
        stages += self._scale_and_bias(targets.POST_MATRIX_SCALES, targets.POST_MATRIX_BIASES)
        return stages + self._lookup_stage(gl.POST_COLOR_MATRIX_COLOR_TABLE)

    def enabled_table(self, target: int) -> Table:
        return self.state[TABLE, target] if self.state[target] else EMPTY

    def look_up(self, table: Table, image: Image) -> Image:
        assert table.entries
        return look_up(table.entries(), REPLACED[table.base], self.profile.judging, image)

    def _lookup_stage(self, target: int) -> list[Stage]:
        table = self.enabled_table(target)
        if not table.width:
            return []

        def on_planar(image: Planar) -> Planar:
            assert table.entries
            return _planar_look_up(table.entries(), REPLACED[table.base], image)

        return [Named(target, partial(self.look_up, self.as_looked_up(table, target)), on_planar)]

    def as_looked_up(self, table: Table, target: int) -> Table:
        """With the widest range that a driver may hold each entry in."""
        if not table.entries or not self.profile.judging:
            return table
        held = table.entries.then(lambda stored: [*self.as_held(stored, target, table.internalformat)][-1])
        return replace(table, entries=held)

    def _scale_and_bias(self, scales: tuple[int, ...], biases: tuple[int, ...]) -> list[Stage]:
        scale, bias = (tuple([self.state[mode] for mode in modes]) for modes in (scales, biases))
        return scale_and_bias(scale, bias, scales[0])


def _from_maps(values: Floats) -> Image:
    return Image(arithmetic.exact(values)).doubted(Doubt(doubts.BAD_PARAMETER))


def _planar_look_up(entries: Image, replaced: str, image: Planar) -> Planar:
    return image.looked_up(entries.colors[0, 0, 0, 0], replaced)


def _select(entries: Floats, indices: Indices) -> Floats:
    return entries.take(indices.astype(np.int64, copy=False) & len(entries) - 1)
