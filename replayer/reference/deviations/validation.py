"""Deviations in which calls fail, how, and what a failed call leaves behind."""

from dataclasses import replace

from ....formats import gl
from ....formats.gl.pixels import COLOR_FORMATS, KNOWN_FORMATS, LAYOUTS, TYPES
from ....formats.gl.signatures import Function, Role
from ....formats.gl.targets import PALETTE_TARGETS, PROXIES, SCALED_TABLES, TABLE_SIZES, TABLE_TARGETS
from ....formats.trace import Argument, Call, Offset
from ..commands.core import ERRORS, Command, Stop
from ..commands.storage import Access, Payload
from ..model import Model
from ..pixels import doubts
from ..pixels.image import Lazy
from ..store import VariableArray
from ..table import Table
from .catalog import deviation
from .needs import COPIES, calls, mentions, of_size


def _legal(format: int, type: int) -> bool:
    return format in COLOR_FORMATS and (format, type) in LAYOUTS


def _has_bad_layout(call: Call) -> bool:
    args = call.named
    return call.function.role is Role.TABLE and "format" in args and not _legal(args["format"], args["type"])


def _has_offset(call: Call) -> bool:
    return any(isinstance(arg, Offset) for arg in call.args)


def _may_have_failed(call: Call) -> bool:
    return call.error != gl.NO_ERROR


@deviation("accepts-index-and-depth", "accepts index, depth and stencil pixels as table entries", _has_bad_layout)
class AcceptsIndexAndDepth(Model):
    def check_entry_layout(self, target: int, format: int, type: int) -> None:
        if format not in (gl.COLOR_INDEX, gl.DEPTH_COMPONENT, gl.STENCIL_INDEX) or type not in TYPES:
            super().check_entry_layout(target, format, type)


@deviation("bad-layout-is-operation", "raises GL_INVALID_OPERATION for a bad format or type", _has_bad_layout)
class BadLayoutIsOperation(Model):
    def check_entry_layout(self, target: int, format: int, type: int) -> None:
        self.error_if(not _legal(format, type), gl.INVALID_OPERATION)


@deviation("unchecked-read-back", "does not check the format and type of glGetColorTable", _has_bad_layout)
class UncheckedReadBack(Model):
    def get_color_table(self, target: int, format: int, type: int, room: Argument) -> None:
        if _legal(format, type) or target not in TABLE_TARGETS:
            super().get_color_table(target, format, type, room)
        else:
            self.settle()
            self.leave_output_undefined(doubts.OTHER_LAYOUT)


@deviation(
    "empty-sub-table-is-value", "raises GL_INVALID_VALUE for a sub-table of count 0", of_size(lambda count: count == 0)
)
class EmptySubTableIsValue(Model):
    def check_range(self, target: int, start: int, count: int) -> None:
        self.error_if(count == 0, gl.INVALID_VALUE)
        super().check_range(target, start, count)


@deviation("accepts-misaligned-offset", "accepts a misaligned buffer offset", _has_offset)
class AcceptsMisalignedOffset(Model):
    def check_access(self, access: Access | None, needed: bool = True) -> None:
        super().check_access(access and replace(access, misaligned=False), needed)


@deviation(
    "accepts-any-width", "accepts a width that is not a power of two", of_size(lambda width: width & (width - 1))
)
class AcceptsAnyWidth(Model):
    def check_width(self, target: int, internalformat: int, width: int) -> None:
        super().check_width(target, internalformat, 1 << (width - 1).bit_length() if width > 0 else width)


@deviation("failed-load-changes-table", "lets a failed call change the table", _may_have_failed)
class FailedLoadChangesTable(Model):
    def color_table(self, target: int, internalformat: int, width: int, format: int, type: int, data: Payload) -> None:
        try:
            super().color_table(target, internalformat, width, format, type, data)
        except Stop:
            if self.call.error == gl.NO_ERROR:  # the driver accepted it, which is another fault
                raise
            if target in TABLE_TARGETS and internalformat in KNOWN_FORMATS and 0 <= width <= self.profile.largest_table:
                readable = data.access in (None, Access()) and format in COLOR_FORMATS
                reached = data if readable else Payload(data.shape)
                self.define(target, internalformat, width, Lazy(lambda: self.unpacked(reached)))
            raise


_PROXY_BEFORE = VariableArray[Table | None](None)


@deviation("failed-proxy-keeps-sizes", "keeps the component sizes after a failed proxy", mentions(*PROXIES))
class FailedProxyKeepsSizes(Model):
    def define_proxy(self, target: int, internalformat: int, width: int) -> None:
        if (before := self.table(target)).width:
            self.state[_PROXY_BEFORE, target] = before
        super().define_proxy(target, internalformat, width)

    def agrees(self, target: int, table: Table, pname: int, value: float) -> bool:
        kept = pname in TABLE_SIZES and not table.width and self.state[_PROXY_BEFORE, target]
        return super().agrees(target, kept or table, pname, value)


@deviation("compiles-proxies", "compiles proxy loads into display lists", mentions(*PROXIES), calls("new_list"))
class CompilesProxies(Model):
    def is_compiled(self, command: Command) -> bool:
        return command.function.compiled


@deviation(
    "copies-into-proxy", "accepts a proxy as the target of a copy", mentions(*PROXIES), calls("copy_color_table")
)
class CopiesIntoProxy(Model):
    def copy_color_table(self, target: int, internalformat: int, x: int, y: int, width: int) -> None:
        if PROXIES.get(target) in SCALED_TABLES:
            self.color_table(target, internalformat, width, gl.RGBA, gl.UNSIGNED_BYTE, Payload((1, 1, width)))
        else:
            super().copy_color_table(target, internalformat, x, y, width)


@deviation(
    "copies-into-palette", "accepts a palette as the target of a copy", mentions(*PALETTE_TARGETS), calls(*COPIES)
)
class CopiesIntoPalette(Model):
    def check_copy_target(self, target: int) -> None:
        if target not in PALETTE_TARGETS:
            super().check_copy_target(target)


def _runs_after_begin(name: str, wording: str, only_copies: bool) -> None:
    @deviation(name, wording, calls("begin"))
    class RunsAfterBegin(Model):
        """It may raise the error all the same."""

        def check_between_begin_and_end(self, function: Function) -> None:
            if function.role is Role.TABLE and (function.copies or not only_copies):
                self.flag(gl.NO_ERROR, frozenset({gl.NO_ERROR, gl.INVALID_OPERATION}))
            else:
                super().check_between_begin_and_end(function)


_runs_after_begin("copies-after-begin", "runs glCopyColorTable between glBegin and glEnd", only_copies=True)
_runs_after_begin("runs-after-begin", "runs table calls between glBegin and glEnd", only_copies=False)


@deviation(
    "wrong-error-from-list", "raises the wrong error for a command in a display list", calls("call_list", "call_lists")
)
class WrongErrorFromList(Model):
    def error_if(self, condition: object, *errors: int) -> None:
        super().error_if(condition, *(sorted(ERRORS - set(errors)) if self.list_depth else errors))
