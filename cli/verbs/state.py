"""Print the tables, palettes, indexed textures and modes after a call or a frame.

Each comes with the call that last set it. On a terminal, entries show as color swatches.
"""

import argparse

from ..options import points
from ..options.arguments import TRACE_IN


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    points.add_point(parser)
    parser.add_argument("--context", type=int, metavar="N", help="only this context")
    parser.add_argument("--json", metavar="FILE", help="also write it with all entries; - for standard output, alone")


def run(options: argparse.Namespace) -> int:
    from ...replayer.inspection import state_json
    from ...replayer.inspection.snapshot import snapshot
    from ..display import progress, terminal
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content
    from ..listings import state_listing

    if options.json is not None:
        overwriting.vet([overwriting.Planned("--json", options.json, Content.JSON)], [options.trace])
    with inputs.source(options.trace) as source, progress.of_reading(f"reading {source.name}"):
        state = snapshot(source.read(salvage=True), options.call, options.frame, options.context)
        document = None if options.json is None else state_json.render(state)
        lines = [] if outputs.is_standard_output(options.json) else list(state_listing.lines(state))
    if document is not None:
        outputs.write_text(options.json, document)
    for line in lines:
        if line.swatches:
            print(line.text + line.swatches)
        else:
            terminal.say(line.text, line.style)
    return 0
