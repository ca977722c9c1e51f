"""Show a trace's tables, textures and calls on a page in the browser.

The page needs no other file. With --driver or a second trace, it marks the differences.
"""

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

from ..options.arguments import DRIVERS, RECORDED, TRACE_IN, add_replay_terms, live_driver, replay_terms
from ..options.points import span

if TYPE_CHECKING:
    from ...replayer import Report
    from ..files.inputs import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", metavar="TRACE", help=TRACE_IN)
    parser.add_argument("second", nargs="?", metavar="SECOND", help="another trace, whose differences are marked")
    parser.add_argument(
        "-o", "--output", metavar="FILE.html", help="or - for standard output; without it, the page is opened"
    )
    part = parser.add_mutually_exclusive_group()
    part.add_argument("--frames", type=span, metavar="A-B", help="only these frames, with the state left before them")
    part.add_argument("--calls", type=span, metavar="A-B", help="likewise by calls")
    parser.add_argument(
        "--driver", metavar="D", help=f"mark what `check` finds on {DRIVERS}, or in the {RECORDED} results"
    )
    add_replay_terms(parser)


def run(options: argparse.Namespace) -> int:
    from ...formats import LutraceError
    from ...replayer import viewer
    from ...replayer.drivers.process import check_name
    from ..display import progress
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content

    if options.second and options.driver:
        raise LutraceError("give either a second trace or --driver, not both")
    if live_driver(options.driver):
        check_name(options.driver)
    compares = bool(options.second or options.driver)
    names = [options.trace, options.second] if options.second else [options.trace]
    if options.output:
        overwriting.vet([overwriting.Planned("-o", options.output, Content.HTML)], names)
    with inputs.sources(names) as sources:
        with progress.of_reading(f"reading {options.trace}"):
            trace = sources[0].read(salvage=not compares)
            followed = viewer.follow(viewer.excerpt_of(trace, options.frames, options.calls))
        report = _compare(sources, options) if compares else None
    with progress.of_rows(lambda: [progress.Row("writing the page", None)]):
        page = viewer.render(followed, report, _against(options))
    if options.output:
        outputs.write_text(options.output, page)
    else:
        _open(page)
    return 0


def _against(options: argparse.Namespace) -> str:
    if options.second:
        return f"{options.second} against this trace"
    if options.driver == RECORDED:
        return "The recorded results against the reference"
    return f"A replay on {options.driver} against the reference"


def _compare(sources: list["Source"], options: argparse.Namespace) -> "Report":
    from ...formats import LutraceError
    from ..display import terminal
    from ..processes import pool

    task = pool.Task(options.trace, partial(_report, sources, options.driver, replay_terms(options)))
    (report,) = pool.run_all("comparing", [task])
    if isinstance(report, LutraceError):
        raise report
    if report.trouble:
        terminal.complain(f"warning: {report.trouble}")
    return report


def _report(sources: list["Source"], driver: str | None, terms: dict[str, Any]) -> "Report":
    from ...replayer import check, diff

    if driver:
        return check(sources[0].read(), driver, **terms)
    return diff(sources[0].read(), sources[1].read())


def _open(page: str) -> None:
    """The file stays, since nobody can tell when the browser has read it."""
    import os
    import sys
    import tempfile
    import webbrowser
    from pathlib import Path

    from ..display import terminal

    descriptor, path = tempfile.mkstemp(prefix="lutrace-", suffix=".html")
    try:
        with open(descriptor, "w", encoding="utf-8") as file:
            file.write(page)
    except BaseException:
        os.unlink(path)
        raise
    terminal.say(f"the page is at {path}")
    sys.stdout.flush()  # a browser may keep us waiting
    if not webbrowser.open(Path(path).as_uri()):
        terminal.complain("no browser could be started; open that file in one, or name one in BROWSER")
