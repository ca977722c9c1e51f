"""The history of a context's enables, storage modes, transfer modes and bindings."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

from ...formats import describe, gl
from ...formats.gl import enums, targets
from ...formats.gl.pixels import STORE_DEFAULTS
from ...formats.trace import Numbers
from ..reference import Model, Profile
from .history import History

_ENABLES, _STORAGE, _TRANSFER, _BINDINGS = GROUPS = "Enables", "Pixel storage", "Pixel transfer", "Bindings"
_IDENTITY = tuple(float(row == column) for row in range(4) for column in range(4))
_MOST_STEPS = 64


class Setting(NamedTuple):
    group: str
    pname: int
    unit: int = 0
    target: int | None = None  # of the table whose scale or bias it is

    @property
    def name(self) -> str:
        name = enums.name(self.pname)
        if self.target not in (None, gl.COLOR_TABLE):
            name += f" of {enums.name(self.target)}"
        return f"{name}, unit {self.unit}" if self.unit else name


Values = dict[Setting, float | Numbers]

_PLAIN = (
    *(Setting(_STORAGE, pname) for pname in STORE_DEFAULTS),
    *(Setting(_TRANSFER, pname) for pname in (*targets.CORE_TRANSFER, *targets.IMAGING_TRANSFER)),
    *(Setting(_BINDINGS, pname) for pname in (gl.ACTIVE_TEXTURE, *targets.BUFFER_TARGETS)),
)


def binding(target: int, unit: int) -> Setting:
    return Setting(_BINDINGS, targets.TEXTURE_BINDINGS[target], unit)


def _bindings(model: Model) -> Values:
    return {binding(target, unit): texture.name for (unit, target), texture in model.bindings().items()}


def _modes(model: Model) -> Values:
    values: Values = {Setting(_ENABLES, cap): model.enabled(cap, 0) for cap in targets.SWITCHES}
    for unit in range(1, model.units_used):
        values[Setting(_ENABLES, gl.TEXTURE_COLOR_TABLE_SGI, unit)] = model.enabled(gl.TEXTURE_COLOR_TABLE_SGI, unit)
    values |= {setting: model.setting(setting.pname) for setting in _PLAIN}
    for target in targets.SCALED_TABLES:
        for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS):
            values[Setting(_TRANSFER, pname, target=target)] = model.table_parameter(target, pname)
    values |= {Setting(_TRANSFER, pname): model.map_entries(pname) for pname in targets.PIXEL_MAPS}
    values[Setting(_TRANSFER, gl.COLOR_MATRIX)] = _matrix(model)
    return values


def _matrix(model: Model) -> Numbers:
    matrix = model.color_matrix
    return _IDENTITY if matrix is None else tuple(matrix.ravel("F").tolist())


def _fingerprint(model: Model) -> Hashable:
    """Equal as long as `_modes` gives the same, and much quicker to get."""
    texture_tables = [model.enabled(gl.TEXTURE_COLOR_TABLE_SGI, unit) for unit in range(model.units_used)]
    buffers = map(model.setting, targets.BUFFER_TARGETS)
    shared = model.enabled(gl.SHARED_TEXTURE_PALETTE_EXT)
    return model.pixel_modes(), shared, model.unit, _matrix(model), *buffers, *texture_tables


def _worded(setting: Setting, value: float | Numbers) -> str:
    if setting.group == _ENABLES:
        return "on" if value else "off"
    return describe.value(value, "enum" if setting.pname == gl.ACTIVE_TEXTURE else None)


_NEW_CONTEXT = Model(Profile())
_INITIAL = _modes(_NEW_CONTEXT) | _bindings(_NEW_CONTEXT)


def _row(setting: Setting) -> dict[str, Any]:
    initial = _INITIAL[setting._replace(unit=0)]
    return {"group": setting.group, "name": setting.name, "initial": _worded(setting, initial)}


def initial_rows() -> list[dict[str, Any]]:
    """Every setting of a new context."""
    return list(map(_row, _INITIAL))


class Settings:
    """Those of one context. A setting gets a track when it first leaves its initial value."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._values: Values = {}
        self._tracks = defaultdict[Setting, int](history.new_track)
        self._fingerprint: Hashable = None
        self._steps: dict[Hashable, Values] = {}

    def note_modes(self, model: Model, index: int) -> None:
        """A program goes back and forth between a few sets of modes, so what each step changes is remembered."""
        step = self._fingerprint, _fingerprint(model)
        if step[0] == step[1]:
            return
        if step not in self._steps:
            if len(self._steps) >= _MOST_STEPS:
                self._steps.clear()
            self._steps[step] = {each: value for each, value in _modes(model).items() if value != self._value(each)}
        self._fingerprint = step[1]
        for setting, value in self._steps[step].items():
            self.note(setting, value, index)

    def _value(self, setting: Setting) -> float | Numbers:
        if setting not in self._values:
            self._values[setting] = _INITIAL[setting._replace(unit=0)]
        return self._values[setting]

    def note_bindings(self, model: Model, index: int) -> None:
        for setting, value in _bindings(model).items():
            self.note(setting, value, index)

    def note(self, setting: Setting, value: float | Numbers, index: int) -> None:
        if value != self._value(setting):
            self._values[setting] = value
            self._history.set(self._tracks[setting], index, self._history.text(_worded(setting, value)))

    def rows(self) -> list[dict[str, Any]]:
        return [_row(setting) | {"track": track} for setting, track in self._tracks.items()]
