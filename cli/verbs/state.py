"""Print the tables, palettes, indexed textures and modes after a call or a frame, or what has changed.

Each comes with the call that last set it. On a terminal, entries show as color swatches.
"""

import argparse

from ..options import points
from ..options.arguments import TRACE_IN


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    points.add_point(parser)
    since = parser.add_mutually_exclusive_group()
    since.add_argument("--since-call", type=points.number, metavar="N", help="only what has changed after this call")
    since.add_argument("--since-frame", type=points.number, metavar="N", help="or after the end of this frame")
    parser.add_argument("--context", type=int, metavar="N", help="only this context")
    parser.add_argument("--json", metavar="FILE", help="also write it with all entries; - for standard output, alone")


def run(options: argparse.Namespace) -> int:
    from ...formats.errors import LutraceError
    from ...replayer.inspection import state_json
    from ...replayer.inspection.snapshot import snapshot
    from ..display import progress, terminal
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content
    from ..listings import state_listing

    if options.json is not None:
        overwriting.vet([overwriting.Planned("--json", options.json, Content.JSON)], [options.trace])
    with inputs.source(options.trace) as source, progress.of_reading(f"reading {source.name}"):
        trace, since = source.read(salvage=True), None
        state = snapshot(trace, options.call, options.frame, options.context)
        if options.since_call is not None or options.since_frame is not None:
            since = snapshot(trace, options.since_call, options.since_frame)
            if since.calls > state.calls:
                raise LutraceError("the point of --since-call or --since-frame must come before the other")
            since.contexts = [each for each in since.contexts if options.context in (None, each.number)]
        document = None if options.json is None else state_json.render(state, since)
        listing = state_listing.change_lines(since, state) if since else state_listing.lines(state)
        lines = [] if outputs.is_standard_output(options.json) else list(listing)
    if document is not None:
        outputs.write_text(options.json, document)
    terminal.show(lines)
    return 0
