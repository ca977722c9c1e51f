"""One known difference, or a kind of them."""

import re
from dataclasses import asdict, dataclass, replace
from typing import Any

from ..compare.report import RECORDED, Difference, Report
from ..drivers.backends import BACKENDS
from ..reference.deviations import cause_wording
from .renamed import former_patterns, was_unexplained, wordings

UNKNOWN = "unknown"  # as a cause or a pattern
DIFF = "diff"  # as `via`
WAYS = (RECORDED, DIFF, "reference", *BACKENDS)
_MOST_STARS = 3
_FACTS = ("context", "index", "call", "kind", "symptom", "arguments", "loaded_by", "detail")
_PINS = ("context", "index", "consequences")  # which single out one occurrence


@dataclass(frozen=True, kw_only=True)
class Entry:
    """It covers the differences that agree with all that it gives. docs/ci.md describes the keys."""

    driver: str
    via: str | None = None
    reason: str
    trace: str | None = None
    context: int | None = None
    index: int | None = None
    call: str | None = None
    arguments: str | None = None
    loaded_by: str | None = None
    kind: str | None = None
    symptom: str | None = None
    cause: str | tuple[str, ...] | None = None
    pattern: str | None = None
    detail: str | None = None
    consequences: int | None = None
    then: tuple[str, ...] | None = None
    results: tuple[str, ...] | None = None

    @property
    def keys(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    @property
    def causes(self) -> tuple[str, ...]:
        return (self.cause,) if isinstance(self.cause, str) else self.cause or ()

    def covers_all_like(self, difference: Difference) -> bool:
        """For one that it covers: whether that holds for those of its kind that a report has no room for."""
        return all(getattr(self, key) is None for key in _PINS) and (self.detail is None or difference.is_about_errors)

    def is_for_driver_of(self, report: Report) -> bool:
        identity, name, via = report.identity, self.driver.casefold(), _via(report)
        if (self.via or via).casefold() != via:
            return False
        if name == report.driver.casefold():
            return True
        described = f"{identity.vendor} {identity.renderer} {identity.version}" if identity else ""
        if self.driver in WAYS and self.driver != via:  # "osmesa" is a back end, though "OSMesa" be in a renderer
            return self.driver in described
        renderer = _renderer(report).casefold()
        if self.via is not None and name in renderer:  # "Rage" and "Rage Pro" are two drivers
            return name == renderer
        return name in described.casefold()

    def covers(self, difference: Difference, report: Report) -> bool:
        if not self._has_cause_of(difference) or not self._has_pattern_of(difference):
            return False
        if not self._allows_consequences(difference.consequence_count, report):
            return False
        if self.then is not None and not difference._followed_by.issubset(self.then):
            return False
        if self.results is not None and not difference.unexplained_results.issubset(self.results):
            return False
        return all(getattr(self, key) in (None, getattr(difference, key)) for key in _FACTS)

    def _allows_consequences(self, count: int, report: Report) -> bool:
        """How many there are in a replay depends on the probes, so fewer will do there."""
        if self.consequences is None:
            return True
        return count == self.consequences if report.driver == RECORDED else count <= self.consequences

    def _has_cause_of(self, difference: Difference) -> bool:
        if self.cause is None:
            return True
        if UNKNOWN in self.causes and (not difference.cause or was_unexplained(difference)):
            return True
        # An entry may have been written when the trace lacked the results that narrow or contradict its cause.
        each_set = list(filter(None, (difference.deviations, difference._withdrawn)))
        in_words = filter(None, (difference.cause, *map(cause_wording, each_set)))
        if any(not wordings(cause).isdisjoint(self.causes) for cause in in_words):
            return True
        return any(set(names) <= set(self.causes) for names in each_set)

    def _has_pattern_of(self, difference: Difference) -> bool:
        if self.pattern is None:
            return True
        if self.pattern == UNKNOWN:  # stray values may look like one of the others
            return difference._lasting_pattern is None or was_unexplained(difference)
        beginning = ".*".join(map(re.escape, self.pattern.split("*", _MOST_STARS)))
        return any(re.match(beginning, each) for each in (difference.pattern, *former_patterns(difference)) if each)

    def loosened(self) -> "Entry":
        """What is left of it when a program is recorded again."""
        loose = replace(self, context=None, index=None, arguments=None, loaded_by=None, detail=None)
        return replace(loose, consequences=None, then=None, results=None)


def entry_for(difference: Difference, report: Report, trace: str) -> Entry:
    """It covers all differences of that kind, wherever they stand in the trace."""
    entry = Entry(
        driver=_renderer(report) or report.driver, via=_via(report), reason=first_reason(difference), trace=trace
    )
    of_kind = replace(entry, kind=difference.kind, symptom=difference.symptom)
    of_call = replace(of_kind, call=difference.call, arguments=difference.arguments or None)
    if difference.is_change:  # which is the program's doing, on any driver
        return replace(of_call, driver=RECORDED)
    if difference.kind == "extension":
        return of_kind
    if names := difference.deviations:
        return replace(entry, cause=names if len(names) > 1 else names[0])
    if difference._lasting_pattern:
        return replace(entry, pattern=difference._lasting_pattern)
    return replace(
        of_call,
        loaded_by=difference.loaded_by,
        cause=UNKNOWN,
        pattern=UNKNOWN if difference.kind == "output" else None,
        detail=difference.detail if difference.is_about_errors else None,
    )


def with_consequences(entry: Entry, differences: list[Difference]) -> Entry:
    """It allows the kinds that are folded under these differences and their unexplained results, and no others."""
    if entry.kind in ("extension", "crash"):  # which have none
        return entry
    then = {kind for each in differences for kind in each._followed_by}
    results = {result for each in differences for result in each.unexplained_results}
    return replace(entry, then=tuple(sorted(then)), results=tuple(sorted(results)))


def first_reason(difference: Difference) -> str:
    if difference.kind == "extension":
        return f"the driver {difference.symptom}"
    return difference.cause or difference.pattern or "not explained yet"


def _via(report: Report) -> str:
    """Without the path of a library, which changes from one machine to the next."""
    return DIFF if report.first_trace is not None else report.driver.partition(":")[0]


def _renderer(report: Report) -> str:
    """Without details such as LLVM's version, likewise."""
    return report.identity.renderer.partition(" (")[0].strip() if report.identity else ""
