"""What the comparing verbs do with their reports."""

import argparse
import importlib
import os

from ..formats.errors import LutraceError
from ..formats.files.output import write_text
from ..replayer.compare.report import Report
from ..replayer.reports import plain
from . import terminal

_MOST_SHOWN = 25
_RENDERERS = {"json": "json_report", "junit": "junit", "html": "html"}


class Conclusion:
    """Made before the work, so that a bad baseline fails at once."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self._update = getattr(options, "update_baseline", False)
        self._baseline = None
        if getattr(options, "baseline", None):
            from ..replayer.compare.baseline import Baseline

            self._baseline = Baseline(options.baseline, missing_ok=self._update)
        elif self._update:
            raise LutraceError("--update-baseline needs --baseline FILE")

    def apply_baseline(self, reports: list[Report]) -> None:
        if self._baseline:
            if self._update and not all(report.trouble for report in reports):
                self._baseline.update(reports)
            self._baseline.apply(reports)

    def write_files(self, reports: list[Report]) -> int:
        """Gives the exit status. A run that read nothing leaves earlier reports as they are."""
        worthless = all(report.trouble and not report.calls for report in reports)
        for form, module in _RENDERERS.items():
            if (path := getattr(self._options, form)) and not (worthless and os.path.exists(path)):
                write_text(path, importlib.import_module(f"..replayer.reports.{module}", __package__).render(reports))
        return max(report.status for report in reports)


def show(report: Report) -> None:
    if report.trouble:
        terminal.complain(report.trouble if report.trace in report.trouble else f"{report.trace}: {report.trouble}")
        return
    terminal.say(plain.title(report), "1")
    for line in plain.body_lines(report, _MOST_SHOWN):
        terminal.say(f"  {line}", "36" if line.startswith("  cause") else "")
    terminal.say(f"  {report.summary}", terminal.STATUS_COLORS[report.status])
