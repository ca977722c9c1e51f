"""Show a trace's tables, textures and calls on a page in the browser.

The page needs no other file. With --driver or a second trace, it marks the differences.
"""

import argparse
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from ..options.arguments import (
    DIFF_TERMS,
    DRIVERS,
    LEEWAY,
    RECORDED,
    REPLAY_TERMS,
    TRACE_IN,
    add_diff_terms,
    add_leeway,
    add_replay_terms,
    live_driver,
    settings,
)
from ..options.points import number, span

if TYPE_CHECKING:
    from ...formats import Trace
    from ...replayer import Report
    from ...replayer.viewer import Followed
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
    parser.add_argument("--call", type=number, metavar="N", help="open at this call; of a long trace, a part around it")
    parser.add_argument("--no-probe", dest="probe", action="store_false", help="as for `check`")
    add_replay_terms(parser)
    add_leeway(parser)
    add_diff_terms(parser)


def run(options: argparse.Namespace) -> int:
    from ...formats import LutraceError
    from ...replayer import viewer
    from ...replayer.drivers.process import check_name
    from ..display import progress
    from ..files import inputs, outputs, overwriting
    from ..files.suffixes import Content

    if options.second and options.driver:
        raise LutraceError("give either a second trace or --driver, not both")
    if not options.second and any(settings(options, *DIFF_TERMS).values()):
        raise LutraceError("--screenshots-only and the flags that ignore something need a second trace")
    if live_driver(options.driver):
        check_name(options.driver)
    compares = bool(options.second or options.driver)
    names = [options.trace, options.second] if options.second else [options.trace]
    if options.output:
        overwriting.vet([overwriting.Planned("-o", options.output, Content.HTML)], names)
    with inputs.sources(names) as sources:
        with progress.of_reading(f"reading {options.trace}"):
            followed = _follow(sources[0].read(salvage=not compares), options)
        report = _compare(sources, options, followed.excerpt.calls) if compares else None
    with progress.of_rows(lambda: [progress.Row("writing the page", None)]):
        page = viewer.render(followed, report, _against(options), options.call)
        if options.output:
            outputs.write_encoded(options.output, page)
            return 0
        path = _kept(page)
    _open(path)
    return 0


def _follow(trace: "Trace", options: argparse.Namespace) -> "Followed":
    from ...formats import LutraceError
    from ...replayer import viewer

    if options.call is None or options.frames or options.calls:
        followed = viewer.follow(viewer.excerpt_of(trace, options.frames, options.calls))
    else:
        followed = viewer.follow_around(trace, options.call)
    first, count = followed.excerpt.calls.start, len(followed.lines.numbers)
    if options.call is not None and options.call not in range(first, first + count + bool(options.second)):
        held = f"calls {first} to {first + count - 1}" if count else "no calls"
        raise LutraceError(f"{trace.name}: there is no call {options.call} to open at; the page has {held}")
    return followed


def _against(options: argparse.Namespace) -> str:
    if options.second:
        return f"{options.second} against this trace"
    if options.driver == RECORDED:
        return "The recorded results against the reference"
    return f"A replay on {options.driver} against the reference"


def _compare(sources: list["Source"], options: argparse.Namespace, calls: range) -> "Report":
    from ...formats import LutraceError
    from ..display import terminal
    from ..processes import pool

    terms = settings(options, *LEEWAY, *(DIFF_TERMS if options.second else ("probe", *REPLAY_TERMS)))
    task = pool.Task(options.trace, partial(_report, sources, options.driver, terms, calls))
    (report,) = pool.run_all("comparing", [task])
    if isinstance(report, LutraceError):
        raise report
    if report.trouble:
        terminal.complain(f"warning: {report.trouble}")
    return report


def _report(sources: list["Source"], driver: str | None, terms: dict[str, Any], calls: range) -> "Report":
    from ...replayer import check, diff
    from ...replayer.compare import sightings

    with sightings.wanted_in(calls):
        traces = [source.read() for source in sources]
        return check(traces[0], driver, **terms) if driver else diff(traces[0], traces[1], **terms)


def _kept(page: Iterable[bytes]) -> str:
    """The file stays, since nobody can tell when the browser has read it."""
    import os
    import tempfile

    descriptor, path = tempfile.mkstemp(prefix="lutrace-", suffix=".html")
    try:
        with open(descriptor, "wb") as file:
            file.writelines(page)
    except BaseException:
        os.unlink(path)
        raise
    return path


def _open(path: str) -> None:
    import sys
    import webbrowser
    from pathlib import Path

    from ..display import terminal

    terminal.say(f"the page is at {path}")
    sys.stdout.flush()  # a browser may keep us waiting
    if not webbrowser.open(Path(path).as_uri()):
        terminal.complain("no browser could be started; open that file in one, or name one in BROWSER")
