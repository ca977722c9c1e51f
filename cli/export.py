"""Write a trace as a standalone C program that prints expected and actual results."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace")
    parser.add_argument("-o", "--output", required=True, metavar="FILE.c")


def run(options: argparse.Namespace) -> int:
    from ..formats.files.output import write_text
    from ..replayer.explain.exporting import export

    write_text(options.output, export(options.trace))
    return 0
