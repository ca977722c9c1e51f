"""A context's settings as the trace has them, while its model lags behind."""

import functools
import struct
from typing import Any

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import STATE, Call
from ....replayer.drivers import own_calls
from ..context.recorder import Recorder
from .approvals import Modes
from .shapes import Binding
from .states import State

Key = int | Binding  # a name that glGet knows, or a texture binding
Values = dict[Key, Any]


def setter(key: Key, value: Any) -> Call:
    """A binding's unit must be the active one."""
    if isinstance(key, tuple):
        return Call("glBindTexture", (key[1], value), added=STATE)
    if key == gl.ACTIVE_TEXTURE:
        return Call("glActiveTexture", (value,), added=STATE)
    if key == gl.LIST_BASE:
        return Call("glListBase", (value,), added=STATE)
    name, *args = own_calls.setter(key, value)
    return Call(name, tuple(args), added=STATE)


@functools.lru_cache(1 << 12)
def settings_in(payload: bytes) -> tuple[Modes, tuple[tuple[Binding, int], ...]]:
    """Of a `Settings`. The active unit is the last of the modes, if there are bindings."""
    values = struct.unpack(f"<{len(payload) // 8}d", payload)
    count, bound_at = len(targets.CORE_TRANSFER), tuple(targets.TEXTURE_BINDINGS)
    whole = list(map(int, values[count:]))
    modes = (
        *zip(targets.CORE_TRANSFER, values, strict=False),
        *zip((gl.LIST_BASE, gl.ACTIVE_TEXTURE), whole, strict=False),
    )
    return modes, tuple(
        ((place // len(bound_at), bound_at[place % len(bound_at)]), name) for place, name in enumerate(whole[2:])
    )


class TracedSettings(Values):
    """A setting that no post has needed yet is as the model has it."""

    def __init__(self, recorder: Recorder) -> None:
        self._model, self._journal = recorder.model, recorder.journal
        self.initial: Values = {gl.ACTIVE_TEXTURE: self._in_model(gl.ACTIVE_TEXTURE)}
        super().__init__(self.initial)

    def __missing__(self, key: Key) -> Any:
        value = self[key] = self.initial[key] = self._in_model(key)
        return value

    def _in_model(self, key: Key) -> Any:
        return self._journal.bound_name(*key) if isinstance(key, tuple) else self._model.setting(key)

    def pop_to(self, mask: int, pushed: Values) -> bool:
        """As glPopAttrib does. Tells whether that changed a setting."""
        if pushed == self:
            return False
        for key in self:
            is_texture_state = isinstance(key, tuple) or key == gl.ACTIVE_TEXTURE
            bit = gl.TEXTURE_BIT if is_texture_state else gl.LIST_BIT if key == gl.LIST_BASE else 0
            if mask & (gl.PIXEL_MODE_BIT if key in targets.CORE_TRANSFER else bit):
                self[key] = pushed.get(key, self.initial[key])
        return True

    def impose(self, values: Values, state: State) -> None:
        """Gives the model these settings and that state, without a word in the trace."""
        self._model.restore_imaging_state(state.imaging)
        for key in values.keys() - self.keys():
            self.__missing__(key)
        for key, value in values.items():
            if isinstance(key, tuple) and value is not None and self._in_model(key) != value:
                self._set(gl.ACTIVE_TEXTURE, gl.TEXTURE0 + key[0])
                self._set(key, value)
        for key, value in values.items():
            if not isinstance(key, tuple):
                self._set(key, value)

    def _set(self, key: Key, value: Any) -> None:
        if self._in_model(key) != value:
            self._model.execute(setter(key, value), self._journal.written)
