"""Many checks at once."""

import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..formats.errors import LutraceError
from ..formats.files.access import SUFFIXES
from ..replayer.checking import check
from ..replayer.compare.report import Report
from ..replayer.drivers.process import check_name

Checked = tuple[Report, list[Warning | str]]


def find_traces(names: Iterable[str]) -> list[str]:
    traces = []
    for name in names:
        found = [name]
        if os.path.isdir(name):
            found = sorted(str(path) for path in Path(name).rglob("*") if path.suffix in SUFFIXES and not path.is_dir())
        if not found:
            raise LutraceError(f"{name}: this folder has no {' or '.join(SUFFIXES)} files")
        traces += found
    return list(dict.fromkeys(traces))


def check_one(trace: str, driver: str | None, settings: dict[str, Any]) -> Checked:
    """Trouble with one trace is a result, so that the others still get theirs."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            report = check(trace, driver, **settings)
        except LutraceError as error:
            report = Report(trace, driver or "recorded", trouble=str(error))
    return report, [each.message for each in caught]


def check_all(
    traces: Sequence[str], drivers: Sequence[str | None], settings: dict[str, Any], jobs: int | None
) -> list[Report]:
    """In the order of the traces, and for each in that of the drivers."""
    for driver in filter(None, drivers):
        check_name(driver)
    tasks = [(trace, driver, settings) for trace in traces for driver in drivers]
    workers = min(jobs or os.cpu_count() or 1, len(tasks))
    checked = (
        _in_parallel(tasks, workers)
        if workers > 1
        else [check_one(*task) for task in _with_progress(tasks, len(tasks))]
    )
    for message in (message for _, messages in checked for message in messages):
        warnings.warn(message, stacklevel=1)
    return [report for report, _ in checked]


def _in_parallel(tasks: Sequence[tuple[str, str | None, dict[str, Any]]], workers: int) -> list[Checked]:
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
    from multiprocessing import get_context

    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        futures = [pool.submit(check_one, *task) for task in tasks]
        try:
            for future in _with_progress(as_completed(futures), len(tasks)):
                future.result()
        except BrokenExecutor:
            raise LutraceError("a worker process was killed, perhaps for lack of memory; try a lower -j") from None
        finally:
            pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def _with_progress(items: Iterable[Any], total: int) -> Iterable[Any]:
    if total < 2 or not sys.stderr.isatty():
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, "checking", total, console=Console(stderr=True), transient=True)
