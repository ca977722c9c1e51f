"""Counts what was compared, and lists what was not judged."""

from collections.abc import Iterable
from itertools import islice

from ....formats import describe
from ....formats.extensions import extension_of, is_table_call
from ....formats.gl.signatures import Role
from ....formats.trace import Call, Context
from ...reference import Doubt, Machine
from ..report import MOST_UNJUDGED, Report, Unjudged, UnjudgedCall
from .numbering import Numbering


class Tally:
    def __init__(self, report: Report, machine: Machine, numbering: Numbering) -> None:
        self._report, self._machine, self._numbering = report, machine, numbering
        self._unjudged: dict[str, Unjudged] = {}
        self._some_emulated = self._some_from_a_driver = False

    def made(self, call: Call, times: int) -> None:
        self._report.calls += times
        if call.function.role is Role.TEXELS and call.error is not None:
            self._report.draws += times
            self._report.draws_read_back += times * (call.out is not None)
        if is_table_call(call):
            self._report.table_calls += times

    def compared(self, call: Call, times: int, other: Context | None = None) -> None:
        """`other` is the context of the result that it was compared with, in a diff."""
        self._report.compared += times
        if isinstance(call.out, bytes) and not call.error:
            self._report.read_backs += times
        if not self._some_from_a_driver and (extension := extension_of(call)) and is_table_call(call):
            drivers = [each.driver for each in (self._machine.settings[call.context], other) if each]
            if all(driver and extension in driver.emulated for driver in drivers):
                self._some_emulated = True
            else:
                self._some_from_a_driver = True

    def not_judged(self, call: Call, doubt: Doubt, times: int, positions: Iterable[int]) -> None:
        """Calls of one shape. Their `positions` are looked at only while they may be among the first."""
        self._report.not_judged += times
        unjudged = self._unjudged.setdefault(doubt.reason, Unjudged(doubt.reason))
        unjudged.count += times
        origin = self._numbering.earlier_index(doubt.origin)
        for index in map(self._numbering.index, islice(positions, MOST_UNJUDGED)):
            if len(unjudged.calls) == MOST_UNJUDGED and index >= unjudged.calls[-1].index:
                break
            signature = describe.signature(call)
            unjudged.calls.append(UnjudgedCall(call.context, index, call.name, signature, call.is_probe, origin))
            unjudged.calls.sort(key=lambda each: (each.index, each.probe))
            del unjudged.calls[MOST_UNJUDGED:]

    def conclude(self) -> None:
        self._report.unjudged = sorted(self._unjudged.values(), key=lambda each: (each.calls[0].index, each.reason))
        self._report.only_emulated = self._some_emulated and not self._some_from_a_driver
