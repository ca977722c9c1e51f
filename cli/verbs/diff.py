"""Compare the calls and results of two traces.

Messages call the first trace's results expected. Exits 0 for no difference, 1 for differences, 2 for trouble.
"""

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

from ..options.arguments import RECORDED, TRACE_IN, add_baseline, add_comparison
from ..options.points import spans

if TYPE_CHECKING:
    from ...replayer import Report
    from ..files.inputs import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="A", help=TRACE_IN)
    parser.add_argument("second", metavar="B", help="likewise")
    parser.add_argument(
        "--ignore-timing", action="store_true", help="compare the states that the runs went through, not their calls"
    )
    parser.add_argument("--screenshots-only", action="store_true", help="compare the pictures of record --screenshots")
    omissions = parser.add_argument_group("leaving out", "each takes a list with commas, and may be repeated")
    for name, kind, metavar, what in (
        ("calls", _names, "NAMES", "functions, by any of their names"),
        ("targets", _names, "NAMES", "calls on these targets, such as GL_TEXTURE_2D"),
        ("frames", spans, "A-B", "the calls of these frames, in each trace"),
    ):
        omissions.add_argument(f"--ignore-{name}", type=kind, action="extend", default=[], metavar=metavar, help=what)
    add_comparison(parser)
    add_baseline(parser)


def _names(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def run(options: argparse.Namespace) -> int:
    from ...formats import LutraceError
    from ..files import inputs
    from ..processes import pool
    from ..verdicts import reporting

    names = [options.first, options.second]
    conclusion, subject = reporting.Conclusion(options, names), " and ".join(names)
    flags = "exact", "tolerance", "strict", "ignore_timing", "screenshots_only"
    settings = {name: getattr(options, name) for name in (*flags, "ignore_calls", "ignore_targets", "ignore_frames")}
    with inputs.sources(names) as (first, second):
        (result,) = pool.run_all("comparing", [pool.Task(subject, partial(_diff, first, second, settings))])
    report = reporting.troubled(subject, RECORDED, result) if isinstance(result, LutraceError) else result
    return conclusion.conclude([report], partial(reporting.show, report))


def _diff(first: "Source", second: "Source", settings: dict[str, Any]) -> "Report":
    from ...replayer.diffing import diff

    return diff(first.read(), second.read(), **settings)
