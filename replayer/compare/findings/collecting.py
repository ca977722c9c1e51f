"""Collects differences into a report, with each consequence under its root."""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Sequence

from ....formats import describe
from ....formats.gl.signatures import Role
from ....formats.trace import Call, Driver, Trace
from ...reference import Machine, Outcome, Stretch
from ..call_against_reference import errors_wording
from ..report import MOST_DIFFERENCES, Difference, Evidence, Fault, Report, StreamRow
from .call_kinds import CallKinds
from .digests import digest_of_result
from .numbering import Numbering
from .state_summary import state_of
from .tally import Tally

Link = tuple[int, object]  # a context, and something in it that went wrong

_STREAM_ROWS = 12
_MOST_EVIDENCE = 200
_SMALL_PICTURE = 4096  # components
_MOST_KINDS = 20_000
_MOST_LINKS = 1 << 16
_MOST_CHANGES, _MOST_CHANGES_WITH_STATE = 1000, 10  # kinds of them


class Findings:
    """Of the calls of `trace`, as they run on `machine`."""

    def __init__(
        self,
        report: Report,
        trace: Trace,
        machine: Machine,
        uncounted: Collection[str] = (),
        most: int = MOST_DIFFERENCES,
        settle: Callable[[], None] = lambda: None,
    ) -> None:
        """`settle` brings the machine up to the latest call, where it may lag."""
        self._settle = settle
        self.report = report
        self.missing: list[str] = []
        self._machine, self._most = machine, most
        self.numbering = Numbering(uncounted)
        self.tally = Tally(report, machine, self.numbering)
        self._kinds = CallKinds(trace)
        self._recent: deque[tuple[int, Call, Outcome]] = deque(maxlen=_STREAM_ROWS)
        self._roots: dict[Link, Difference | None] = {}  # None for one that is not listed
        self._first_of_kind: dict[Hashable, Difference] = {}
        self._first_of_change: dict[Hashable, Difference] = {}

    def count(self, call: Call, position: int, outcome: Outcome) -> None:
        """Takes note of a call, before any fault of it is added."""
        self.tally.made(call, 1)
        self.numbering.note(position, [call])
        self._recent.append((self.numbering.index(position), call, outcome))

    def count_stretch(self, stretch: Stretch, position: int) -> None:
        """Takes note of calls without a fault. The first is at `position`."""
        for effect, times in stretch.counts.items():
            self.tally.made(effect.shape, times)
        self.numbering.note(position, (effect.shape for effect in stretch.effects))
        self.note_passed(stretch, position - stretch.start, range(position, position + len(stretch)))

    def note_passed(self, stretch: Stretch, index_of_batch: int, positions: Sequence[int]) -> None:
        """Of calls without a fault, which are tallied elsewhere."""
        for position in positions[-_STREAM_ROWS:]:
            place = position - index_of_batch
            outcome = stretch.effects[place - stretch.start].outcome
            self._recent.append((self.numbering.index(position), stretch.shape_at(place), outcome))

    def described(self, call: Call, position: int, outcome: Outcome, fault: Fault) -> Difference:
        origin = outcome.origin if fault.kind == "output" else None
        setting = self._machine.settings.get(call.context)
        return Difference(
            call.context,
            self.numbering.index(position),
            call.name,
            fault.kind,
            describe.signature(call),
            fault.detail,
            setting.label if setting else None,
            call.is_probe,
            self.numbering.earlier_index(origin),
            symptom=fault.symptom,
            arguments=describe.enum_arguments(call),
            loaded_by=None if origin is None else self._kinds.at(origin),
            _result=digest_of_result(call, outcome) if fault.kind in ("output", "return") else "",
            _position=position,
        )

    def add(self, call: Call, position: int, outcome: Outcome, fault: Fault) -> Difference:
        """Lists the difference, folds it under one that it follows from, or counts it."""
        self._settle()
        difference = self.described(call, position, outcome, fault)
        self.sight(difference, fault)
        follows_from, leads_to = self._links(call, position, outcome, fault)
        if link := next((key for key in follows_from if key in self._roots), None):
            if root := self._roots[link]:
                root.lead_to(difference)
                self._note_effect(root._evidence, difference, fault)
        else:
            root = difference if self.enlist(difference) else None
            if root and self._deserves_evidence(root, fault):
                root._evidence = self._evidence(call.context, fault)
            if root and fault.kind == "output":
                self._take_draw_under(root, (call.context, ("drawn", outcome.origin)))
        if len(self._roots) >= _MOST_LINKS:
            self._roots = dict(list(self._roots.items())[_MOST_LINKS // 2 :])
        self._roots.update(dict.fromkeys(leads_to, root))
        return difference

    def _note_effect(self, evidence: Evidence, consequence: Difference, fault: Fault) -> None:
        """A wrong table means little until one sees what it does to an image."""
        has_image = evidence.effect or (evidence.pictures and evidence.pictures.is_image)
        has_room = evidence.stream and len(self.report.differences) <= _MOST_EVIDENCE
        if has_room and not has_image and fault.pictures and fault.pictures.is_image:
            evidence.effect = consequence.signature, fault.pictures

    def sight(self, difference: Difference, fault: Fault) -> None:
        if (sightings := self.report._sightings).wants_words(difference.index):
            sightings.add(difference.index, difference.message, difference.origin, difference._kind, fault.pictures)

    def sight_unlisted(self, call: Call, position: int, fault_of: Callable[[], Fault]) -> None:
        """For a change that was only counted. Its fault is worked out only if its words are wanted."""
        if self.report._sightings.wants_words(self.numbering.index(position)):
            fault = fault_of()
            self.sight(self.described(call, position, Outcome(), fault), fault)

    def _evidence(self, context: int, fault: Fault) -> Evidence:
        self._settle()
        model = self._machine.models.get(context)
        return Evidence(fault.pictures, self._stream(context), state_of(model) if model else {})

    def add_change(
        self, call: Call, position: int, fault: Fault, change: Hashable, digest: str = "", of_second: bool = False
    ) -> Difference:
        """Of the calls in a diff. Those with an equal `change` are one item, and the first shows the state."""
        difference = self.described(call, position, Outcome(), fault)
        difference._is_of_second = of_second
        if not of_second:
            self.sight(difference, fault)
        is_new = change not in self._first_of_change
        if is_new and len(self._first_of_change) < _MOST_CHANGES:
            self._first_of_change[change] = difference
        elif is_new:
            change = (difference.call, difference.arguments, difference.symptom)
            self._first_of_change.setdefault(change, difference)
        difference._change, first = change, self._first_of_change[change]
        if first is difference or len(self.report.differences) < self._most:
            self.report.differences.append(difference)
            if first is difference and len(self._first_of_change) <= _MOST_CHANGES_WITH_STATE:
                difference._evidence = self._evidence(call.context, fault)
            elif len(self._first_of_change if first is difference else self.report.differences) <= _MOST_EVIDENCE:
                difference._evidence = Evidence(fault.pictures)
        else:
            self.count_unlisted(change, position, "")
            difference._stands_under = first
        self.note_result(difference, digest)
        return difference

    def count_unlisted(self, change: Hashable, position: int, digest: str) -> Difference | None:
        """If there is no room to list such a change, gives the first like it."""
        if len(self.report.differences) < self._most or not (first := self._first_of_change.get(change)):
            return None
        self.report.unlisted += 1
        first.unlisted, first._last_unlisted = first.unlisted + 1, position
        first._more_results.update(filter(None, [digest]))
        return first

    def note_result(self, difference: Difference, digest: str) -> None:
        if difference._stands_under:
            difference._stands_under._more_results.update(filter(None, [digest]))
        difference._result = digest

    def _take_draw_under(self, root: Difference, link: Link) -> None:
        draw, listed = self._roots.get(link), self.report.differences
        if draw and not draw.unlisted and not root.is_draw and any(each is draw for each in listed[-_STREAM_ROWS:]):
            listed[:] = [each for each in listed if each is not draw]
            self._first_of_kind = {kind: each for kind, each in self._first_of_kind.items() if each is not draw}
            root.lead_to(draw)
            self._roots[link] = root

    def _deserves_evidence(self, root: Difference, fault: Fault) -> bool:
        """The first of a kind may come to stand for a group, however late it is."""
        if (listed := len(self.report.differences)) <= _MOST_EVIDENCE:
            return True
        small = not fault.pictures or fault.pictures.wrong.size <= _SMALL_PICTURE
        return small and listed <= 2 * MOST_DIFFERENCES and self._first_of_kind[root.likeness] is root

    def enlist(self, difference: Difference) -> bool:
        """Whether there was room. Past the most that are kept, there is room for the first of each kind."""
        first, listed = self._first_of_kind.get(difference.likeness), len(self.report.differences)
        if listed < (self._most if first else _MOST_KINDS):
            self.report.differences.append(difference)
            self._first_of_kind.setdefault(difference.likeness, difference)
            return True
        self.report.unlisted += 1
        if first:
            first.unlisted += 1
            first._more_results |= difference._own_results
            first._unlisted_positions.append(difference._position)
        return False

    def add_missing(self, call: Call, position: int, outcome: Outcome, prefix: str = "") -> None:
        """However many calls need extensions that the driver lacks, that is one finding."""
        if outcome.missing is None or outcome.missing in self.missing:
            return
        self.missing.append(outcome.missing)
        needing = "it" if len(self.missing) == 1 else "them"
        detail = f"{prefix}the driver lacks {', '.join(self.missing)}; no call that needs {needing} is judged"
        symptom = f"lacks {', '.join(sorted(self.missing))}"
        if finding := next((each for each in self.report.differences if each.kind == "extension"), None):
            finding.detail, finding.symptom = detail, symptom
        else:
            self.add(call, position, outcome, Fault("extension", detail, symptom=symptom))

    def _links(self, call: Call, position: int, outcome: Outcome, fault: Fault) -> tuple[list[Link], list[Link]]:
        """What a difference may follow from, and what later ones may follow it by."""
        context = call.context
        if fault.kind == "extension":
            return [], []
        if call.function.role is Role.GET_ERROR:
            return [(context, "error")], []
        if fault.kind == "error":
            again = (context, (call.name, fault.detail, describe.signature(call)))
            # A load that should have failed leaves the reference with the table of an earlier one.
            target = call.named.get("target", 0)
            kept = self._machine.model(context).table(target).origin if call.function.role is Role.TABLE else None
            leads_to: list[Link] = [again, (context, "error"), (context, position)]
            if not call.function.outputs:
                leads_to.append((context, ("table", target, kept)))
            return [again], leads_to
        table = (context, ("table", call.named.get("target"), outcome.origin))
        if outcome.origin is None or fault.kind != "output":
            return [table], []
        same_load, drawn = (context, outcome.origin), (context, ("drawn", outcome.origin))
        if call.is_probe and _is_drawn(call):  # a read-back that is wrong too says more, even if it comes later
            return [table, same_load, drawn], [drawn]
        return [table, same_load], [same_load]

    def _stream(self, context: int) -> list[StreamRow]:
        return [_row(index, call, outcome) for index, call, outcome in self._recent if call.context == context]

    def conclude(self, driver: Driver | None) -> Report:
        report = self.report
        self.tally.conclude()
        if report.draws_read_back < report.draws:
            report.notes.append(
                f"{report.draws_read_back:,} of {report.draws:,} draws were read back: the first ones, "
                "those after each new kind of history, and others as time allowed"
            )
        if driver and driver.emulated:
            names = describe.printable(", ".join(driver.emulated))
            report.notes.append(f"emulated by lutrace ({names}): these results tell nothing about a driver")
        if not report.differences:
            if not report.table_calls:
                report.trouble = "nothing was compared: the trace has no color-table calls"
            elif not report.compared:
                report.trouble = "nothing was compared: the trace holds no results to judge; replay it on a driver"
        return report


def _is_drawn(call: Call) -> bool:
    return call.function.role is Role.TEXELS or call.function.draws_pixels


def _row(index: int, call: Call, outcome: Outcome) -> StreamRow:
    returns_error = call.function.role is Role.GET_ERROR
    allowed, seen = (outcome.allowed_rets, call.ret) if returns_error else (outcome.allowed_errors, call.error)
    expected = errors_wording(allowed) if allowed is not None else "not judged"
    actual = "not observed" if seen is None else errors_wording(frozenset({seen}))
    differs = bool(call.crash) or (allowed is not None and seen is not None and seen not in allowed)
    return StreamRow(
        index, describe.signature(call), expected, describe.printable(call.crash or actual), differs, call.added
    )
