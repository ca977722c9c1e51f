"""Where a function of colors may act: on every load, on the latest one, or on the result alone."""

import functools
from typing import Any

import numpy as np

from ...reference import Model
from ...reference.deviations import LOADS
from ...reference.pixels import colors as arithmetic
from ...reference.pixels.colors import Colors
from ...reference.pixels.image import Image
from ...reference.pixels.stages import Stage
from ..guesses import Guess, Transform
from ..slicing import Slice
from .samples import Fit, Function


def everywhere(fit: Fit) -> list[Guess]:
    """A read-back cannot tell these apart, but a lookup or a sub-table can."""
    transform = functools.partial(_applied, fit.function)
    latest = _at(fit, "latest load", override=lambda piece: _loading(transform, _latest_load(piece)))
    return [on_loads(fit), on_result(fit), latest]


def on_loads(fit: Fit) -> Guess:
    override = _loading(functools.partial(_applied, fit.function), None)
    return _at(fit, "loads", override=lambda _: override)


def on_result(fit: Fit) -> Guess:
    return _at(fit, "result", on_result=functools.partial(_applied, fit.function))


def _at(fit: Fit, site: str, **effect: Any) -> Guess:
    return Guess(
        fit.wording, fit.particular, (fit.variant, site), freedom=fit.freedom, vagueness=fit.vagueness, **effect
    )


def _applied(function: Function, colors: Colors) -> Colors:
    with np.errstate(all="ignore"):
        result = function(colors.reshape(*colors.shape[:2], -1, 4)).reshape(colors.shape)
    unknown = np.asarray(np.isnan(result).any(axis=1, keepdims=True))
    return arithmetic.undefined_where(np.nan_to_num(result), unknown) if unknown.any() else result


def _latest_load(piece: Slice) -> int:
    places = (place for place, position in enumerate(piece.positions) if position in piece.needed)
    return max((place for place in places if piece.calls[place].function.method in LOADS), default=-1)


def _loading(transform: Transform, only: int | None) -> type[Model]:
    class Loading(Model):
        def load_stages(self, target: int) -> list[Stage]:
            stages = super().load_stages(target)
            if only not in (None, self.command.index):
                return stages
            return [*stages, lambda image: Image(transform(image.clamped().colors))]

    return Loading
