"""Convert a trace between the msgpack and text forms, or from an apitrace capture."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN")
    parser.add_argument("output", metavar="OUT", help="as text if it ends in .jsonl")


def run(options: argparse.Namespace) -> int:
    from ..formats import read, write

    write(options.output, read(options.input, salvage=True))
    return 0
