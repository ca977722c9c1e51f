"""Run a program with color tables emulated, and record nothing.

Exits as the command did.
"""

import argparse

from ..options.arguments import add_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_command(parser)


def run(options: argparse.Namespace) -> int:
    from ...tracer.launch.command import LaunchError
    from ..display import terminal
    from ..processes.launching import is_python_without_gl, launch, why_no_context

    session, status = launch(options, None)
    if session.sink.failure:
        raise LaunchError(str(session.sink.failure), status or 2)
    if session.sink.first is None and not is_python_without_gl(options, session):
        terminal.complain(f"nothing was emulated: {why_no_context(options, session)}")
    return status
