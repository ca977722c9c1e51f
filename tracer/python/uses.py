"""Finds the textures that a draw samples, as native/routing/uses.c does."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from typing import Any

_GL_TEXTURE0, _GL_ACTIVE_TEXTURE = 0x84C0, 0x84E0


class Texturing:
    """Of one context. `textures` has each target, the query for its binding, and its bit in the `welcome`."""

    def __init__(self, entry: Callable[[str], Any], textures: list[list[int]], welcome: Any) -> None:
        self._entry, self._fixed_units = entry, welcome.fixed_units
        self._targets = [(place, *each[:2]) for place, each in enumerate(textures) if welcome.targets >> each[2] & 1]
        self._units = {0}
        self._answer = ctypes.c_uint32()

    def note_unit(self, texture: int) -> None:
        if 0 <= texture - _GL_TEXTURE0 < self._fixed_units:
            self._units.add(texture - _GL_TEXTURE0)

    def sampled(self, wanted: int) -> list[tuple[int, int, int]]:
        """Each unit, target and name. `wanted` has a bit for each target."""
        active = self._integer(_GL_ACTIVE_TEXTURE) if self._fixed_units > 1 else _GL_TEXTURE0
        self.note_unit(active)
        found = [each for unit in sorted(self._units) if unit < self._fixed_units for each in self._on(unit, active)]
        return [each for each in found if wanted >> each[1] & 1]

    def _on(self, unit: int, active: int) -> Iterator[tuple[int, int, int]]:
        if is_other := _GL_TEXTURE0 + unit != active:
            self._entry("glActiveTexture")(_GL_TEXTURE0 + unit)
        for place, target, binding in self._targets:
            if self._entry("glIsEnabled")(target):
                yield unit, place, self._integer(binding)
                break
        if is_other:
            self._entry("glActiveTexture")(active)

    def _integer(self, pname: int) -> int:
        self._entry("glGetIntegerv")(pname, ctypes.addressof(self._answer))
        return self._answer.value
