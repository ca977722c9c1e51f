"""Cut a differing trace down to the least that keeps the difference.

With a driver it tries candidates there, and shrinks tables too. Without one it keeps the recorded
calls that the result depends on.
"""

import argparse

from .arguments import DRIVERS, add_timeout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="as text if it ends in .jsonl")
    parser.add_argument("--driver", metavar="D", help=DRIVERS)
    parser.add_argument(
        "--call", type=int, metavar="INDEX", help="keep the difference at this call (the first difference)"
    )
    add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    from ..formats import write
    from ..formats.describe import counted
    from ..replayer.checking import check
    from ..replayer.explain.shrinking import shrink
    from ..replayer.reports import plain
    from . import terminal

    shrunk = shrink(options.trace, options.driver, index=options.call, timeout=options.timeout)
    write(options.output, shrunk.trace)
    terminal.say(f"{counted(shrunk.calls_before, 'call')} cut to {shrunk.calls_after:,}: {options.output}", "1")
    for line in plain.body_lines(check(shrunk.trace)):
        terminal.say(f"  {line}")
    return 0
