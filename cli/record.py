"""Record a program's color-table calls.

Works on native programs and on PyOpenGL scripts, unmodified. Exits as the command did.
"""

import argparse

from .arguments import add_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="trace.lutrace", metavar="FILE", help="as text if it ends in .jsonl (trace.lutrace)"
    )
    parser.add_argument("--probe", action="store_true", help="read each table back after it changes")
    add_command(parser)


def run(options: argparse.Namespace) -> int:
    import os

    from ..formats.describe import counted
    from . import terminal
    from .launching import launch, why_no_calls

    session, status = launch(options, options.output, options.probe)
    sink = session.sink
    if sink.failure:
        terminal.complain(f"{sink.failure}; the trace is incomplete")
        return status or 2
    size = terminal.size(os.path.getsize(options.output))
    line = f"{counted(sink.calls, 'call')} in {counted(sink.contexts, 'context')}, {size}, {options.output}"
    emulated = sink.first and sink.first.driver.emulated
    if not sink.table_calls:
        line += f"; no color-table calls: {why_no_calls(options, session)}"
    elif emulated:
        line += " (tables emulated)"
    terminal.complain(line)
    return status
