"""Run the built-in suite or generated sequences on a driver, and print its scorecard.

For several drivers it prints one table, with a row for each cause.
Exits 0 for no difference, 1 for differences, 2 for trouble.
"""

import argparse
import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..options.arguments import (
    DRIVERS,
    LEEWAY,
    REPLAY_TERMS,
    add_baseline,
    add_comparison,
    add_replay_terms,
    positive,
    settings,
)

if TYPE_CHECKING:
    from ...formats import Trace
    from ...replayer import Report
    from ...replayer.conformance.failures import Failure
    from ...replayer.conformance.scorecard import Suite
    from ...replayer.drivers.process import LiveDriver

_FAILURES = "lutrace-failures"
_SHRUNK_AT_A_TIME = 20
_FRESH_SEEDS = 1_000_000  # few enough digits to type


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--driver", action="append", metavar="D", help=f"{DRIVERS} (the first real one that opens); may be repeated"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="also write the suite as a trace, for `shrink`")
    parser.add_argument(
        "--case", action="append", metavar="LABEL", help="run only this case, in which * is any text; may be repeated"
    )
    parser.add_argument("--random", type=positive, metavar="N", help="run N generated sequences in place of the suite")
    parser.add_argument("--seed", type=_seed, metavar="S", help="of those sequences (a fresh one, which is printed)")
    parser.add_argument(
        "--failures",
        metavar="DIR",
        help=f"shrink each failing case, and write it there as a trace (with --random, {_FAILURES})",
    )
    add_replay_terms(parser)
    add_comparison(parser)
    add_baseline(parser)


def _seed(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 40):
        raise argparse.ArgumentTypeError(f"expected a whole number from 0, of up to 40 digits, not {text!r}")
    return int(text)


def run(options: argparse.Namespace) -> int:
    from ...formats import write
    from ...replayer.drivers.process import LiveDriver, check_name, first_that_opens
    from ..files import outputs
    from ..files.overwriting import Planned
    from ..files.suffixes import Content
    from ..verdicts import reporting

    drivers = list(dict.fromkeys(options.driver or ()))
    for driver in drivers:
        check_name(driver)
    folder = options.failures or (_FAILURES if options.random else None)
    _refuse_misuse(options, folder)
    files = {"-o": options.output, "--failures": folder}
    planned = [Planned(flag, name, Content.TRACE) for flag, name in files.items() if name]
    conclusion = reporting.Conclusion(options, [], planned, is_partial=bool(options.random or options.case))
    suite = _suite(options)
    cases = suite.trace
    with contextlib.ExitStack() as stack:  # so that `-o -` is printed after the reports are written
        if options.output:
            write(stack.enter_context(outputs.trace_path(options.output)), cases)
        reports = _reports(cases, drivers or [first_that_opens()], options)

        def tell() -> None:
            if len(reports) == 1:
                _show(suite, reports[0])
            else:
                _show_side_by_side(suite, reports)
            if folder:
                for report in reports:
                    driver = LiveDriver(report.driver, **settings(options, *REPLAY_TERMS))
                    _write_failures(cases, report, folder, driver)

        return conclusion.conclude(reports, tell, suite)


def _reports(cases: "Trace", drivers: list[str], options: argparse.Namespace) -> list["Report"]:
    """Of several drivers, one that cannot be opened does not cost the others their results."""
    from ...replayer import DriverError, check
    from ..display import progress
    from ..verdicts import reporting

    terms = settings(options, *LEEWAY, "strict", *REPLAY_TERMS)
    reports = []
    for driver in drivers:
        try:
            with progress.of_reading(f"running the suite on {driver}"):
                reports.append(check(cases, driver, probe=False, **terms))
            reports[-1].warnings.clear()  # the cases make those mistakes on purpose
        except DriverError as error:
            if len(drivers) == 1:
                raise
            reports.append(reporting.troubled(cases.name, driver, error))
    return reports


def _refuse_misuse(options: argparse.Namespace, folder: str | None) -> None:
    from ...formats.errors import LutraceError
    from ..files.overwriting import vet_folder

    if options.seed is not None and not options.random:
        raise LutraceError("--seed needs --random N")
    if options.random and options.update_baseline:
        raise LutraceError("--update-baseline would drop what these sequences do not meet; run it without --random")
    if options.case and options.update_baseline:
        raise LutraceError("--update-baseline would drop what these cases do not meet; run it without --case")
    if folder:
        vet_folder("--failures", folder)


