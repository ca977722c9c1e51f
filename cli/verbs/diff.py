"""Compare the calls and results of two traces.

Messages call the first trace's results expected. Exits 0 for no difference, 1 for differences, 2 for trouble.
"""

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

from ..options.arguments import (
    DIFF_TERMS,
    LEEWAY,
    RECORDED,
    TRACE_IN,
    add_baseline,
    add_comparison,
    add_diff_terms,
    settings,
)

if TYPE_CHECKING:
    from ...replayer import Report
    from ..files.inputs import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="A", help=TRACE_IN)
    parser.add_argument("second", metavar="B", help="likewise")
    add_diff_terms(parser)
    add_comparison(parser)
    add_baseline(parser)


def run(options: argparse.Namespace) -> int:
    from ...formats import LutraceError
    from ..files import inputs
    from ..processes import pool
    from ..verdicts import reporting

    names = [options.first, options.second]
    conclusion, subject = reporting.Conclusion(options, names), " and ".join(names)
    terms = settings(options, *LEEWAY, "strict", *DIFF_TERMS)
    with inputs.sources(names) as (first, second):
        (result,) = pool.run_all("comparing", [pool.Task(subject, partial(_diff, first, second, terms))])
    report = reporting.troubled(subject, RECORDED, result) if isinstance(result, LutraceError) else result
    return conclusion.conclude([report], partial(reporting.show, report))


def _diff(first: "Source", second: "Source", terms: dict[str, Any]) -> "Report":
    from ...replayer.diffing import diff

    return diff(first.read(), second.read(), **terms)
