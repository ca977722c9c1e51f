"""Many checks at once. Trouble with one trace is a result, so that the others still get theirs."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...formats.errors import LutraceError
from ...replayer.checking import check
from ...replayer.compare.report import Report
from ..files.inputs import Source
from ..options.arguments import RECORDED
from ..processes import pool
from .reporting import troubled


def check_all(
    sources: Sequence[Source], drivers: Sequence[str], settings: dict[str, Any], jobs: int | None
) -> list[Report]:
    """In the order of the traces, and for each in that of the drivers. `settings` are keywords of `check`."""
    pairs = [(source, driver) for source in sources for driver in drivers]
    tasks = [pool.Task(_label(source, driver), partial(_check, source, driver, settings)) for source, driver in pairs]
    return [
        troubled(source.name, driver, result) if isinstance(result, LutraceError) else result
        for (source, driver), result in zip(pairs, pool.run_all("checking", tasks, jobs), strict=True)
    ]


def _label(source: Source, driver: str) -> str:
    return source.name if driver == RECORDED else f"{source.name} on {driver}"


def _check(source: Source, driver: str, settings: dict[str, Any]) -> Report:
    return check(source.read(), driver, **settings)
