"""One GL context: its commands, and a typed view of its state."""

import itertools
import operator
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import INDEX_BITS, STORE_DEFAULTS, Placement, Shape
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Numbers
from .commands.attributes import ATTRIBUTE_STACK, BOUND_TEXTURES, PARAMETER_KEYS, Attributes
from .commands.buffers import BOUND_BUFFER, Buffer
from .commands.convolution import FILTER, FILTER_PARAMETERS
from .commands.core import INSIDE_BEGIN, UNPOLLED, first_error
from .commands.lists import LIST
from .commands.matrix import COLOR_MATRIX, MATRIX_STACK
from .commands.statistics import TALLY, Tally
from .commands.storage import Payload
from .commands.tables import CONTEXT_PALETTE, TABLE_PARAMETERS
from .commands.texture_images import corner_of, offsets_in
from .commands.texture_objects import BINDING, TEXTURE, UNITS_USED, Level, Texture
from .commands.transfer import PIXEL_MAP, TABLE
from .pixels.convolution import Filter
from .pixels.image import Indices
from .store import AnyKey, Store
from .table import Table

Settings = dict[int, Any]
"""Pixel storage, pixel transfer, bindings and enables, by the name that glGet knows each by."""

_ONE_PER_CONTEXT = (*targets.IMAGING_TABLES, gl.SHARED_TEXTURE_PALETTE_EXT)
_NOT_BY_PIXEL = (*targets.FILTERS, gl.HISTOGRAM, gl.MINMAX)
_POST_MATRIX_MODES = (*targets.POST_MATRIX_SCALES, *targets.POST_MATRIX_BIASES)
_SCALING_KEYS: dict[int, list[AnyKey]] = {
    gl.POST_CONVOLUTION_RED_SCALE: [*targets.POST_CONVOLUTION_SCALES, *targets.POST_CONVOLUTION_BIASES],
    gl.POST_COLOR_MATRIX_RED_SCALE: [*_POST_MATRIX_MODES],
    **{target: [(each, target) for each in TABLE_PARAMETERS.values()] for target in targets.SCALED_TABLES},
    **{
        target: [
            (FILTER_PARAMETERS[pname], target) for pname in (gl.CONVOLUTION_FILTER_SCALE, gl.CONVOLUTION_FILTER_BIAS)
        ]
        for target in targets.FILTERS
    },
}
_SCALING_ORDER = [key for name in targets.SCALINGS for key in _SCALING_KEYS[name]]
_SWITCH_KEYS: tuple[AnyKey, ...] = (
    *targets.IMAGING_SWITCHES,
    gl.SHARED_TEXTURE_PALETTE_EXT,
    gl.MATRIX_MODE,
    *(key for key in PARAMETER_KEYS if key not in _SCALING_ORDER),
)
_PIXEL_MODE_KEYS: tuple[AnyKey, ...] = (
    *STORE_DEFAULTS,
    *targets.CORE_TRANSFER,
    *targets.IMAGING_SWITCHES,
    *targets.IMAGING_TRANSFER,
    *PARAMETER_KEYS,
    *((PIXEL_MAP, map) for map in targets.PIXEL_MAPS),
    *((FILTER, target) for target in targets.FILTERS),
)
_pixel_modes_in = operator.itemgetter(*_PIXEL_MODE_KEYS)
_FILTER_KEYS = [(FILTER, target) for target in targets.FILTERS]
_TALLY_KEYS = [(TALLY, target) for target in (gl.HISTOGRAM, gl.PROXY_HISTOGRAM, gl.MINMAX)]
_PROXY_KEYS = [
    (CONTEXT_PALETTE if target in targets.PALETTE_TARGETS else TABLE, proxy)
    for proxy, target in targets.PROXIES.items()
    if target in (*targets.IMAGING_TABLES, *targets.PALETTE_TARGETS)
]


@dataclass(frozen=True)
class ImagingState:
    """A context's enables and border modes, the depth of its color matrix stack, and the formats and sizes of its
    filters, tallies and proxies.

    The tables are no part of it, and neither is any value that pixels are computed with.
    """

    texture_table_units: frozenset[int]  # those that have one enabled
    _identity: Hashable
    _values: Store = field(compare=False)


