"""Summarize a trace: its driver, its size, its frames and its calls."""

import argparse
import os
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from ..options.arguments import TRACE_IN

if TYPE_CHECKING:
    from ...formats import Trace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", help=TRACE_IN)
    parser.add_argument(
        "--callers", action="store_true", help="list each place in the source that touches a table, with its calls"
    )


def run(options: argparse.Namespace) -> int:
    from ..display import progress, terminal
    from ..files import inputs
    from ..listings import callers

    with inputs.source(options.trace) as source, progress.of_reading(f"reading {source.name}"):
        trace = source.read(salvage=True)
        if options.callers:
            show = partial(terminal.show, list(callers.lines(trace)))
        else:
            show = partial(terminal.table, _rows(trace, os.path.getsize(source.path)), heading=False)
    show()
    return 0


def _rows(trace: "Trace", size: int) -> list[list[str]]:
    from ...formats.landmarks import Landmarks
    from ...formats.trace import counted_shapes
    from ..display import terminal

    marks = Landmarks()
    names, totals, contexts = Counter[str](), Counter[str](), set[int]()
    for item in marks.read(trace.items):
        for call, times in counted_shapes(item):
            names[call.name] += times
            contexts.add(call.context)
            for total, value in (("added", call.added), ("errors", call.error), ("crashes", call.crash)):
                if value:
                    totals[total] += times
    rows = [["file", f"{trace.name}, {terminal.size(size)}"]]
    if driver := trace.header.driver:
        extensions = "not known" if driver.extensions is None else " ".join(driver.extensions) or "none for tables"
        rows += [["driver", str(driver)], ["vendor", driver.vendor], ["extensions", extensions]]
        if driver.emulated:
            rows.append(["emulated", " ".join(driver.emulated)])
    if window := trace.header.framebuffer:
        rows += [["frame buffer", f"{window.width}x{window.height}, bits {' '.join(map(str, window.bits))}"]]
    calls = f"{names.total():,}"
    if totals["added"]:
        calls += f", {totals['added']:,} added by lutrace"
    rows += [["contexts", f"{len(contexts):,}"], ["frames", f"{marks.frame_count:,}"], ["calls", calls]]
    if marks.caller_count:
        rows.append(["callers", f"{marks.caller_count:,}"])
    rows += [[name, f"{totals[name]:,}"] for name in ("errors", "crashes")]
    return rows + [[f"  {name}", f"{count:,}"] for name, count in names.most_common()]
