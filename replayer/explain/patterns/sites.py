"""Where a function of colors may act: on every load, on some, before their scale and bias, or on the result alone."""

import functools
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ...reference import Command, Model, Sampler
from ...reference.deviations.needs import COPIES, LOADS, SUB_TABLES, calls, table_loads
from ...reference.pixels import colors as arithmetic
from ...reference.pixels.colors import Colors
from ...reference.pixels.image import Image
from ...reference.pixels.stages import Stage
from ..guesses import Guess
from ..slicing import Slice, is_draw
from .samples import Fit, Function

_WHOLE_TABLES = table_loads(lambda function: function.defines)


def everywhere(fit: Fit, piece: Slice) -> list[Guess]:
    """A read-back cannot tell these apart, but a lookup or a sub-table can."""
    latest = None if (place := piece.latest_load) is None else piece.calls[place].function.method
    if latest in SUB_TABLES:
        some = [replace(site(fit, SUB_TABLES), where="in a sub-table") for site in (_on_kinds, _on_latest)]
    elif latest in COPIES:
        some = [_on_kinds(fit, COPIES), _on_latest(fit, LOADS)]
    else:
        some = [_on_latest(fit, LOADS)]
    unscaled = _before_scaling(fit, COPIES if latest in COPIES else LOADS)
    drawn = [_on_drawn_palettes(fit)] if is_draw(piece.calls[-1]) else []
    return [on_loads(fit), on_result(fit), *some, _on_kinds(fit, _WHOLE_TABLES), unscaled, *drawn]


def on_loads(fit: Fit) -> Guess:
    override = _loading(fit, lambda _: True)
    return _at(fit, "loads", override=lambda _: override)


def _on_kinds(fit: Fit, methods: tuple[str, ...]) -> Guess:
    """Only a table with a sub-table in it can hold entries from loads of two kinds."""
    override = _loading(fit, lambda load: load.function.method in methods)
    return _at(fit, methods, override=lambda _: override, needs=(calls(*SUB_TABLES),))


def _on_latest(fit: Fit, methods: tuple[str, ...]) -> Guess:
    def override(piece: Slice) -> type[Model]:
        latest = piece.latest_load
        return _loading(fit, lambda load: load.index == latest and load.function.method in methods)

    return _at(fit, "latest load", override=override, needs=(calls(*methods),))


def _before_scaling(fit: Fit, methods: tuple[str, ...]) -> Guess:
    override = _loading(fit, lambda load: load.function.method in methods, early=True)
    return _at(fit, ("unscaled", methods), override=lambda _: override, needs=(calls("color_table_parameter"),))


def _on_drawn_palettes(fit: Fit) -> Guess:
    """That is before a filter and a texture color table."""

    class Drawing(Model):
        def samplers(self, own: Sampler) -> list[Sampler]:
            if not own.palette.entries:
                return [own]
            entries = own.palette.entries.then(lambda image: Image(_applied(fit.function, image.colors)))
            return [own._replace(palette=replace(own.palette, entries=entries))]

    return _at(fit, "drawn palettes", override=lambda _: Drawing, needs=(is_draw,))


def on_result(fit: Fit) -> Guess:
    return _at(fit, "result", on_result=functools.partial(_applied, fit.function))


def _at(fit: Fit, site: Hashable, **effect: Any) -> Guess:
    return Guess(
        fit.wording, fit.particular, (fit.variant, site), freedom=fit.freedom, vagueness=fit.vagueness, **effect
    )


def _applied(function: Function, colors: Colors) -> Colors:
    with np.errstate(all="ignore"):
        result = function(colors.reshape(*colors.shape[:2], -1, 4)).reshape(colors.shape)
    unknown = np.asarray(np.isnan(result).any(axis=1, keepdims=True))
    return arithmetic.undefined_where(np.nan_to_num(result), unknown) if unknown.any() else result


def _loading(fit: Fit, selects: Callable[[Command], bool], early: bool = False) -> type[Model]:
    class Loading(Model):
        def load_stages(self, target: int) -> list[Stage]:
            stages = super().load_stages(target)
            if not selects(self.command):
                return stages
            if early:
                return [lambda image: Image(_applied(fit.function, image.colors)), *stages]
            return [*stages, lambda image: Image(_applied(fit.function, image.clamped().colors))]

    return Loading
