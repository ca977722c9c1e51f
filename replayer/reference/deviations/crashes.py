"""Calls that a driver does not survive. Over indirect GLX, an X error ends a program just as a signal does."""

from ....formats import gl
from ....formats.gl.pixels import FORMATS, TYPES
from ....formats.gl.signatures import Role
from ....formats.gl.targets import PROXIES
from ....formats.trace import Call
from ..commands.core import Command
from ..model import Model
from ..outcome import Outcome
from .catalog import deviation
from .needs import COPIES, SUB_TABLES, Need, calls, either, has, of_size

_SIZED_FORMATS = (*FORMATS, gl.DEPTH_COMPONENT, gl.STENCIL_INDEX, gl.INTENSITY)
_IS_NEGATIVE = of_size(lambda size: size < 0)


@deviation("crashes-on-negative-start", "crashes on a negative sub-table start", has("start", lambda start: start < 0))
class CrashesOnNegativeStart(Model):
    def check_range(self, target: int, start: int, count: int) -> None:
        self.outcome.crashes |= start < 0
        super().check_range(target, start, count)


@deviation("crashes-on-negative-width", "crashes on a negative copy width", _IS_NEGATIVE)
class CrashesOnNegativeWidth(Model):
    def run(self, command: Command) -> None:
        self.outcome.crashes |= command.function.method in COPIES and command.args["width"] < 0
        super().run(command)


@deviation("crashes-on-unloaded-table", "crashes on a sub-table of a table that was never loaded", calls(*SUB_TABLES))
class CrashesOnUnloadedTable(Model):
    def check_range(self, target: int, start: int, count: int) -> None:
        self.outcome.crashes |= count > 0 and target not in PROXIES and self.table(target).origin is None
        super().check_range(target, start, count)


def _crashes_on(name: str, what: str, *traits: Need) -> None:
    """On each table call that has all these traits, whatever the state. A GLX server cannot size their pixels."""

    def is_fatal(call: Call) -> bool:
        return call.function.role is Role.TABLE and all(trait(call) for trait in traits)

    @deviation(f"crashes-on-{name}", f"crashes on {what}", is_fatal)
    class Crashes(Model):
        def execute(self, call: Call, index: int, layers: int = 1) -> Outcome:
            outcome = super().execute(call, index, layers)
            outcome.crashes |= is_fatal(call)
            return outcome


_crashes_on(
    "negative-load", "a load of a negative number of entries", calls("color_table", "color_sub_table"), _IS_NEGATIVE
)
_crashes_on(
    "unknown-layout",
    "GL_BITMAP entries, or an unknown format or type",
    either(
        has("type", lambda type: type not in TYPES),
        has("format", lambda format: format not in _SIZED_FORMATS),
    ),
)
_crashes_on("proxy-sub-table", "a sub-table of a proxy", calls("color_sub_table"), has("target", PROXIES.__contains__))
