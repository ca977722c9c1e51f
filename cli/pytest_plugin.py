"""Traces as pytest tests, and fixtures that check a recorded block and compare two traces.

pytest loads this in every project that has lutrace installed, so it imports little until it is used.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ..replayer import Report

__all__ = ["lutrace_check", "lutrace_diff"]

_CAVEAT = "lutrace"  # the name of a test's properties, which reach the summary from other machines too


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("lutrace")
    group.addoption("--lutrace", action="store_true", help="collect .lutrace and .jsonl traces as tests")
    group.addoption(
        "--lutrace-driver", action="append", metavar="D", help="replay them on this driver; may be repeated"
    )
    group.addoption("--lutrace-baseline", metavar="FILE", help="known differences")
    group.addoption(
        "--lutrace-strict", action="store_true", help="fail on what was refused, not judged or only emulated"
    )
    group.addoption("--lutrace-allow-indirect", action="store_true", help="let glx risk a display's X server")
    parser.addini("lutrace_strict", "fail on what was refused, not judged or only emulated", type="bool")
    parser.addini("lutrace_traces", "patterns of the trace files to collect as tests", type="args")
    parser.addini("lutrace_drivers", "drivers to replay them on; `recorded` judges the recorded results", type="args")
    parser.addini("lutrace_baseline", "known differences, relative to the root folder")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    config = parent.config
    patterns = config.getini("lutrace_traces")
    if not patterns and config.getoption("lutrace"):
        patterns = ["*.lutrace", "*.jsonl"]
    return TraceFile.from_parent(parent, path=file_path) if any(map(file_path.match, patterns)) else None


class TraceFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        for driver in self.config.getoption("lutrace_driver") or self.config.getini("lutrace_drivers") or ["recorded"]:
            yield TraceTest.from_parent(self, name=driver)


class TraceTest(pytest.Item):
    """One trace on one driver."""

    def runtest(self) -> None:
        report = _checked(self, self.path, self.name)
        if report.differences:
            pytest.xfail("; ".join(dict.fromkeys(each.known or "" for each in report.differences)))

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{self.path.name} on {self.name}"


def _checked(test: pytest.Item, path: Path, driver: str) -> Report:
    from ..replayer import check

    allow_indirect = test.config.getoption("lutrace_allow_indirect")
    return _concluded(
        test, str(path), driver, lambda strict: check(path, driver, strict=strict, allow_indirect=allow_indirect)
    )


def _concluded(test: pytest.Item, subject: str, driver: str, compare: Callable[[bool], Report]) -> Report:
    """Fails the test unless every difference is a known one. `compare` is told whether to be strict."""
    from ..formats import LutraceError
    from ..replayer import Report
    from ..replayer.baselines import Baseline
    from ..replayer.reports import plain

    config = test.config
    configured = config.getini("lutrace_baseline")
    baseline = config.getoption("lutrace_baseline") or (configured and config.rootpath / configured)
    try:
        report = compare(config.getoption("lutrace_strict") or config.getini("lutrace_strict"))
        if baseline:
            Baseline(config.invocation_params.dir / baseline).apply([report], whole_run=False)
    except LutraceError as error:
        report = Report(subject, driver, trouble=str(error))
    if not report.ok:
        pytest.fail("\n".join([plain.title(report), *plain.body_lines(report, 25), report.summary]), pytrace=False)
    test.user_properties += [(_CAVEAT, line) for line in plain.caveats(report)]
    return report


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    """Says what the tests that did not fail have not shown."""
    tests = [test for outcome in ("passed", "xfailed") for test in terminalreporter.stats.get(outcome, ())]
    by_caveats: dict[tuple[str, ...], list[str]] = {}
    for test in tests:
        if lines := tuple(line for name, line in getattr(test, "user_properties", ()) if name == _CAVEAT):
            by_caveats.setdefault(lines, []).append(test.nodeid)
    if by_caveats:
        terminalreporter.section("lutrace notes")
    for lines, names in by_caveats.items():
        for line in (*sorted(names), *(f"  {line}" for line in lines)):
            terminalreporter.line(line)


@pytest.fixture
def lutrace_check(
    request: pytest.FixtureRequest, tmp_path: Path
) -> Callable[..., contextlib.AbstractContextManager[Path]]:
    """`with lutrace_check(drivers=["egl"]) as path:` records the block's PyOpenGL calls and checks them.

    Without `drivers` it judges the recorded results. Other arguments go to `lutrace.tracer.record`.
    """
    from ..tracer import record

    numbers = itertools.count(1)

    @contextlib.contextmanager
    def block(drivers: Sequence[str] = ("recorded",), **options: Any) -> Iterator[Path]:
        path = tmp_path / f"block-{next(numbers)}.lutrace"
        with record(path, **options):
            yield path
        for driver in drivers:
            _checked(request.node, path, driver)

    return block


@pytest.fixture
def lutrace_diff(request: pytest.FixtureRequest) -> Callable[..., Report]:
    """`lutrace_diff(first, second, ignore_timing=True)` fails the test if they differ.

    It takes the options of `lutrace.diff`.
    """
    from ..replayer import diff

    def compare(first: Any, second: Any, **options: Any) -> Report:
        def report(strict: bool) -> Report:
            options.setdefault("strict", strict)
            return diff(first, second, **options)

        return _concluded(request.node, f"{first} and {second}", "recorded", report)

    return compare
