"""Run the built-in suite on a driver, and print its scorecard.

Exits 0 for no difference, 1 for differences, 2 for trouble.
"""

import argparse

from .arguments import DRIVERS, add_baseline, add_comparison, add_timeout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--driver", metavar="D", help=f"{DRIVERS} (the first of glfw, egl and osmesa that opens)")
    parser.add_argument("-o", "--output", metavar="FILE", help="also write the suite as a trace, for `shrink`")
    add_timeout(parser)
    add_comparison(parser)
    add_baseline(parser)


def run(options: argparse.Namespace) -> int:
    from ..formats import write
    from ..formats.describe import counted
    from ..replayer.checking import check
    from ..replayer.conformance.scorecard import OUTCOMES, scorecard
    from ..replayer.conformance.suite import suite
    from ..replayer.drivers.process import first_that_opens
    from ..replayer.reports import plain
    from . import reporting, terminal

    conclusion, cases = reporting.Conclusion(options), suite()
    if options.output:
        write(options.output, cases)
    settings = {name: getattr(options, name) for name in ("exact", "tolerance", "timeout")}
    report = check(cases, options.driver or first_that_opens(), probe=False, **settings)
    conclusion.apply_baseline([report])
    scores = scorecard(cases, report)
    terminal.say(plain.title(report), "1")
    rows = {topic: [score.outcomes[outcome] for outcome in OUTCOMES] for topic, score in scores.items()}
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    terminal.table([["topic", *OUTCOMES], *([topic, *map(str, counts)] for topic, counts in rows.items())])
    terminal.say()
    for topic, score in scores.items():
        for cause, count in score.causes.most_common():
            terminal.say(f"{topic}: {cause} ({counted(count, 'case')})")
    for line in [each.detail for each in report.differences if each.kind == "extension"] + report.stale:
        terminal.say(line)
    terminal.say(report.summary, terminal.STATUS_COLORS[report.status])
    return conclusion.write_files([report])