def _suite(options: argparse.Namespace) -> "Suite":
    from ...replayer.conformance.failures import chosen
    from ...replayer.conformance.scorecard import Suite
    from ...replayer.conformance.suite import random_suite, suite

    if options.random:
        seed = _seed_of(options)
        cases, flags = random_suite(options.random, seed), ["--random", str(options.random), "--seed", str(seed)]
    else:
        cases, flags = suite(), []
    return Suite(chosen(cases, options.case) if options.case else cases, flags, options.case or ())


def _seed_of(options: argparse.Namespace) -> int:
    import secrets

    from ..display import terminal
    from ..files import outputs

    seed: int | None = options.seed
    if seed is None:  # printed first, so that a run which is cut short can be repeated too
        seed = secrets.randbelow(_FRESH_SEEDS)
        with outputs.talking_beside(options.output, options.json, options.junit, options.html):
            terminal.say(f"to repeat this run: --random {options.random} --seed {seed}")
    return seed


def _write_failures(cases: "Trace", report: "Report", folder: str, driver: "LiveDriver") -> None:
    from pathlib import Path

    from ...formats.describe import counted
    from ...replayer.conformance.failures import failures, save
    from ..display import progress, terminal

    found, done = failures(cases, report), 0
    with progress.of_rows(lambda: [progress.Row("shrinking", done / max(len(found), 1), f"{done} of {len(found)}")]):
        for failure, trace, outcome in _shrunk(found, driver):
            path = save(trace, failure.label, Path(folder))
            done += 1
            with progress.hidden():
                terminal.say(f"{failure.label}: {outcome}: {path}")
    if report.new_unlisted:
        terminal.say(f"no trace was written for {counted(report.new_unlisted, 'more difference')} of the same kinds")


def _shrunk(found: list["Failure"], driver: "LiveDriver") -> Iterator[tuple["Failure", "Trace", str]]:
    """Each failure with the smallest trace that shows it, and words for how that went."""
    from ...formats.describe import counted
    from ...replayer.explain.shrinking import shrink_each
    from ...replayer.replaying import replay_on

    for start in range(0, len(found), _SHRUNK_AT_A_TIME):
        some = found[start : start + _SHRUNK_AT_A_TIME]
        traces = shrink_each([(each.trace, each.index, each.difference) for each in some], driver)
        for failure, trace in zip(some, traces, strict=True):
            if trace:
                before, after = (len(list(each.calls())) for each in (failure.trace, trace))
                yield failure, trace, f"{counted(before, 'call')} cut to {after:,}"
            else:  # it may take an earlier case, or --exact, or come and go
                whole = replay_on(driver, failure.trace)
                yield failure, whole, "left whole, since shrinking lost the difference"


def _show(suite: "Suite", report: "Report") -> None:
    from ...replayer.conformance.scorecard import OUTCOMES, fault_lines
    from ...replayer.reports import plain
    from ..display import terminal

    scores = suite.scores(report)
    terminal.say(plain.title(report), terminal.BOLD)
    rows = {topic: [score[outcome] for outcome in OUTCOMES] for topic, score in scores.items()}
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    terminal.table([["topic", *OUTCOMES], *([topic, *map(str, counts)] for topic, counts in rows.items())])
    terminal.say()
    for line in (*fault_lines(suite, report), *report.stale):
        terminal.say(line)
    terminal.say(report.summary, terminal.STATUS_COLORS[report.status])


def _show_side_by_side(suite: "Suite", reports: list["Report"]) -> None:
    from ...replayer.conformance.scorecard import fault_table, outcome_table
    from ...replayer.reports import plain
    from ..display import terminal

    judged = [report for report in reports if not report.trouble]
    if judged:
        heading = [*(report.driver for report in judged), "cases, by cause and then by outcome"]
        terminal.table([heading, *fault_table(suite, judged), [""] * len(heading), *outcome_table(suite, judged)])
        terminal.say()
    for report in reports:
        if report.trouble:
            terminal.complain(report.trouble)
            continue
        terminal.say(plain.title(report), terminal.BOLD)
        for line in (*(each.detail for each in report.differences if each.kind == "extension"), *report.stale):
            terminal.say(f"  {line}")
        terminal.say(f"  {report.summary}", terminal.STATUS_COLORS[report.status])
