"""Deviations in how state is set, queried, saved and shared."""

import math
from collections.abc import Callable
from dataclasses import replace

from ....formats import gl
from ....formats.gl.calls import FUNCTIONS
from ....formats.gl.signatures import Role
from ....formats.gl.targets import PALETTED_TEXTURES, PROXIES
from ....formats.trace import Call, Numbers, Room
from ..commands.core import Command
from ..commands.tables import TABLE_PARAMETERS, TABLE_SCALE
from ..commands.texture_objects import Texture
from ..model import Model
from ..outcome import Values
from ..profile import Profile
from ..store import AnyKey, Store, Variable
from ..table import Table
from .catalog import deviation
from .needs import calls, mentions

_OF_TEXTURES = (*PALETTED_TEXTURES, gl.TEXTURE_COLOR_TABLE_SGI)
_CALLS_A_LIST = calls("call_list", "call_lists")


def _takes_integers(call: Call | Command) -> bool:
    """For a call that sets or queries a table's parameter."""
    return (
        call.function.role is Role.TABLE and "pname" in call.function.names and call.function.params[-1].kind == "int"
    )


@deviation(
    "unloaded-format-is-zero",
    "gives format 0 for a palette or texture color table that was never loaded",
    mentions(gl.COLOR_TABLE_FORMAT),
)
class UnloadedFormatIsZero(Model):
    def agrees(self, target: int, table: Table, pname: int, value: float) -> bool:
        is_new = PROXIES.get(target, target) in _OF_TEXTURES and table.origin is None and not table.width
        return (is_new and (pname, value) == (gl.COLOR_TABLE_FORMAT, 0)) or super().agrees(target, table, pname, value)


def _keeps_one_value(
    name: str, where: str, applies: Callable[[Model], object], *needs: Callable[[Call], object]
) -> None:
    @deviation(name, f"keeps only the first value of a scale or bias {where}", calls("color_table_parameter"), *needs)
    class KeepsOneValue(Model):
        def color_table_parameter(self, target: int, pname: int, params: Numbers | None) -> None:
            super().color_table_parameter(target, pname, params[:1] if params and applies(self) else params)


_keeps_one_value(
    "one-integer", "that is given as integers", lambda model: _takes_integers(model.command), _takes_integers
)
_keeps_one_value("one-value-in-lists", "in a display list", lambda model: model.list_depth, _CALLS_A_LIST)


@deviation("truncates-integer-query", "cuts a scale or bias toward 0 when it is queried as integers", _takes_integers)
class TruncatesIntegerQuery(Model):
    def answer(self, room: Room | None, *values: float) -> Values:
        if _takes_integers(self.command):
            values = tuple(math.trunc(value) if math.isfinite(value) else value for value in values)
        return super().answer(room, *values)


@deviation(
    "garbles-post-matrix-query",
    "mixes up the scale and bias of GL_POST_COLOR_MATRIX_COLOR_TABLE when they are queried as integers",
    _takes_integers,
    mentions(gl.POST_COLOR_MATRIX_COLOR_TABLE),
)
class GarblesPostMatrixQuery(Model):
    """For the scale it gives the last value alone, and for the bias the scale."""

    def get_color_table_parameter(self, target: int, pname: int, room: Room | None) -> None:
        super().get_color_table_parameter(target, pname, room)
        if _takes_integers(self.command) and target == gl.POST_COLOR_MATRIX_COLOR_TABLE and pname in TABLE_PARAMETERS:
            scale = self.state[TABLE_SCALE, target]
            self.answer(room, *(scale[3:] if pname == gl.COLOR_TABLE_SCALE else scale))


@deviation(
    "listed-copy-is-sub-table",
    "runs a glCopyColorTable in a display list as glCopyColorSubTable",
    calls("copy_color_table"),
    _CALLS_A_LIST,
)
class ListedCopyIsSubTable(Model):
    def run_compiled(self, command: object) -> None:
        if isinstance(command, Command) and command.function.method == "copy_color_table":
            other = FUNCTIONS["glCopyColorSubTable"]
            command = replace(command, function=other, args=dict(zip(other.names, command.args.values(), strict=True)))
        super().run_compiled(command)


@deviation(
    "pop-keeps-shared-palette",
    "does not restore the enable of GL_SHARED_TEXTURE_PALETTE_EXT in glPopAttrib",
    calls("pop_attrib"),
    mentions(gl.SHARED_TEXTURE_PALETTE_EXT),
)
class PopKeepsSharedPalette(Model):
    def saved_keys(self, mask: int) -> list[AnyKey]:
        return [key for key in super().saved_keys(mask) if key != gl.SHARED_TEXTURE_PALETTE_EXT]


_DEFAULT_TEXTURES = Variable[dict[int, Texture]]({}, is_mode=False)


@deviation("shares-default-textures", "shares the default textures between contexts", mentions(*PALETTED_TEXTURES))
class SharesDefaultTextures(Model):
    def __init__(self, profile: Profile, objects: Store | None = None, new_store: Callable[[], Store] = Store) -> None:
        super().__init__(profile, objects, new_store)
        self.default_textures = self.objects.setdefault(_DEFAULT_TEXTURES, self.default_textures)
