"""Enables, glGet (§6.1.1) and the two attribute stacks (§6.1.15)."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import PACK_MODES, UNPACK_MODES
from ....formats.gl.signatures import Function
from ....formats.gl.targets import TRANSFER_MODES
from ....formats.trace import Numbers, Room
from ..pixels import doubts
from ..store import AnyKey, Key, NumberKey, Store, Variable
from ..table import Table
from . import matrix
from .buffers import BOUND_BUFFER, BUFFER, Buffer
from .convolution import FILTER_PARAMETERS
from .framebuffer import ZOOM
from .matrix import COLOR_MATRIX, MATRIX_STACK
from .tables import TABLE_PARAMETERS, TEXTURE_TABLE
from .texture_objects import BINDING, TEXTURE, UNITS_USED, Texture
from .texturing import TEXTURE_TABLE_ENABLED, Texturing

STACK_DEPTH = 16
_DEEPEST = 1024  # beyond any driver's limit
_ENTRY_BYTES = 100  # of a saved value, with its key
PARAMETER_KEYS: tuple[AnyKey, ...] = (
    *((variable, target) for variable in TABLE_PARAMETERS.values() for target in targets.SCALED_TABLES),
    *((variable, target) for variable in FILTER_PARAMETERS.values() for target in targets.FILTERS),
)
BOUND_TEXTURES = {binding: target for target, binding in targets.TEXTURE_BINDINGS.items()}

Stack = tuple[tuple[int, Store], ...]  # each mask, and what it has saved
ATTRIBUTE_STACK = Variable[Stack]((), is_mode=False)
_CLIENT_ATTRIBUTE_STACK = Variable[Stack]((), is_mode=False)


class Attributes(Texturing):
    def switch_key(self, cap: int, unit: int | None = None) -> NumberKey:
        if cap != gl.TEXTURE_COLOR_TABLE_SGI:
            return cap
        return TEXTURE_TABLE_ENABLED, self.unit if unit is None else unit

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
        self.outcome.ret = int(bool(self.state[self.switch_key(cap)]))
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
            return (int(bool(state[self.switch_key(pname)])),)
        if pname in (*TRANSFER_MODES, *PACK_MODES, *UNPACK_MODES, gl.ACTIVE_TEXTURE, gl.MATRIX_MODE):
            return (state[pname],)
        if pname in BOUND_TEXTURES:
            return (self.bound(BOUND_TEXTURES[pname]).name,)
        if pname in targets.BUFFER_TARGETS:
            return (buffer.name if (buffer := state[BOUND_BUFFER, targets.BUFFER_TARGETS[pname]]) else 0,)
        if pname in (gl.COLOR_MATRIX, gl.TRANSPOSE_COLOR_MATRIX):
            return tuple(state[COLOR_MATRIX].ravel("F" if pname == gl.COLOR_MATRIX else "C").tolist())
        if pname == gl.COLOR_MATRIX_STACK_DEPTH:
            return (len(state[MATRIX_STACK]) + 1,)
        return (matrix.STACK_DEPTH,) if pname == gl.MAX_COLOR_MATRIX_STACK_DEPTH else None

    def saved_keys(self, mask: int) -> list[AnyKey]:
        """The state that a mask covers. The contents of tables are in no group."""
        groups = {
            gl.PIXEL_MODE_BIT: [*targets.IMAGING_SWITCHES, *TRANSFER_MODES],
            gl.ENABLE_BIT: [*targets.IMAGING_SWITCHES, gl.SHARED_TEXTURE_PALETTE_EXT],
            gl.TEXTURE_BIT: [gl.ACTIVE_TEXTURE, gl.SHARED_TEXTURE_PALETTE_EXT],
            gl.TRANSFORM_BIT: [gl.MATRIX_MODE],
            gl.LIST_BIT: [gl.LIST_BASE],
        }
        pnames = [pname for bit, group in groups.items() if mask & bit for pname in group]
        keys: list[AnyKey] = [*pnames, *self.refusal_keys(pnames)]
        units = range(self.state[UNITS_USED])
        if mask & gl.PIXEL_MODE_BIT:
            keys += [*PARAMETER_KEYS, ZOOM]
        if mask & (gl.ENABLE_BIT | gl.TEXTURE_BIT):
            keys += [(TEXTURE_TABLE_ENABLED, unit) for unit in units]
        if mask & gl.TEXTURE_BIT:
            keys += [(BINDING, unit, target) for unit in units for target in targets.TEXTURE_BINDINGS]
        return keys

    def _texture_tables(self, mask: int) -> list[Key[Table]]:
        units = range(self.state[UNITS_USED] if mask & gl.TEXTURE_BIT else 0)
        return [(TEXTURE_TABLE, gl.TEXTURE_COLOR_TABLE_SGI, unit) for unit in units]

    def stack_of(self, function: Function) -> Stack:
        """The one that it pushes or pops."""
        return self.state[_CLIENT_ATTRIBUTE_STACK if function.client_state else ATTRIBUTE_STACK]

    def push_attrib(self, mask: int) -> None:
        self._push(ATTRIBUTE_STACK, mask, [*self.saved_keys(mask), *self._texture_tables(mask)])

    def pop_attrib(self) -> None:
        mask, saved = self._pop(ATTRIBUTE_STACK)
        self._restore(saved, self.saved_keys(mask))
        for key in self._texture_tables(mask):  # only SGI_texture_color_table's state table restores these
            table, earlier = self.state[key], saved[key]
            if self.profile.judging and table is not earlier:
                self.state[key] = replace(table, otherwise=(replace(earlier, otherwise=()),))

    def push_client_attrib(self, mask: int) -> None:
        buffers = [(BOUND_BUFFER, target) for target in targets.BUFFER_BINDINGS]
        keys: list[AnyKey] = [*PACK_MODES, *UNPACK_MODES, *buffers, *self.refusal_keys(targets.BUFFER_BINDINGS)]
        self._push(_CLIENT_ATTRIBUTE_STACK, mask, keys if mask & gl.CLIENT_PIXEL_STORE_BIT else [])

    def pop_client_attrib(self) -> None:
        _, saved = self._pop(_CLIENT_ATTRIBUTE_STACK)
        self._restore(saved, saved.keys())

    def _push(self, stack: Variable[Stack], mask: int, keys: list[AnyKey]) -> None:
        depth = len(self.state[stack])
        self.may_fail(depth >= STACK_DEPTH, gl.STACK_OVERFLOW, by_default=True)
        self.error_if(depth >= _DEEPEST, gl.STACK_OVERFLOW)
        self.settle()
        self.state[stack] += ((mask, self.state.part(keys)),)
        self.profile.budget.hold(self, _ENTRY_BYTES * sum(len(saved) for _, saved in self.state[stack]), stack)

    def _pop(self, stack: Variable[Stack]) -> tuple[int, Store]:
        self.error_if(not self.state[stack], gl.STACK_UNDERFLOW)
        self.settle()
        top = self.state[stack][-1]
        self.state[stack] = self.state[stack][:-1]
        return top

    def _restore(self, saved: Store, keys: Iterable[AnyKey]) -> None:
        """A binding goes to the object that now has the name, if there is one."""
        for key in keys:
            value: Any = saved[key]
            if isinstance(value, Texture):
                value = self.objects[TEXTURE, value.name]
            elif isinstance(value, Buffer):
                value = self.objects[BUFFER, value.name]
            self.state[key] = value
