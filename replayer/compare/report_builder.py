"""Collects differences into a report, with each consequence under its root."""

from collections import deque
from collections.abc import Iterable

from ...formats import describe
from ...formats.extensions import is_table_call
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Driver, Run
from ..reference import Machine, Outcome, Stretch
from .call_against_reference import Fault, errors_wording, observed
from .report import MOST_DIFFERENCES, Difference, Evidence, Report, StreamRow
from .state_summary import state_of

Link = tuple[int, object]  # a context, and something in it that went wrong

_STREAM_ROWS = 12
_MOST_EVIDENCE = 200


class Findings:
    def __init__(self, report: Report, machine: Machine, probes_count: bool = True) -> None:
        self.report = report
        self.missing: list[str] = []
        self._machine = machine
        self._probes_count = probes_count
        self._uncounted = 0
        self._indices: dict[int, int] = {}  # of recent loads, by position, where probes do not count
        self._recent: deque[tuple[int, Call, Outcome]] = deque(maxlen=_STREAM_ROWS)
        self._roots: dict[Link, Difference] = {}

    def count(self, call: Call, position: int, outcome: Outcome) -> None:
        """Takes note of a call, before any fault of it is added."""
        self.report.calls += 1
        self.report.table_calls += is_table_call(call)
        if not self._probes_count:
            self._note_indices(position, [call.added == "probe"])
        self._recent.append((position - self._uncounted, call, outcome))

    def count_stretch(self, stretch: Stretch, position: int) -> None:
        """Takes note of calls without a fault. The first is at `position`."""
        self.report.calls += len(stretch)
        self.report.table_calls += sum(times for effect, times in stretch.counts.items() if is_table_call(effect.shape))
        earlier, latest = stretch.effects[:-_STREAM_ROWS], stretch.effects[-_STREAM_ROWS:]
        if not self._probes_count:
            self._note_indices(position, [effect.shape.added == "probe" for effect in earlier])
        for at, effect in enumerate(latest, position + len(earlier)):
            if not self._probes_count:
                self._note_indices(at, [effect.shape.added == "probe"])
            self._recent.append((at - self._uncounted, effect.shape, effect.outcome))

    def _note_indices(self, first: int, are_probes: list[bool]) -> None:
        for position, is_probe in enumerate(are_probes, first):
            if is_probe:
                self._uncounted += 1
            elif self._uncounted:
                self._indices[position] = position - self._uncounted
                if len(self._indices) > 1 << 16:
                    self._indices = dict(list(self._indices.items())[1 << 15 :])

    def count_rounds(self, run: Run, judged: Iterable[bool]) -> None:
        """Takes note of rounds without a fault. `judged` tells of each call in a round."""
        self.report.calls += len(run)
        for call, each in zip(run.pattern, judged, strict=True):
            if is_table_call(call):
                self.report.table_calls += run.times
            if observed(call):
                self.tally(call, each, run.times)

    def tally(self, call: Call, judged: bool, times: int) -> None:
        if judged:
            self.report.compared += times
            if isinstance(call.out, bytes) and not call.error:
                self.report.read_backs += times
        else:
            self.report.not_judged += times

    def add(self, call: Call, position: int, outcome: Outcome, fault: Fault) -> None:
        origin = outcome.origin if fault.kind == "output" else None
        difference = Difference(
            call.context,
            position - self._uncounted,
            call.name,
            fault.kind,
            describe.signature(call),
            fault.detail,
            self._machine.settings[call.context].label,
            call.added == "probe",
            self._index_of(origin),
            _position=position,
        )
        inherits, bequeaths = self._links(call, position, outcome, fault)
        root = next((self._roots[key] for key in inherits if key in self._roots), None)
        if root:
            root.absorb(difference)
        elif len(self.report.differences) < MOST_DIFFERENCES:
            root = difference
            self.report.differences.append(difference)
            if len(self.report.differences) <= _MOST_EVIDENCE:
                model = self._machine.model(call.context)
                difference._evidence = Evidence(fault.pictures, self._stream(call.context), state_of(model))
        else:
            self.report.unlisted += 1
            return
        if len(self._roots) < 1 << 16:
            self._roots.update(dict.fromkeys(bequeaths, root))

    def add_missing(self, call: Call, position: int, outcome: Outcome, prefix: str = "") -> None:
        """However many calls need extensions that the driver lacks, that is one finding."""
        if outcome.missing is None or outcome.missing in self.missing:
            return
        self.missing.append(outcome.missing)
        needing = "it" if len(self.missing) == 1 else "them"
        detail = f"{prefix}the driver lacks {', '.join(self.missing)}; no call that needs {needing} is judged"
        if finding := next((each for each in self.report.differences if each.kind == "extension"), None):
            finding.detail = detail
        else:
            self.add(call, position, outcome, Fault("extension", detail))

    def _index_of(self, position: int | None) -> int | None:
        if position is None or not self._uncounted:
            return position
        return self._indices.get(position, position if len(self._indices) < 1 << 15 else None)

    def _links(self, call: Call, position: int, outcome: Outcome, fault: Fault) -> tuple[list[Link], list[Link]]:
        """What a difference may follow from, and what later ones may follow it by."""
        context = call.context
        if fault.kind in ("extension", "calls"):
            return [], []
        if call.function.role is Role.GET_ERROR:
            return [(context, "error")], []
        if fault.kind == "error":
            again = (context, (call.name, fault.detail, describe.signature(call)))
            # A load that should have failed leaves the reference with the table of an earlier one.
            target = call.named.get("target", 0)
            kept = self._machine.model(context).table(target).origin if call.function.role is Role.TABLE else None
            bequeaths: list[Link] = [again, (context, "error"), (context, position)]
            if not call.function.outputs:
                bequeaths.append((context, ("table", target, kept)))
            return [again], bequeaths
        table = (context, ("table", call.named.get("target"), outcome.origin))
        if outcome.origin is None or fault.kind != "output":
            return [table], []
        same_load = (context, outcome.origin)
        return [table, same_load], [same_load]

    def _stream(self, context: int) -> list[StreamRow]:
        return [_row(index, call, outcome) for index, call, outcome in self._recent if call.context == context]

    def conclude(self, driver: Driver | None) -> Report:
        report = self.report
        if driver and driver.emulated:
            names = describe.printable(", ".join(driver.emulated))
            report.notes.append(f"emulated by lutrace ({names}): these results tell nothing about a driver")
        if not report.differences:
            if not report.table_calls:
                report.trouble = "nothing was compared: the trace has no color-table calls"
            elif not report.compared:
                report.trouble = "nothing was compared: the trace holds no results to judge; replay it on a driver"
        return report


def _row(index: int, call: Call, outcome: Outcome) -> StreamRow:
    returns_error = call.function.role is Role.GET_ERROR
    allowed, seen = (outcome.allowed_rets, call.ret) if returns_error else (outcome.allowed_errors, call.error)
    expected = errors_wording(allowed) if allowed is not None else "not judged"
    actual = "not observed" if seen is None else errors_wording(frozenset({seen}))
    differs = bool(call.crash) or (allowed is not None and seen is not None and seen not in allowed)
    return StreamRow(index, describe.signature(call), expected, describe.printable(call.crash or actual), differs)
