"""Summarize a trace: its driver, its size and its calls."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace")


def run(options: argparse.Namespace) -> int:
    import os
    from collections import Counter

    from ..formats import Call, Context, read
    from . import terminal

    trace = read(options.trace, salvage=True)
    names, totals, contexts = Counter[str](), Counter[str](), set[int]()
    for item in trace.items:
        if not isinstance(item, Context):
            for call, times in [(item, 1)] if isinstance(item, Call) else item.counted():
                names[call.name] += times
                contexts.add(call.context)
                for total, value in (("added", call.added), ("errors", call.error), ("crashes", call.crash)):
                    if value:
                        totals[total] += times
    rows = [["file", f"{trace.name}, {terminal.size(os.path.getsize(options.trace))}"]]
    if driver := trace.header.driver:
        rows += [["driver", str(driver)], ["vendor", driver.vendor]]
        rows += [
            [
                "extensions",
                "not known" if driver.extensions is None else " ".join(driver.extensions) or "none for tables",
            ]
        ]
        if driver.emulated:
            rows.append(["emulated", " ".join(driver.emulated)])
    if window := trace.header.framebuffer:
        rows += [["frame buffer", f"{window.width}x{window.height}, bits {' '.join(map(str, window.bits))}"]]
    calls = f"{names.total():,}"
    if totals["added"]:
        calls += f", {totals['added']:,} added by lutrace"
    rows += [["contexts", f"{len(contexts):,}"], ["calls", calls]]
    rows += [[name, f"{totals[name]:,}"] for name in ("errors", "crashes")]
    terminal.table(rows + [[f"  {name}", f"{count:,}"] for name, count in names.most_common()], heading=False)
    return 0
