"""Calls of ours on one of the program's textures, whether or not it is bound."""

import contextlib
from collections.abc import Iterable, Iterator

from ....formats.gl import targets
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import OwnCall
from ...emulation.model import EmulatingModel, TextureKey
from ...emulation.parameters import Parameters, generation, setter


class Access:
    def __init__(self, model: EmulatingModel) -> None:
        self._model, self._live = model, model.live

    def around(self, texture: TextureKey, unit: int | None = None) -> tuple[list[OwnCall], list[OwnCall]]:
        """What binds it and what undoes that. `unit` is one that is known to have it bound."""
        (target, name), active = texture, self._live.active_unit
        before: list[OwnCall] = []
        after: list[OwnCall] = []
        if unit is None:
            unit = self._live.unit_for(target, name)
            if (bound := self._live.bindings([unit], [target])[unit, target]) != name:
                before, after = [("glBindTexture", target, name)], [("glBindTexture", target, bound)]
        if unit == active:
            return before, after
        enter, _, leave = own_calls.on_unit(unit, active, [own_calls.POLL])
        return [enter, *before], [*after, leave]

    @contextlib.contextmanager
    def entered(self, texture: TextureKey, unit: int | None = None) -> Iterator[None]:
        """Meanwhile it is bound on the active unit, and pixels pass unchanged."""
        before, after = self.around(texture, unit)
        neutral, middle = own_calls.neutrally(self._model.driver_path(), [])
        self._live.do([*neutral[:middle], *before])
        try:
            yield
        finally:
            self._live.do([*after, *neutral[middle:]])

    def parameters(self, texture: TextureKey, unit: int | None = None) -> Parameters:
        with self.entered(texture, unit):
            return Parameters.of_bound(self._live, texture[0])

    def upload(
        self, target: int, uploads: Iterable[OwnCall], generating: Iterable[OwnCall] = (), generated: range = range(0)
    ) -> None:
        """Into the one that was entered. Only the calls of `generating` make the driver generate those levels."""
        own = Parameters.of_bound(self._live, targets.texture_target(target))
        generates = bool(own.get("GENERATE_MIPMAP"))
        if generates:
            self._live.do([setter(target, "GENERATE_MIPMAP", False)])
        for call in uploads:
            self._live.do([call])
        if generated:
            self._live.do([*generation(target, True, generated), *generating])
        if generates or generated:
            self._live.do(generation(target, generates, own.mipmap_levels))
