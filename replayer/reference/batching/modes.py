"""A context's modes: all its state but tables, texture bindings, proxies and the attribute stacks."""

import functools
import operator
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from ....formats.gl import targets
from ..commands.buffers import BOUND_BUFFER
from ..commands.core import Flag
from ..model import Model
from ..store import AnyKey, is_mode


@dataclass(eq=False)
class Modes:
    """One setting of all modes. Equal settings of a context are one object."""

    new_model: Callable[[], Model]
    keys: tuple[AnyKey, ...]
    values: tuple[Any, ...]
    tokens: tuple[Hashable, ...]  # equal where the values are interchangeable

    def put_into(self, model: Model) -> None:
        model.state.update(zip(self.keys, self.values, strict=True))

    def fresh_model(self) -> Model:
        model = self.new_model()
        self.put_into(model)
        return model

    @functools.cached_property
    def model(self) -> Model:
        """A spare context with these modes."""
        return self.fresh_model()

    @functools.cached_property
    def client_model(self) -> Model:
        """Likewise, but with no pixel buffer bound. Pixels are converted on it."""
        if not self.model.has_pixel_buffer:
            return self.model
        model = self.fresh_model()
        for target in targets.BUFFER_BINDINGS:
            model.state[BOUND_BUFFER, target] = None
        return model


class ModeReader:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._state_size = 0
        self._keys: tuple[AnyKey, ...] = ()
        self._seen: dict[tuple[Hashable, ...], Modes] = {}
        self._last: Modes | None = None

    def current(self) -> Modes | None:
        """None where calls depend on more than modes: in a display list, or after glBegin."""
        model, state = self._model, self._model.state
        if model.draft or model.inside_begin:
            return None
        if len(state) != self._state_size:  # keys are added, and never removed
            self._state_size, self._keys = len(state), tuple(filter(is_mode, state))
            self._values_in = operator.itemgetter(*self._keys)
        values = self._values_in(state)
        if self._last is None or len(values) != len(self._last.values):
            tokens = tuple(map(_token, values))
        elif all(map(operator.is_, values, self._last.values)):
            return self._last
        else:
            before = zip(values, self._last.values, self._last.tokens, strict=True)
            tokens = tuple([token if value is old else _token(value) for value, old, token in before])
        self._last = self._seen.setdefault(
            tokens, Modes(functools.partial(type(model), model.profile), self._keys, values, tokens)
        )
        return self._last

    def __len__(self) -> int:
        return len(self._seen)


def _token(value: object) -> Hashable:
    """Numbers go by their spelling, since 0.0 == -0.0, and whatever is not a plain value by its identity."""
    members = value if isinstance(value, tuple) else (value,)
    if all(isinstance(member, int | float) for member in members):
        return repr(value)
    if all(isinstance(member, Flag) for member in members):
        return members
    return id(value)
