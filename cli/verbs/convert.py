"""Convert a trace between the msgpack and text forms, or from an apitrace capture, or cut it to some frames."""

import argparse
from typing import TYPE_CHECKING

from ..options.arguments import TRACE_IN, TRACE_OUT
from ..options.points import add_cut

if TYPE_CHECKING:
    from ...formats import Trace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help=TRACE_IN)
    parser.add_argument("output", metavar="OUT", help=TRACE_OUT)
    add_cut(parser)


def run(options: argparse.Namespace) -> int:
    from ...formats import TraceError, write
    from ..display import progress
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content

    overwriting.vet([overwriting.Planned("OUT", options.output, Content.TRACE)])
    in_place = overwriting.is_in_place(options.input, options.output)
    with (
        inputs.source(options.input) as source,
        outputs.trace_path(options.output) as path,
        progress.of_reading(f"converting {source.name}"),
    ):
        trace = source.read(salvage=not in_place)  # which would drop what follows the damage for good
        try:
            write(path, _cut(trace, options.frames) if options.frames else trace)
        except TraceError as error:
            if in_place:
                raise TraceError(f"{error}; a damaged file is not converted in place") from None
            raise
    return 0


def _cut(trace: "Trace", frames: range) -> "Trace":
    from ...replayer.cutting import cut

    return cut(trace, frames)
