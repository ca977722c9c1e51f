"""Print a trace's calls and results.

On a terminal, the entries that are loaded and read back show as color swatches.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace")
    parser.add_argument("--context", type=int, metavar="N", help="only the calls of this context")


def run(options: argparse.Namespace) -> int:
    from ..formats import read
    from .listing import Listing

    Listing(read(options.trace, salvage=True), options.context).show()
    return 0
