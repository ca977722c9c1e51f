"""state: the tables and textures at a point of a trace, as numpy arrays."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..formats.errors import LutraceError
from ..formats.files.access import TraceLike, opened
from ..formats.gl import enums
from .inspection import texture_files
from .inspection.contents import TableState
from .inspection.snapshot import ContextState, TextureState, snapshot


class IndexedTexture:
    """Its arrays are made when they are first used. A cube map has a leading axis for its faces."""

    def __init__(self, texture: TextureState, palette: TableState) -> None:
        self.name, self.target = texture.name, enums.name(texture.target)
        self._levels, self._palette = texture.levels, palette

    @cached_property
    def levels(self) -> dict[int, NDArray[np.int32]]:
        """The indices of each mipmap level, with the first row in memory first, and -1 where undefined."""
        return {level: texture_files.as_array(images) for level, images in self._levels.items()}

    @property
    def indices(self) -> NDArray[np.int32]:
        """Those of the first level."""
        return self.levels[min(self.levels)]

    @property
    def palette(self) -> NDArray[np.float64]:
        """As a table. It is the shared palette while that is enabled."""
        return self._palette.entries

    @cached_property
    def rgba(self) -> NDArray[np.uint8]:
        """`indices` through `palette`, as bytes. What is undefined is 0."""
        if not self._palette.width:
            raise LutraceError(f"texture {self.name} has no palette at this point")
        colors = np.where(self._palette.undefined[:, np.newaxis], 0, self._palette.rgba8)
        return np.where(self.indices[..., np.newaxis] < 0, 0, colors[self.indices % len(colors)]).astype(np.uint8)

    def __repr__(self) -> str:
        return f"<texture {self.name} of {self.target}>"


@dataclass(frozen=True, eq=False)
class State:
    """One context's. A table has a row of red, green, blue and alpha from 0 to 1 for each entry, NaN where undefined.

    A texture color table on a later unit has a key such as "GL_TEXTURE_COLOR_TABLE_SGI:1", in `enabled` too. If several
    default textures have indices, their keys are such as "0:GL_TEXTURE_1D".
    """

    call: int | None = None  # the last before this point
    frame: int | None = None
    context: int | None = None
    tables: dict[str, NDArray[np.float64]] = field(default_factory=dict)  # those with entries, by target
    textures: dict[int | str, IndexedTexture] = field(default_factory=dict)  # those with indices, by name
    enabled: frozenset[str] = frozenset()


def state(trace: TraceLike, *, call: int | None = None, frame: int | None = None, context: int | None = None) -> State:
    """The state after a call, at the end of a frame, or at the end. By default it is that of the current context."""
    if call is not None and frame is not None:
        raise LutraceError("give either a call or a frame, not both")
    if not all(each is None or (isinstance(each, int | np.integer) and each >= 0) for each in (call, frame)):
        raise LutraceError("a call or a frame is a whole number from 0")
    found = snapshot(opened(trace), call, frame, context)
    chosen = next((each for each in found.contexts if context is not None or each.number == found.current), None)
    return _state_of(chosen, found.last_call, found.frame) if chosen else State(None, found.frame)


def _state_of(context: ContextState, call: int | None, frame: int | None) -> State:
    textures = [each for each in context.live_textures if each.images]
    uses = Counter(each.name for each in textures)
    return State(
        call,
        frame,
        context.number,
        {_key(each.target, each.unit): each.entries for each in context.tables if each.width},
        {
            each.name if uses[each.name] == 1 else f"0:{enums.name(each.target)}": IndexedTexture(
                each, context.shared_palette or each.palette
            )
            for each in textures
        },
        frozenset(_key(each.name, each.unit) for each in context.enables if each.value),
    )


def _key(name: int, unit: int | None) -> str:
    return f"{enums.name(name)}:{unit}" if unit else enums.name(name)
