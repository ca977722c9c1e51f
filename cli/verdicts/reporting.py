"""What the comparing verbs do with their reports."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ...formats.errors import LutraceError
from ...replayer.compare.report import Report
from ...replayer.reports import plain
from ..display import terminal
from ..files import outputs, overwriting
from ..files.overwriting import Planned
from ..files.suffixes import Content
from ..processes.worker import Breakdown

if TYPE_CHECKING:
    from ...replayer.conformance.scorecard import Suite

_MOST_SHOWN = 25
_FORMS = {"json": Content.JSON, "junit": Content.JUNIT, "html": Content.HTML}


class _Unfinished(Report):
    """The work on a trace broke down. Unlike a mistyped name, that is news for a report file."""


def troubled(trace: str, driver: str, error: LutraceError) -> Report:
    if isinstance(error, Breakdown):
        return _Unfinished(trace, driver, trouble=f"{trace}: {error}")
    return Report(trace, driver, trouble=str(error))


class Conclusion:
    """Made before the work, so that a bad baseline or a dangerous output fails at once."""

    def __init__(
        self,
        options: argparse.Namespace,
        inputs: Sequence[str],
        others: Sequence[Planned] = (),
        is_partial: bool = False,
    ) -> None:
        """`others` are files that the verb writes by itself. A partial run finds no baseline entry stale."""
        self._options, self._inputs, self._is_partial = options, inputs, is_partial
        self._files = [
            Planned(f"--{form}", name, content) for form, content in _FORMS.items() if (name := getattr(options, form))
        ]
        self._planned = [*others, *self._files]
        self._update = options.update_baseline or bool(options.accept)
        self._failures: list[str] = []
        self._baseline = None
        baseline = options.baseline
        self._vet(inputs, baseline)
        if baseline:
            from ...replayer.baselines import Baseline

            self._baseline = Baseline(baseline, missing_ok=self._update)

    def _vet(self, inputs: Sequence[str], baseline: str | None) -> None:
        if not baseline:
            if self._update:
                raise LutraceError(
                    f"{'--accept' if self._options.accept else '--update-baseline'} needs --baseline FILE"
                )
            overwriting.vet(self._planned, inputs)
        elif outputs.is_standard_output(baseline):
            raise LutraceError(f"--baseline needs a file, not {baseline}")
        elif self._update:
            overwriting.vet([Planned("--baseline", baseline, Content.BASELINE), *self._planned], inputs)
        else:
            overwriting.vet(self._planned, [*inputs, baseline])

    def conclude(self, reports: list[Report], tell: Callable[[], None], suite: "Suite | None" = None) -> int:
        """Gives the exit status. `tell` prints, and comes last because its reader may leave early, as `head` does."""
        self._apply_baseline(reports)
        files = sorted(self._worth_writing(reports), key=lambda file: outputs.is_standard_output(file.name))
        try:
            for file in files:
                self._write(file, reports, suite)
            with outputs.talking_beside(*(each.name for each in self._planned)):
                tell()
        finally:
            for failure in self._failures:
                terminal.complain(failure)
        return 2 if self._failures else max(report.status for report in reports)

    def _apply_baseline(self, reports: list[Report]) -> None:
        if not self._baseline:
            return
        if self._update and not all(report.trouble for report in reports):
            try:
                self._baseline.update(reports, self._options.accept or ())
            except LutraceError as error:  # the reports must not call known what no file lists
                self._failures.append(str(error))
                return
        self._baseline.apply(reports)
        if self._is_partial:
            for report in reports:
                report.stale.clear()

    def _worth_writing(self, reports: list[Report]) -> list[Planned]:
        """A run that read nothing leaves earlier reports as they are."""
        if any(not report.trouble or report.calls or isinstance(report, _Unfinished) for report in reports):
            return self._files
        return [file for file in self._files if outputs.is_standard_output(file.name) or not os.path.isfile(file.name)]

    def _rendered(self, content: Content, reports: list[Report], suite: "Suite | None") -> str:
        if content is Content.HTML:
            from ...replayer.reports import html
            from .origin import origin_of

            return html.render(reports, origin_of(self._options, self._inputs, suite))
        from ...replayer.reports import json_report, junit

        return junit.render(reports) if content is Content.JUNIT else json_report.render(reports)

    def _write(self, file: Planned, reports: list[Report], suite: "Suite | None") -> None:
        """A report that fails does not cost the others."""
        try:
            outputs.write_text(file.name, self._rendered(file.content, reports, suite))
        except LutraceError as error:
            self._failures.append(str(error))
        except MemoryError:
            self._failures.append(f"cannot write {file.name}: out of memory")
        except BrokenPipeError as error:
            if outputs.is_standard_output(file.name):
                raise
            self._failures.append(f"cannot write {file.name}: {error.strerror}")


def show(report: Report) -> None:
    if report.trouble:
        names = "|".join(map(re.escape, (report.trace, *report.trace.split(" and "))))  # a diff has two
        named = re.search(rf"(^|\s)({names})[:\s]", report.trouble)
        terminal.complain(report.trouble if named else f"{report.trace}: {report.trouble}")
        return
    terminal.say(plain.title(report), terminal.BOLD)
    for line in plain.body_lines(report, _MOST_SHOWN):
        terminal.say(f"  {line}", terminal.CYAN if line.startswith(("  cause", "  pattern")) else "")
    terminal.say(f"  {report.summary}", terminal.STATUS_COLORS[report.status])
