"""Replay: the same calls with new results."""

import math
import tempfile
import weakref
from dataclasses import replace
from pathlib import Path

from ..formats.files import scratch
from ..formats.files.access import TraceLike, opened, read
from ..formats.marks import carried
from ..formats.trace import Context, Item, Trace
from .canonical import reference_results
from .drivers.process import DEFAULT_TIMEOUT, check_name
from .drivers.session import replay_into
from .probes import probed
from .reference import REFERENCE


def replay(
    trace: TraceLike, driver: str = "reference", *, probe: bool = False, timeout: float = DEFAULT_TIMEOUT
) -> Trace:
    """Runs a trace's calls on `reference` or a real driver.

    Those are `glfw`, `egl`, `osmesa`, `osmesa:PATH`, `wgl`, `wgl:generic` or `wgl:PATH`.

    `probe` adds a read-back after each change to a table. A call that keeps a real driver busy for
    `timeout` seconds counts as a hang.
    """
    check_name(driver)
    source = probed(opened(trace)) if probe else opened(trace)
    if driver == "reference":
        results = carried(source.items, lambda items: reference_results(source.header, items))
        return Trace(replace(source.header, driver=REFERENCE), results, source.name)
    return on_a_driver(source, driver, timeout)


def on_a_driver(source: Trace, driver: str, timeout: float, lives: float = math.inf) -> Trace:
    folder = Path(tempfile.mkdtemp(prefix="lutrace-"))
    calls = carried(source.items, lambda items: map(_without_setting, items))
    try:
        replay_into(folder / "result.lutrace", Trace(source.header, calls, source.name), driver, timeout, lives)
        result = read(folder / "result.lutrace")
    except BaseException:
        scratch.remove(folder)
        raise
    weakref.finalize(result.items, scratch.remove, folder)
    return Trace(result.header, result.items, source.name)


def _without_setting(item: Item) -> Item:
    return replace(item, driver=None, framebuffer=None) if isinstance(item, Context) else item
