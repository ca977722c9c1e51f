"""Run a program with color tables emulated, and record nothing.

Exits as the command did.
"""

import argparse

from .arguments import add_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_command(parser)


def run(options: argparse.Namespace) -> int:
    from .launching import launch

    return launch(options, None, probe=False)[1]
