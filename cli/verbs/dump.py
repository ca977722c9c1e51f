"""Print a trace's calls and results.

On a terminal, the entries that are loaded and read back show as color swatches.
"""

import argparse
from typing import TYPE_CHECKING

from ..options import points
from ..options.arguments import TRACE_IN, comma_separated

if TYPE_CHECKING:
    from ..listings.selecting import Filters


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    parser.add_argument("--full", action="store_true", help="print whole payloads and arrays")
    filters = parser.add_argument_group(
        "filters", "A call has to pass each one. All but --context take several values, with commas."
    )
    filters.add_argument("--context", type=int, metavar="N", help="only the calls of this context")
    for unit in ("calls", "frames"):
        filters.add_argument(
            f"--{unit}", type=points.spans, action="extend", metavar="N|A-B", help=f"only these {unit}, counted from 0"
        )
    for flag, metavar, what in (
        ("--function", "NAME", "a name or a glob, such as 'glColor*Table'"),
        ("--target", "TARGET", "calls that bear on it, such as GL_COLOR_TABLE"),
    ):
        filters.add_argument(flag, type=comma_separated, action="extend", metavar=metavar, help=what)


def run(options: argparse.Namespace) -> int:
    import contextlib

    from ..display import progress, terminal
    from ..files import inputs
    from ..listings.listing import Listing

    filters = _filters(options)
    # Lines that reach a screen, even through a pipe, show the progress themselves, and a bar would garble them.
    bar = progress.of_reading(f"dumping {options.trace}") if terminal.prints_to_a_file() else contextlib.nullcontext()
    with inputs.source(options.trace) as source, bar:
        Listing(source.read(salvage=True), filters, options.full).show()
    return 0


def _filters(options: argparse.Namespace) -> "Filters":
    from ..listings.selecting import Filters, functions_matching, parse_target

    return Filters(
        options.context,
        options.calls,
        options.frames,
        options.function and frozenset(name for word in options.function for name in functions_matching(word)),
        options.target and frozenset(map(parse_target, options.target)),
    )
