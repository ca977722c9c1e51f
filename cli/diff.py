"""Compare two results of the same calls.

Messages call the first trace's results expected. Exits 0 for no difference, 1 for differences, 2 for trouble.
"""

import argparse

from .arguments import add_comparison


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="A")
    parser.add_argument("second", metavar="B")
    add_comparison(parser)


def run(options: argparse.Namespace) -> int:
    from ..replayer.diffing import diff
    from . import reporting

    report = diff(options.first, options.second, exact=options.exact, tolerance=options.tolerance)
    reporting.show(report)
    return reporting.Conclusion(options).write_files([report])
