"""One GL context: its commands, and a typed view of its state."""

import operator
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import INDEX_BITS, STORE_DEFAULTS, Placement, Shape
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Numbers
from .commands.attributes import ATTRIBUTE_STACK, PARAMETER_KEYS, Attributes
from .commands.buffers import BOUND_BUFFER, Buffer
from .commands.convolution import FILTER
from .commands.core import INSIDE_BEGIN, UNPOLLED
from .commands.lists import LIST
from .commands.matrix import COLOR_MATRIX, MATRIX_STACK
from .commands.storage import Payload
from .commands.tables import CONTEXT_PALETTE, TABLE_PARAMETERS, TEXTURE_TABLE
from .commands.texture_objects import BINDING, TEXTURE, UNITS_USED, Texture
from .commands.transfer import PIXEL_MAP, TABLE
from .pixels.image import Indices
from .store import AnyKey, Store
from .table import Table

Settings = dict[int, Any]
"""Pixel storage, pixel transfer, bindings and enables, by the name that glGet knows each by."""

_NOT_BY_PIXEL = (*targets.FILTERS, gl.HISTOGRAM, gl.MINMAX)
_POST_MATRIX_MODES = (*targets.POST_MATRIX_SCALES, *targets.POST_MATRIX_BIASES)
_IMAGING_KEYS: tuple[AnyKey, ...] = (
    *targets.IMAGING_SWITCHES,
    gl.SHARED_TEXTURE_PALETTE_EXT,
    *targets.IMAGING_TRANSFER,
    gl.MATRIX_MODE,
    *PARAMETER_KEYS,
    *((PIXEL_MAP, map) for map in targets.PIXEL_MAPS),
    *((FILTER, target) for target in targets.FILTERS),
)
_pixel_modes_in = operator.itemgetter(
    *STORE_DEFAULTS,
    *targets.CORE_TRANSFER,
    *(key for key in _IMAGING_KEYS if key not in (gl.SHARED_TEXTURE_PALETTE_EXT, gl.MATRIX_MODE)),
)
_PROXY_KEYS = [
    (CONTEXT_PALETTE if target in targets.PALETTE_TARGETS else TABLE, proxy)
    for proxy, target in targets.PROXIES.items()
    if target in (*targets.IMAGING_TABLES, *targets.PALETTE_TARGETS)
]


@dataclass(frozen=True)
class ImagingState:
    """A context's enables, parameters, maps, filters, proxies and color matrices. The tables are no part of it.

    Two that are equal make every call act alike.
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
        return next((flag.taken for flag in self.state[UNPOLLED] if flag.taken), gl.NO_ERROR)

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
        return any(self.state[cap] for cap in targets.IMAGING_SWITCHES) or self.has_matrix_stage

    @property
    def works_by_pixel(self) -> bool:
        return not any(map(self.enabled, _NOT_BY_PIXEL))

    @property
    def changes_pixels(self) -> bool:
        """As `pipeline_active`, but an empty table does nothing."""
        return not self.works_by_pixel or bool(self.imaging_stages(None))

    @property
    def has_matrix_stage(self) -> bool:
        """Whether the color matrix, or the scale and bias after it, would change pixels."""
        scaled = any(self.state[mode] != targets.IMAGING_TRANSFER[mode] for mode in _POST_MATRIX_MODES)
        return scaled or self.color_matrix is not None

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

    def setting_key(self, pname: int) -> AnyKey:
        """Under this key a `Watcher` notes the writes to a `setting`. `switch_key` gives that of an enable."""
        return (BOUND_BUFFER, targets.BUFFER_TARGETS[pname]) if pname in targets.BUFFER_TARGETS else pname

    def binding_key(self, target: int, unit: int) -> AnyKey:
        return BINDING, unit, target

    def table_parameter_key(self, target: int, pname: int) -> AnyKey:
        return TABLE_PARAMETERS[pname], target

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

    def texture_table(self, unit: int) -> Table:
        return self.state[TEXTURE_TABLE, gl.TEXTURE_COLOR_TABLE_SGI, unit]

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
        """The corner and the indices that the glTexSubImage which has just succeeded wrote, if it wrote indices."""
        args = self.command.args
        image = self.level(args["target"], args["level"])
        if image is None or not image.indexed:
            return None
        z, y, x = (args[name] + image.border if name in args else 0 for name in ("zoffset", "yoffset", "xoffset"))
        return (z, y, x), self.texture_indices(args["data"], INDEX_BITS[image.internalformat])()

    def copy_of_state(self) -> Store:
        return Store(self.state)

    def shares_with(self, other: "Model") -> bool:
        return self.objects is other.objects

    def has_list(self, name: int) -> bool:
        return (LIST, name) in self.objects

    def imaging_state(self) -> ImagingState:
        state = self.state
        values = state.part(_IMAGING_KEYS)
        identity = (
            tuple(values.values()),
            tuple((state[key].internalformat, state[key].width) for key in _PROXY_KEYS),
            tuple(matrix.tobytes() for matrix in (state[COLOR_MATRIX], *state[MATRIX_STACK])),
        )
        values.update(state.part([*_PROXY_KEYS, COLOR_MATRIX, MATRIX_STACK]))
        units = frozenset(unit for unit in range(self.units_used) if self.enabled(gl.TEXTURE_COLOR_TABLE_SGI, unit))
        return ImagingState(units, identity, values)

    def restore_imaging_state(self, saved: ImagingState) -> None:
        self.state.update(saved._values)
        for unit in range(max([self.units_used, *(unit + 1 for unit in saved.texture_table_units)])):
            self.state[self.switch_key(gl.TEXTURE_COLOR_TABLE_SGI, unit)] = unit in saved.texture_table_units
