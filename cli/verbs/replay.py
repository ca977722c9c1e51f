"""Run a trace's calls on a driver, and write the results as a new trace.

A driver's crash or hang is a result too. Exits 0 when the file was written.
"""

import argparse

from ..options.arguments import DRIVERS, REPLAY_TERMS, TRACE_IN, TRACE_OUT, add_replay_terms, settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=TRACE_OUT)
    parser.add_argument("--driver", default="reference", metavar="D", help=f"{DRIVERS} (reference)")
    parser.add_argument("--probe", action="store_true", help="draw through each table, and read it back")
    add_replay_terms(parser)


def run(options: argparse.Namespace) -> int:
    from ...formats import write
    from ...replayer.drivers.process import check_name
    from ...replayer.replaying import replay
    from ..display import progress
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content

    check_name(options.driver)
    overwriting.vet([overwriting.Planned("-o", options.output, Content.TRACE)])  # in place, it keeps every call
    with (
        inputs.source(options.trace) as source,
        outputs.trace_path(options.output) as path,
        progress.of_reading(f"replaying {source.name}"),
    ):
        write(path, replay(source.read(), options.driver, **settings(options, "probe", *REPLAY_TERMS)))
    return 0
