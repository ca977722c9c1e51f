"""Enables, glGet (§6.1.1) and the two attribute stacks (§6.1.15)."""

from collections.abc import Hashable
from dataclasses import replace

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import PACK_MODES, UNPACK_MODES
from ....formats.gl.targets import TRANSFER_MODES
from ....formats.trace import Numbers, Room
from ..pixels import doubts
from ..table import EMPTY, Table
from . import matrix
from .buffers import Buffer
from .convolution import FILTER_PARAMETERS
from .core import Store
from .texture_images import TextureImages
from .texture_objects import Texture

STACK_DEPTH = 16
_DEEPEST = 1024  # beyond any driver's limit
_ENTRY_BYTES = 100  # of a saved value, with its key
_PIXEL_MODE: tuple[Hashable, ...] = (
    *targets.IMAGING_SWITCHES,
    *TRANSFER_MODES,
    *((pname, target) for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS) for target in targets.SCALED_TABLES),
    *((pname, target) for pname in FILTER_PARAMETERS for target in targets.FILTERS),
)
_PIXEL_STORE = (*PACK_MODES, *UNPACK_MODES, *targets.BUFFER_BINDINGS)
_BOUND_TEXTURES = {binding: target for target, binding in targets.TEXTURE_BINDINGS.items()}


