"""Cut a differing trace down to the least that keeps the difference.

With a driver it tries candidates there, and shrinks tables too. Without one it keeps the recorded
calls that the result depends on.
"""

import argparse

from ..options.arguments import (
    DRIVERS,
    LEEWAY,
    RECORDED,
    REPLAY_TERMS,
    TRACE_IN,
    TRACE_OUT,
    add_leeway,
    add_replay_terms,
    live_driver,
    settings,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=TRACE_OUT)
    parser.add_argument("--driver", metavar="D", help=f"{DRIVERS}, or {RECORDED} for no replay ({RECORDED})")
    parser.add_argument(
        "--call", type=int, metavar="INDEX", help="keep the difference at this call (the first difference)"
    )
    add_replay_terms(parser)
    add_leeway(parser)


def run(options: argparse.Namespace) -> int:
    from ...formats import write
    from ...formats.describe import counted
    from ...replayer.checking import check
    from ...replayer.explain.shrinking import shrink
    from ...replayer.reports import plain
    from ..display import progress, terminal
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content

    overwriting.vet([overwriting.Planned("-o", options.output, Content.TRACE)], [options.trace])
    with (
        inputs.source(options.trace) as source,
        outputs.trace_path(options.output) as path,
        progress.of_reading(f"shrinking {source.name}"),
    ):
        terms = settings(options, *REPLAY_TERMS, *LEEWAY)
        shrunk = shrink(source.read(), live_driver(options.driver), index=options.call, **terms)
        report = check(shrunk.trace, **settings(options, *LEEWAY))
        write(path, shrunk.trace)
    with outputs.talking_beside(options.output):
        terminal.say(
            f"{counted(shrunk.calls_before, 'call')} cut to {shrunk.calls_after:,}: {options.output}", terminal.BOLD
        )
        for line in plain.body_lines(report):
            terminal.say(f"  {line}")
    return 0
