"""Replay: the same calls with new results."""

import shutil
import tempfile
import weakref
from dataclasses import replace
from pathlib import Path

from ..formats.files.access import TraceLike, opened, read
from ..formats.trace import Context, Stream, Trace
from .canonical import reference_results
from .drivers.process import DEFAULT_TIMEOUT, check_name
from .drivers.session import replay_into
from .probes import probed
from .reference import REFERENCE


def replay(
    trace: TraceLike, driver: str = "reference", *, probe: bool = False, timeout: float = DEFAULT_TIMEOUT
) -> Trace:
    """Runs a trace's calls on `reference`, `glfw`, `egl`, `osmesa` or `osmesa:PATH`.

    `probe` adds a read-back after each change to a table. A call that keeps a real driver busy for
    `timeout` seconds counts as a hang.
    """
    check_name(driver)
    source = probed(opened(trace)) if probe else opened(trace)
    if driver == "reference":
        return Trace(replace(source.header, driver=REFERENCE), Stream(lambda: reference_results(source)), source.name)
    folder = Path(tempfile.mkdtemp(prefix="lutrace-"))
    calls = (
        replace(item, driver=None, framebuffer=None) if isinstance(item, Context) else item for item in source.items
    )
    try:
        replay_into(folder / "result.lutrace", Trace(source.header, calls, source.name), driver, timeout)
        result = read(folder / "result.lutrace")
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(result.items, shutil.rmtree, folder, ignore_errors=True)
    return Trace(result.header, result.items, source.name)
