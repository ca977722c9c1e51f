"""Run a trace's calls on a driver, and write the results as a new trace.

A driver's crash or hang is a result too. Exits 0 when the file was written.
"""

import argparse

from .arguments import DRIVERS, add_timeout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="as text if it ends in .jsonl")
    parser.add_argument("--driver", default="reference", metavar="D", help=f"{DRIVERS} (reference)")
    parser.add_argument("--probe", action="store_true", help="read each table back after it changes")
    add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    from ..formats import write
    from ..replayer.replaying import replay

    write(options.output, replay(options.trace, options.driver, probe=options.probe, timeout=options.timeout))
    return 0
