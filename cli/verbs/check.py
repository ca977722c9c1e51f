"""Judge recorded results, or replays on drivers, against the reference pipeline.

Exits 0 for no difference, 1 for differences, 2 for trouble.
"""

import argparse
from typing import TYPE_CHECKING

from ..options.arguments import (
    DRIVERS,
    LEEWAY,
    RECORDED,
    REPLAY_TERMS,
    add_baseline,
    add_comparison,
    add_replay_terms,
    live_driver,
    positive,
    settings,
)

if TYPE_CHECKING:
    from ...replayer import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "traces", nargs="+", metavar="TRACE", help="a file, a folder to search for .lutrace and .jsonl files, or -"
    )
    parser.add_argument(
        "--driver", action="append", metavar="D", help=f"{DRIVERS}, or {RECORDED} for no replay; may be repeated"
    )
    parser.add_argument(
        "--probe",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="in a replay, draw through tables and read them back",
    )
    parser.add_argument(
        "-j", "--jobs", type=positive, metavar="N", help="checks to run at a time (one for each processor)"
    )
    add_replay_terms(parser)
    add_comparison(parser)
    add_baseline(parser)


def run(options: argparse.Namespace) -> int:
    from ...replayer.drivers.process import check_name
    from ..files import inputs
    from ..verdicts import batch, reporting

    traces, drivers = inputs.find_traces(options.traces), list(dict.fromkeys(options.driver or [RECORDED]))
    for driver in filter(live_driver, drivers):
        check_name(driver)
    conclusion = reporting.Conclusion(options, traces)
    terms = settings(options, "probe", *LEEWAY, "strict", *REPLAY_TERMS)
    with inputs.sources(traces) as sources:
        reports = batch.check_all(sources, drivers, terms, options.jobs)
    return conclusion.conclude(reports, lambda: _show(reports, drivers))


def _show(reports: list["Report"], drivers: list[str]) -> None:
    from ..display import terminal
    from ..verdicts import reporting

    for report in reports:
        reporting.show(report)
    if len(reports) > 1:
        rows = [reports[at : at + len(drivers)] for at in range(0, len(reports), len(drivers))]
        terminal.say()
        terminal.table([["trace", *drivers], *([row[0].trace, *(each.verdict for each in row)] for row in rows)])
