"""Replay: the same calls with new results."""

import math
import tempfile
import weakref
from dataclasses import replace
from pathlib import Path

from ..formats.files import scratch
from ..formats.files.access import TraceLike, opened, read
from ..formats.marks import carried
from ..formats.planes import PlanarStream
from ..formats.trace import Context, Item, Trace
from .canonical import reference_results, with_alpha
from .drivers.process import DEFAULT_TIMEOUT, LiveDriver, check_name
from .drivers.session import replay_into
from .probes import probed
from .reference import REFERENCE


def replay(
    trace: TraceLike,
    driver: str = "reference",
    *,
    probe: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    allow_indirect: bool = False,
) -> Trace:
    """Runs a trace's calls on `reference` or a real driver, named as for `--driver`.

    `probe` adds draws through the tables, and read-backs. A call that keeps a real driver busy for
    `timeout` seconds counts as a hang. `allow_indirect` lets `glx` replay on a display that renders indirectly,
    although a trace can crash its X server.
    """
    check_name(driver)
    source = probed(opened(trace)) if probe else opened(trace)
    return replay_on(LiveDriver(driver, timeout, allow_indirect), source)


def replay_on(driver: LiveDriver, source: Trace, lives: float = math.inf) -> Trace:
    if driver.name == "reference":
        results = carried(source.items, lambda items: reference_results(source.header, items))
        header = replace(source.header, driver=REFERENCE, framebuffer=with_alpha(source.header.framebuffer))
        return Trace(header, PlanarStream.of(results), source.name)
    folder = Path(tempfile.mkdtemp(prefix="lutrace-"))
    calls = carried(source.items, lambda items: map(_without_setting, items))
    try:
        replay_into(folder / "result.lutrace", Trace(source.header, calls, source.name), driver, lives)
        result = read(folder / "result.lutrace")
    except BaseException:
        scratch.remove(folder)
        raise
    weakref.finalize(result.items, scratch.remove, folder)
    return Trace(result.header, result.items, source.name)


def _without_setting(item: Item) -> Item:
    return replace(item, driver=None, framebuffer=None) if isinstance(item, Context) else item
