"""Print a trace's calls and results.

On a terminal, the entries that are loaded and read back show as color swatches.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace")
    parser.add_argument("--context", type=int, metavar="N", help="only the calls of this context")


def run(options: argparse.Namespace) -> int:
    from ..formats import Context, describe, read
    from ..formats.trace import unrolled
    from . import terminal
    from .swatches import Swatches

    trace = read(options.trace, salvage=True)
    swatches = Swatches(trace.header) if terminal.colorful() else None
    if driver := trace.header.driver:
        terminal.say(f"driver: {driver}" + " (tables emulated)" * bool(driver.emulated))
    index = 0
    for item in unrolled(trace.items):
        strip = swatches.follow(item) if swatches else None
        if isinstance(item, Context):
            if options.context in (None, item.number):
                sharing = f" (shares with {item.shares})" * (item.shares is not None)
                terminal.say(f"context {item.number}{sharing}" + f": {item.label}" * bool(item.label), "1")
            continue
        if options.context in (None, item.context):
            terminal.say(
                f"{index:6} {describe.in_full(item)}", "31" if item.error or item.crash else "2" if item.added else ""
            )
            if strip:
                print(" " * 7 + strip)
        index += 1
    return 0
