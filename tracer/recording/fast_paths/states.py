"""Numbers for the imaging states that a context passes through.

The interposer knows a state by its number alone. An approval holds in one state and names the next,
so a program that enables and disables the same things each frame walks a graph that it has walked before.
"""

import itertools
from dataclasses import dataclass

from ....formats import gl
from ....replayer.reference import ImagingState, Model
from ...wire.rules import Watch

_MOST_KEPT = 4096


@dataclass(frozen=True, eq=False)
class State:
    number: int
    imaging: ImagingState
    watch: Watch
    shared_palette: bool


class States:
    def __init__(self) -> None:
        self._known: dict[ImagingState, State] = {}
        self._numbers = itertools.count(1)

    def of(self, model: Model) -> State:
        imaging = model.imaging_state()
        if state := self._known.get(imaging):
            return state
        if len(self._known) >= _MOST_KEPT:
            self._known.clear()
        watch = Watch.PIPELINE if model.pipeline_active else Watch(0)
        if model.color_matrix_is_current:
            watch |= Watch.MATRIX
        state = State(next(self._numbers), imaging, watch, model.enabled(gl.SHARED_TEXTURE_PALETTE_EXT))
        self._known[imaging] = state
        return state
