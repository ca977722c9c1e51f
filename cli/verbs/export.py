"""Write a trace as a standalone C program that prints expected and actual results."""

import argparse

from ..options.arguments import TRACE_IN


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    parser.add_argument("-o", "--output", required=True, metavar="FILE.c", help="or - for standard output")


def run(options: argparse.Namespace) -> int:
    from ...replayer.explain.exporting import export
    from ..display import progress
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content

    overwriting.vet([overwriting.Planned("-o", options.output, Content.C)], [options.trace])
    with inputs.source(options.trace) as source, progress.of_reading(f"exporting {source.name}"):
        program = export(source.read())
    outputs.write_text(options.output, program)
    return 0
