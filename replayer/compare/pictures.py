"""What a report keeps of two images that differ: the place where they begin to, and the whole at a smaller size."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reference.pixels.conversion import slice_of

_CLOSE_SIDE, _CLOSE_ENTRIES = 128, 1024
_OVERVIEW_SIDE = 256


@dataclass(frozen=True)
class Pictures:
    """Both sides of a differing result, as (height, width, components)."""

    components: str
    expected: NDArray[Any]
    actual: NDArray[Any]
    wrong: NDArray[np.bool_]
    full_scale: NDArray[np.float64]
    noun: str
    corner: tuple[int, int] = (0, 0)  # of what is shown, as x and y in the whole
    of_screen: bool = False  # then the first row is the bottom one
    layer: tuple[int, int] = (0, 1)  # its number, and the depth of the image
    entries: NDArray[Any] | None = None  # for each column, the entry of a table that it shows
    whole: "Pictures | None" = None  # if this is a part
    step: int = 1  # so many pixels each way have become one, which is wrong if any of them is
    size: tuple[int, int] = (0, 0)  # before that
    differing: int = 0  # pixels, likewise

    @property
    def is_image(self) -> bool:
        return len(self.wrong) > 1

    def levels(self, values: NDArray[Any]) -> NDArray[np.uint8]:
        shares = np.clip(np.nan_to_num(values) / self.full_scale, 0, 1)
        return np.asarray(np.round(shares * 255), np.uint8)

    def rgba(self, values: NDArray[Any]) -> NDArray[np.uint8]:
        """Components in their channels. One that stands alone, other than a color, shows as gray."""
        levels, rgba = self.levels(values), np.zeros((*values.shape[:2], 4), np.uint8)
        rgba[..., 3] = 255
        for place, component in enumerate(self.components):
            gray = component in "LX" or self.components == "A"
            rgba[..., slice(0, 3) if gray else slice_of(component)] = levels[..., place, np.newaxis]
        return rgba


def kept(full: Pictures, overview_side: int = _OVERVIEW_SIDE) -> Pictures:
    """A copy that is small whatever the image's size. The part that it has in full is around the first wrong pixel."""
    places = np.asarray(full.wrong.any(axis=-1))
    (height, width), (y, x) = places.shape, divmod(int(places.argmax()), places.shape[1])
    across = _CLOSE_ENTRIES if height == 1 else _CLOSE_SIDE
    left, top = max(min(x - across // 2, width - across), 0), max(min(y - _CLOSE_SIDE // 2, height - _CLOSE_SIDE), 0)
    window = np.s_[top : top + _CLOSE_SIDE, left : left + across]
    is_part = width > across or height > _CLOSE_SIDE
    return replace(
        full,
        expected=full.expected[window].copy(),
        actual=full.actual[window].copy(),
        wrong=full.wrong[window].copy(),
        corner=(full.corner[0] + left, top),
        entries=None if full.entries is None else full.entries[window[1]].copy(),
        whole=_overview(full, places, _CLOSE_ENTRIES if height == 1 else overview_side) if is_part else None,
    )


def _overview(full: Pictures, places: NDArray[np.bool_], side: int) -> Pictures:
    height, width = places.shape
    step = -(-max(height, width) // side)
    wrong = np.logical_or.reduceat(places, np.arange(0, height, step), axis=0)
    wrong = np.logical_or.reduceat(wrong, np.arange(0, width, step), axis=1)
    return replace(
        full,
        expected=full.levels(full.expected[::step, ::step]),
        actual=full.levels(full.actual[::step, ::step]),
        wrong=wrong[..., np.newaxis],
        full_scale=np.full(1, 255.0),
        entries=None,
        step=step,
        size=(width, height),
        differing=int(np.count_nonzero(places)),
    )
