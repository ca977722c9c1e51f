"""One GL context: its commands, and a typed view of its state."""

import operator
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import INDEX_BITS, STORE_DEFAULTS, Shape
from ...formats.trace import Numbers
from .commands.attributes import Attributes
from .commands.buffers import Buffer
from .commands.convolution import FILTER_PARAMETERS
from .commands.core import Store
from .commands.texture_objects import Texture
from .pixels.image import Indices
from .table import EMPTY, Table

Settings = dict[int, Any]
"""Pixel storage, pixel transfer, bindings and enables, by the name that glGet knows each by."""

_POST_MATRIX_MODES = (*targets.POST_MATRIX_SCALES, *targets.POST_MATRIX_BIASES)
_IMAGING_KEYS: tuple[Hashable, ...] = (
    *targets.IMAGING_SWITCHES,
    gl.SHARED_TEXTURE_PALETTE_EXT,
    *targets.IMAGING_TRANSFER,
    *targets.PIXEL_MAPS,
    gl.MATRIX_MODE,
    *((pname, target) for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS) for target in targets.SCALED_TABLES),
    *((pname, target) for pname in (*FILTER_PARAMETERS, "filter") for target in targets.FILTERS),
)
_pixel_modes_in = operator.itemgetter(
    *STORE_DEFAULTS,
    *targets.CORE_TRANSFER,
    *(key for key in _IMAGING_KEYS if key not in (gl.SHARED_TEXTURE_PALETTE_EXT, gl.MATRIX_MODE)),
)
_PROXY_KEYS = tuple(("table", proxy) for proxy, target in targets.PROXIES.items() if target in targets.TABLE_TARGETS)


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
        return bool(self.state["inside_begin"])

    @property
    def error_since_begin(self) -> int:
        """The first error after glBegin, which will stand on glEnd."""
        return next((flag.taken for flag in self.state["unpolled"] if flag.taken), gl.NO_ERROR)

    @property
    def attribute_depth(self) -> int:
        return len(self.state["attributes"])

    @property
    def units_used(self) -> int:
        """One more than the highest texture unit that has been active."""
        return int(self.state["units_used"])

    @property
    def pipeline_active(self) -> bool:
        """Whether a stage of the imaging subset would change or count pixels."""
        return any(self.state[cap] for cap in targets.IMAGING_SWITCHES) or self.has_matrix_stage

    @property
    def has_matrix_stage(self) -> bool:
        """Whether the color matrix, or the scale and bias after it, would change pixels."""
        scaled = any(self.state[mode] != targets.IMAGING_TRANSFER[mode] for mode in _POST_MATRIX_MODES)
        return scaled or self.color_matrix is not None

    @property
    def color_matrix_is_current(self) -> bool:
        return bool(self.state[gl.MATRIX_MODE] == gl.COLOR)

    def enabled(self, cap: int, unit: int | None = None) -> bool:
        return bool(self.state.get(self.switch_key(cap, unit)))

    def setting(self, pname: int) -> float:
        """A storage or transfer mode, an imaging enable, a buffer's name, the active texture or the matrix mode."""
        if pname in targets.BUFFER_TARGETS:
            buffer = self.bound_buffer(targets.BUFFER_TARGETS[pname])
            return buffer.name if buffer else 0
        value: float = self.state[pname]
        return value

    def setting_key(self, pname: int) -> Hashable:
        """Under this key a store sees the writes to a `setting`. `switch_key` gives that of an enable."""
        return targets.BUFFER_TARGETS.get(pname, pname)

    def binding_key(self, target: int, unit: int) -> Hashable:
        return "binding", unit, target

    def table_parameter_key(self, target: int, pname: int) -> Hashable:
        return pname, target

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
        values: Numbers = self.state[pname, target]
        return values

    def map_entries(self, map: int) -> Numbers:
        entries: Numbers = self.state[map]
        return entries

    def texture_table(self, unit: int) -> Table:
        table: Table = self.state.get(("table", gl.TEXTURE_COLOR_TABLE_SGI, unit)) or EMPTY
        return table

    def bound_buffer(self, target: int) -> Buffer | None:
        buffer: Buffer | None = self.state[target]
        return buffer

    def texture(self, name: int) -> Texture | None:
        texture: Texture | None = self.objects.get(("texture", name))
        return texture

    def texture_at(self, target: int, name: int) -> Texture | None:
        """As `texture`, but 0 names that target's default one."""
        return self.texture(name) if name else self.default_textures[target]

    def store_identity(self, texture: Texture | None = None) -> int:
        """The `id` of the store, among those that `new_store` made, which has this context's or a texture's state."""
        return id(texture.state if texture else self.state)

    def replaced_indices(self) -> tuple[Shape, Indices] | None:
        """The corner and the indices that the glTexSubImage which has just succeeded wrote, if it wrote indices."""
        args = self.command.args
        image = self.level(args["target"], args["level"])
        if image is None or not image.indexed:
            return None
        z, y, x = (args[name] + image.border if name in args else 0 for name in ("zoffset", "yoffset", "xoffset"))
        return (z, y, x), self.texture_indices(args["data"], INDEX_BITS[image.internalformat])()

    def keep_state_in(self, store: Store) -> None:
        """Moves the context's own state to a store that watches what is written."""
        store.update(self.state)
        self.state = store

    def has_list(self, name: int) -> bool:
        return ("list", name) in self.objects

    def imaging_state(self) -> ImagingState:
        state = self.state
        values: Store = {key: state[key] for key in _IMAGING_KEYS}
        proxies: Store = {key: state.get(key) for key in _PROXY_KEYS}
        matrices: Store = {key: state[key] for key in (gl.COLOR_MATRIX, "matrices")}
        identity = (
            tuple(values.values()),
            tuple(proxy and (proxy.internalformat, proxy.width) for proxy in proxies.values()),
            tuple(matrix.tobytes() for matrix in (state[gl.COLOR_MATRIX], *state["matrices"])),
        )
        units = frozenset(unit for unit in range(self.units_used) if self.enabled(gl.TEXTURE_COLOR_TABLE_SGI, unit))
        return ImagingState(units, identity, values | proxies | matrices)

    def restore_imaging_state(self, saved: ImagingState) -> None:
        self.state.update(saved._values)
        for unit in range(max([self.units_used, *(unit + 1 for unit in saved.texture_table_units)])):
            self.state[self.switch_key(gl.TEXTURE_COLOR_TABLE_SGI, unit)] = unit in saved.texture_table_units