class Model(Attributes):
    """`execute` runs a call, and `preview` says what it would do.

    Code outside this package learns the state from the methods below, and from `table`, `bound`,
    `level`, `palette_for`, `all_textures`, `unit`, `color_matrix` and `draft`.
    """

    @property
    def inside_begin(self) -> bool:
        return self.state[INSIDE_BEGIN]

    @property
    def error_since_begin(self) -> int:
        """The first error after glBegin, which will stand on glEnd."""
        return first_error(self.state[UNPOLLED])

    @property
    def attribute_depth(self) -> int:
        return len(self.state[ATTRIBUTE_STACK])

    @property
    def pushes(self) -> tuple[tuple[int, object], ...]:
        """The attribute stack. Each entry begins with its mask, and is the same object for as long as it stays."""
        return self.state[ATTRIBUTE_STACK]

    @property
    def units_used(self) -> int:
        """One more than the highest texture unit that has been active."""
        return self.state[UNITS_USED]

    @property
    def pipeline_active(self) -> bool:
        """Whether a stage of the imaging subset would change or count pixels."""
        if any(self.state[cap] for cap in targets.IMAGING_SWITCHES):
            return True
        scaled = any(self.state[mode] != targets.IMAGING_TRANSFER[mode] for mode in _POST_MATRIX_MODES)
        return scaled or self.color_matrix is not None

    @property
    def works_by_pixel(self) -> bool:
        return not any(map(self.enabled, _NOT_BY_PIXEL))

    @property
    def changes_pixels(self) -> bool:
        """As `pipeline_active`, but an empty table does nothing."""
        return not self.works_by_pixel or bool(self.imaging_stages(None))

    @property
    def has_pixel_buffer(self) -> bool:
        """Whether one is bound, for packing or for unpacking."""
        return any(map(self.bound_buffer, targets.BUFFER_BINDINGS))

    @property
    def color_matrix_is_current(self) -> bool:
        return self.state[gl.MATRIX_MODE] == gl.COLOR

    def enabled(self, cap: int, unit: int | None = None) -> bool:
        return bool(self.state[self.switch_key(cap, unit)])

    def setting(self, pname: int) -> float:
        """A storage or transfer mode, an imaging enable, a buffer's name, the active texture or the matrix mode."""
        if pname in targets.BUFFER_TARGETS:
            buffer = self.bound_buffer(targets.BUFFER_TARGETS[pname])
            return buffer.name if buffer else 0
        return self.state[pname]

    def key_of(self, pname: int, unit: int | None = None, table: int | None = None) -> AnyKey:
        """Under which a `Watcher` notes the writes to a `setting`, an enable, a binding, or a table's scale or bias."""
        if table is not None:
            return TABLE_PARAMETERS[pname], table
        if pname in targets.BUFFER_TARGETS:
            return BOUND_BUFFER, targets.BUFFER_TARGETS[pname]
        if pname in BOUND_TEXTURES:
            return BINDING, self.unit if unit is None else unit, BOUND_TEXTURES[pname]
        return self.switch_key(pname, unit)

    def core_settings(self) -> Settings:
        """Those settings of a pixel transfer that every GL has."""
        return {
            pname: self.setting(pname) for pname in (*STORE_DEFAULTS, *targets.CORE_TRANSFER, *targets.BUFFER_TARGETS)
        }

    def imaging_settings(self) -> Settings:
        return {pname: self.setting(pname) for pname in (*targets.IMAGING_TRANSFER, *targets.IMAGING_SWITCHES)}

    def pixel_modes(self) -> Hashable:
        """Equal as long as pixel storage, pixel transfer and the imaging stages' parameters stay as they are."""
        modes: Hashable = _pixel_modes_in(self.state)
        return modes

    def table_parameter(self, target: int, pname: int) -> Numbers:
        """The scale or the bias."""
        return self.state[TABLE_PARAMETERS[pname], target]

    def map_entries(self, map: int) -> Numbers:
        return self.state[PIXEL_MAP, map]

    def own_table(self, target: int, unit: int | None) -> Table:
        """One that is no texture's palette."""
        return self.state[self.table_key(target, unit)]

    def own_tables(self) -> dict[tuple[int, int | None], Table]:
        """All of those, by target and unit. Only a texture color table has a unit."""
        places: list[tuple[int, int | None]] = [(target, None) for target in _ONE_PER_CONTEXT]
        places += [(gl.TEXTURE_COLOR_TABLE_SGI, unit) for unit in range(self.units_used)]
        return {place: self.own_table(*place) for place in places}

    def bindings(self) -> dict[tuple[int, int], Texture]:
        """By unit and target."""
        units = range(self.units_used)
        return {(unit, target): self.bound(target, unit) for unit in units for target in targets.TEXTURE_BINDINGS}

    def bound_buffer(self, target: int) -> Buffer | None:
        return self.state[BOUND_BUFFER, target]

    def texture(self, name: int) -> Texture | None:
        return self.objects[TEXTURE, name]

    def texture_at(self, target: int, name: int) -> Texture | None:
        """As `texture`, but 0 names that target's default one."""
        return self.texture(name) if name else self.default_textures[target]

    def is_deleted(self, texture: Texture) -> bool:
        return texture.name != 0 and self.texture(texture.name) is not texture

    def used_by(self, call: Call) -> Texture | None:
        """The texture that a lutraceUse names, if the trace has it."""
        if call.function.role is not Role.USE or (target := call.named["target"]) not in targets.TEXTURE_BINDINGS:
            return None
        texture = self.texture_at(target, call.named["texture"])
        return texture if texture and texture.target == target else None

    def placement_of_data(self) -> Placement | None:
        """Of the pixels that the latest call has read."""
        data = self.command.args.get("data")
        return data.placement if isinstance(data, Payload) else None

    def replaced_indices(self) -> tuple[Shape, Indices] | None:
        """The corner and the indices that the call which has just succeeded wrote, if it is a glTexSubImage of some."""
        if not self.call.function.updates_texels:
            return None
        args = self.command.args
        image = self.level(args["target"], args["level"])
        if image is None or not image.indexed:
            return None
        corner = corner_of(offsets_in(args), image.border)
        return corner, self.texture_indices(args["data"], INDEX_BITS[image.internalformat])()

    def copy_of_state(self) -> Store:
        return Store(self.state)

    def shares_with(self, other: "Model") -> bool:
        return self.objects is other.objects

    def has_list(self, name: int) -> bool:
        return (LIST, name) in self.objects

    def filter(self, target: int) -> Filter:
        return self.state[FILTER, target]

    def tally_of(self, target: int) -> Tally:
        return self.state[TALLY, target]

    @property
    def pushed_matrices(self) -> int:
        return len(self.state[MATRIX_STACK])

    def set_imaging_values(self, values: Sequence[float]) -> None:
        """The scales and biases of each of `targets.SCALINGS`, then the color matrix and the pushed ones, by rows."""
        state, given = self.state, iter(values)
        state.update(
            (key, next(given) if isinstance(key, int) else tuple(itertools.islice(given, 4))) for key in _SCALING_ORDER
        )
        state[COLOR_MATRIX], *pushed = np.fromiter(given, float).reshape(-1, 4, 4)
        state[MATRIX_STACK] = (*pushed, *state[MATRIX_STACK][len(pushed) :])[: self.pushed_matrices]

    def imaging_state(self) -> ImagingState:
        state = self.state
        values = state.part(_SWITCH_KEYS)
        proxies = [
            (key[1:], each.internalformat, each.width if isinstance(each, Table) else each.shape)
            for key, each in state.items()
            if isinstance(key, tuple) and key[1] in targets.PROXIES and isinstance(each, Table | Level)
        ]
        identity = (
            tuple(values.values()),
            frozenset(each for each in proxies if each[1:] != (gl.RGBA, 0)),
            tuple((state[key].internalformat, state[key].width, state[key].height) for key in _FILTER_KEYS),
            tuple((state[key].internalformat, state[key].width, state[key].sink) for key in _TALLY_KEYS),
            self.pushed_matrices,
        )
        values.update(state.part([*_PROXY_KEYS, *_FILTER_KEYS, *_TALLY_KEYS, MATRIX_STACK]))
        units = frozenset(unit for unit in range(self.units_used) if self.enabled(gl.TEXTURE_COLOR_TABLE_SGI, unit))
        return ImagingState(units, identity, values)

    def restore_imaging_state(self, saved: ImagingState) -> None:
        self.state.update(saved._values)
        for unit in range(max([self.units_used, *(unit + 1 for unit in saved.texture_table_units)])):
            self.state[self.switch_key(gl.TEXTURE_COLOR_TABLE_SGI, unit)] = unit in saved.texture_table_units
