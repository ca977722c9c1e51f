"""Applies a baseline's entries to the reports of a run, and brings them up to date."""

import functools
import os
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from ...formats.errors import LutraceError, suggestion
from ...formats.files.output import PathLike, updating
from ..compare.grouping import groups_of
from ..compare.report import Difference, Report
from ..reference.deviations import CATALOG
from .entries import DIFF, Entry, entry_for, first_reason, with_consequences
from .reading import entries_in, read_text
from .renamed import was_unexplained

Found = tuple[Report, Difference]


class Baseline:
    def __init__(self, path: PathLike, missing_ok: bool = False) -> None:
        self.path = Path(path)
        self._text = "" if missing_ok and not self.path.exists() else read_text(self.path)
        self.entries = entries_in(self._text, self.path)
        self._trace_name = functools.cache(self._relative_name)  # asked for each entry and report

    def _relative_name(self, trace: str) -> str:
        if not Path(trace).exists():
            return trace
        path, folder = Path(trace).resolve(), self.path.resolve().parent
        if Path(path.anchor) != Path(folder.anchor):  # no relative path leads to another drive
            return path.as_posix()
        return Path(os.path.relpath(path, folder)).as_posix()

    def _name_of(self, report: Report) -> str:
        """A diff goes by its first trace, since the second is a new recording each time."""
        return self._trace_name(report.first_trace or report.trace)

    def _reports_for(self, entry: Entry, reports: list[Report], any_trace: bool = False) -> list[Report]:
        named = None if entry.trace is None else Path(entry.trace.replace("\\", "/"))  # on Windows, equal in any case
        return [
            report
            for report in reports
            if not report.trouble
            and (any_trace or named in (None, Path(self._name_of(report))))
            and entry.is_for_driver_of(report)
        ]

    def _covered(self, entry: Entry, reports: list[Report]) -> list[Found]:
        """A change that is known by its digest is the same one in any pair of recordings."""
        reports = self._reports_for(entry, reports, any_trace=entry.via == DIFF and bool(entry.results))
        return [(report, each) for report in reports for each in report.differences if entry.covers(each, report)]

    def apply(self, reports: Iterable[Report], whole_run: bool = True) -> None:
        """Marks the known differences, and the entries for these traces and drivers that none matched.

        An entry that names no trace can be found stale only by a `whole_run`.
        """
        reports = list(reports)
        for entry in self.entries:
            covered = self._covered(entry, reports)
            for _, difference in covered:
                difference.known = difference.known or entry.reason
                difference._unlisted_are_known |= entry.covers_all_like(difference)
            tested = self._reports_for(entry, reports) if whole_run or entry.trace else []
            if tested and not covered and not _covers_one_since_folded(entry, tested):
                tested[0].stale.append(_staleness(entry))

    def update(self, reports: list[Report], only: Collection[int] = ()) -> None:
        """Rewrites the entries for these traces and drivers. Other entries stay, and so do reasons and comments.

        With `only`, it just adds entries for the groups of differences at those calls.
        """
        with updating(self.path) as output:
            # A job that runs beside this one may have updated it.
            if self.path.is_file() and (text := read_text(self.path)) != self._text:
                self._text, self.entries = text, entries_in(text, self.path)
            self._edit(_with_only(reports, only) if only else reports, adds_only=bool(only))
            output.file.write(self._text.encode(errors="backslashreplace"))

    def _edit(self, reports: list[Report], adds_only: bool) -> None:
        from .editing import edited  # whose library only an update needs

        wanted = self._wanted(reports)
        replacements: list[Entry | None] = []
        taken: dict[Entry, set[str]] = {}  # the reasons that each wanted entry has been given
        for entry in self.entries:
            if not adds_only and self._reports_for(entry, reports) and not self._covered(entry, reports):
                replacements.append(self._successor(entry, wanted, taken))
            else:
                replacements.append(entry)
        self._text = edited(self._text, replacements, [entry for entry in wanted if entry not in taken])
        self.entries = entries_in(self._text, self.path)

    def _wanted(self, reports: list[Report]) -> dict[Entry, list[Found]]:
        """New entries, each with the differences that only it would cover."""
        known = {
            id(difference)
            for entry in self.entries
            for _, difference in self._covered(entry, reports)
            if entry.covers_all_like(difference) or not difference.unlisted
        }
        wanted: dict[Entry, list[Found]] = {}
        for report in (report for report in reports if not report.trouble):
            for difference in (each for each in report.differences if id(each) not in known):
                entry = entry_for(difference, report, self._name_of(report))
                wanted.setdefault(entry, []).append((report, difference))
        return {with_consequences(entry, [each for _, each in found]): found for entry, found in wanted.items()}

    def _successor(self, stale: Entry, wanted: dict[Entry, list[Found]], taken: dict[Entry, set[str]]) -> Entry | None:
        """The new entry for what a stale one was about, with that one's reason."""
        loose = stale.loosened()
        candidates = [
            (entry, difference)
            for entry, found in wanted.items()
            for report, difference in found
            if loose.covers(difference, report) and self._reports_for(loose, [report])
        ]

        def distance(candidate: tuple[Entry, Difference]) -> tuple[object, ...]:
            entry, difference = candidate
            unequal = sum(getattr(stale, key) != getattr(difference, key) for key in ("context", "detail", "arguments"))
            return unequal, entry in taken, abs((stale.index or 0) - difference.index)

        if not candidates:
            return None
        entry, difference = min(candidates, key=distance)
        reasons = taken.setdefault(entry, set())
        if stale.reason in reasons or (reasons and stale.reason == first_reason(difference)):
            return None
        reasons.add(stale.reason)
        return replace(entry, reason=stale.reason)


def _with_only(reports: list[Report], calls: Collection[int]) -> list[Report]:
    if missing := set(calls) - {each.index for report in reports for each in report.differences}:
        raise LutraceError(f"the report lists no difference at call {min(missing)} to accept")

    def chosen(report: Report) -> list[Difference]:
        groups = (group.differences for group in groups_of(report.differences))
        return [each for group in groups if any(one.index in calls for one in group) for each in group]

    return [replace(report, differences=chosen(report)) for report in reports]


def _covers_one_since_folded(entry: Entry, reports: list[Report]) -> bool:
    """A difference that had an entry of its own may now stand under another with its cause."""
    folded = ((each, report) for report in reports for root in report.differences for each in root.consequences)
    return any(was_unexplained(each) and entry.covers(each, report) for each, report in folded)


def _staleness(entry: Entry) -> str:
    keys = entry.keys | {"cause": ", ".join(entry.causes)} if entry.causes else entry.keys
    if entry.then is not None:
        keys["then"] = f"only {' or '.join(entry.then)}" if entry.then else "nothing else"
    given = ", ".join(
        f"{key} {value}" for key, value in keys.items() if key not in ("driver", "via", "trace", "detail", "results")
    )
    hints = (suggestion(cause, CATALOG) for cause in entry.causes if cause not in CATALOG and " " not in cause)
    return f"no longer occurs: {given}{next(hints, '')}"
