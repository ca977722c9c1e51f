"""Judge recorded results, or replays on drivers, against the reference pipeline.

Exits 0 for no difference, 1 for differences, 2 for trouble.
"""

import argparse

from .arguments import DRIVERS, add_baseline, add_comparison, add_timeout, positive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "traces", nargs="+", metavar="TRACE", help="a file, or a folder to search for .lutrace and .jsonl files"
    )
    parser.add_argument("--driver", action="append", metavar="D", help=f"{DRIVERS}; may be repeated")
    parser.add_argument(
        "--probe",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="in a replay, read tables back as they change",
    )
    parser.add_argument(
        "-j", "--jobs", type=positive, metavar="N", help="checks to run at a time (one for each processor)"
    )
    add_timeout(parser)
    add_comparison(parser)
    add_baseline(parser)


def run(options: argparse.Namespace) -> int:
    from . import batch, reporting, terminal

    conclusion = reporting.Conclusion(options)
    traces, drivers = batch.find_traces(options.traces), list(dict.fromkeys(options.driver or [None]))
    settings = {name: getattr(options, name) for name in ("probe", "exact", "tolerance", "timeout")}
    reports = batch.check_all(traces, drivers, settings, options.jobs)
    conclusion.apply_baseline(reports)
    for report in reports:
        reporting.show(report)
    if len(reports) > 1:
        rows = [reports[at : at + len(drivers)] for at in range(0, len(reports), len(drivers))]
        terminal.say()
        terminal.table(
            [
                ["trace", *(each.driver for each in rows[0])],
                *([row[0].trace, *(each.verdict for each in row)] for row in rows),
            ]
        )
    return conclusion.write_files(reports)