class Attributes(TextureImages):
    @classmethod
    def initial_state(cls) -> Store:
        return super().initial_state() | {"attributes": (), "client_attributes": ()}

    def switch_key(self, cap: int, unit: int | None = None) -> Hashable:
        return (cap, self.unit if unit is None else unit) if cap == gl.TEXTURE_COLOR_TABLE_SGI else cap

    def enable(self, cap: int) -> None:
        self._switch(cap, True)

    def disable(self, cap: int) -> None:
        self._switch(cap, False)

    def _switch(self, cap: int, on: bool) -> None:
        self._check_switch(cap)
        self.state[self.switch_key(cap)] = on
        if cap == gl.SHARED_TEXTURE_PALETTE_EXT:
            self.outcome.changed.append(cap)

    def is_enabled(self, cap: int) -> None:
        if cap in targets.SWITCHES or cap in targets.PROXIES:
            self.outcome.ret, self.outcome.allowed_rets = 0, frozenset({0})
        self._check_switch(cap)
        self.outcome.ret = int(bool(self.state.get(self.switch_key(cap))))
        self.outcome.allowed_rets = frozenset({self.outcome.ret})

    def _check_switch(self, cap: int) -> None:
        self.error_if(cap in targets.PROXIES, gl.INVALID_ENUM)
        if cap not in targets.SWITCHES:
            self.cannot_judge(doubts.OTHER_ENABLE)
        self.settle()

    def get(self, pname: int, room: Room | None) -> None:
        values = self._state_values(pname)
        if values is None:
            self.cannot_judge(doubts.OTHER_QUERY)
        if pname in targets.BUFFER_TARGETS and targets.PIXEL_BUFFERS in self.profile.lacking:
            self.cannot_judge(doubts.lacks(targets.PIXEL_BUFFERS))
        self.settle()
        if pname == gl.MATRIX_MODE and (refusal := self.refusal_of(pname)):
            self.leave_unjudged(refusal)
        answer = self.answer(room, *values)
        if pname == gl.MAX_COLOR_MATRIX_STACK_DEPTH:
            answer.accepts, answer.wording = lambda given: given[0] >= min(answer.canonical[0], 2), "at least 2"

    def _state_values(self, pname: int) -> Numbers | None:
        state = self.state
        if pname in targets.SWITCHES:
            return (int(bool(state.get(self.switch_key(pname)))),)
        if pname in (*TRANSFER_MODES, *PACK_MODES, *UNPACK_MODES, gl.ACTIVE_TEXTURE, gl.MATRIX_MODE):
            return (state[pname],)
        if pname in _BOUND_TEXTURES:
            return (self.bound(_BOUND_TEXTURES[pname]).name,)
        if pname in targets.BUFFER_TARGETS:
            return (buffer.name if (buffer := state[targets.BUFFER_TARGETS[pname]]) else 0,)
        if pname in (gl.COLOR_MATRIX, gl.TRANSPOSE_COLOR_MATRIX):
            return tuple(state[gl.COLOR_MATRIX].ravel("F" if pname == gl.COLOR_MATRIX else "C").tolist())
        if pname == gl.COLOR_MATRIX_STACK_DEPTH:
            return (len(state["matrices"]) + 1,)
        return (matrix.STACK_DEPTH,) if pname == gl.MAX_COLOR_MATRIX_STACK_DEPTH else None

    def saved_keys(self, mask: int) -> list[Hashable]:
        """The state that a mask covers. The contents of tables are in no group."""
        units = range(self.state["units_used"])
        texture_switches = [gl.SHARED_TEXTURE_PALETTE_EXT, *((gl.TEXTURE_COLOR_TABLE_SGI, unit) for unit in units)]
        bindings = [("binding", unit, target) for unit in units for target in targets.TEXTURE_BINDINGS]
        groups: dict[int, list[Hashable]] = {
            gl.PIXEL_MODE_BIT: [*_PIXEL_MODE],
            gl.ENABLE_BIT: [*targets.IMAGING_SWITCHES, *texture_switches],
            gl.TEXTURE_BIT: [gl.ACTIVE_TEXTURE, *texture_switches, *bindings],
            gl.TRANSFORM_BIT: [gl.MATRIX_MODE],
            gl.LIST_BIT: [gl.LIST_BASE],
        }
        covered = [key for bit, keys in groups.items() if mask & bit for key in keys]
        return covered + self.refusal_keys(covered)

    def _texture_tables(self, mask: int) -> list[Hashable]:
        units = range(self.state["units_used"] if mask & gl.TEXTURE_BIT else 0)
        return [("table", gl.TEXTURE_COLOR_TABLE_SGI, unit) for unit in units]

    def push_attrib(self, mask: int) -> None:
        self._push("attributes", mask, self.saved_keys(mask) + self._texture_tables(mask))

    def pop_attrib(self) -> None:
        mask, saved = self._pop("attributes")
        for key in self.saved_keys(mask):
            self.state[key] = self._unless_deleted(saved.get(key))
        for key in self._texture_tables(mask):  # only SGI_texture_color_table's state table restores these
            table: Table = self.state.get(key) or EMPTY
            if self.profile.judging and table is not (earlier := saved.get(key) or EMPTY):
                self.state[key] = replace(table, otherwise=(replace(earlier, otherwise=()),))

    def push_client_attrib(self, mask: int) -> None:
        self._push(
            "client_attributes",
            mask,
            [*_PIXEL_STORE, *self.refusal_keys(_PIXEL_STORE)] if mask & gl.CLIENT_PIXEL_STORE_BIT else [],
        )

    def pop_client_attrib(self) -> None:
        for key, value in self._pop("client_attributes")[1].items():
            self.state[key] = self._unless_deleted(value)

    def _push(self, stack: str, mask: int, keys: list[Hashable]) -> None:
        depth = len(self.state[stack])
        self.may_fail(depth >= STACK_DEPTH, gl.STACK_OVERFLOW, by_default=True)
        self.error_if(depth >= _DEEPEST, gl.STACK_OVERFLOW)
        self.settle()
        self.state[stack] += ((mask, {key: self.state.get(key) for key in keys}),)
        self.profile.budget.hold(self, _ENTRY_BYTES * sum(len(saved) for _, saved in self.state[stack]), stack)

    def _pop(self, stack: str) -> tuple[int, Store]:
        self.error_if(not self.state[stack], gl.STACK_UNDERFLOW)
        self.settle()
        top: tuple[int, Store] = self.state[stack][-1]
        self.state[stack] = self.state[stack][:-1]
        return top

    def _unless_deleted(self, value: object) -> object:
        if isinstance(value, Texture | Buffer):
            return self.objects.get(("texture" if isinstance(value, Texture) else "buffer", value.name))
        return value
