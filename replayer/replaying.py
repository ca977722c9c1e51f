"""Replay: the same calls with new results."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..formats.errors import TraceError
from ..formats.files.access import TraceLike, opened, read
from ..formats.trace import Batch, Call, Context, Item, Run, Stream, Trace
from .drivers.process import DEFAULT_TIMEOUT, check_name, replay_into
from .probes import probed
from .reference import REFERENCE, Machine, Outcome, canonical, over_limit, rounds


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
        return Trace(replace(source.header, driver=REFERENCE), Stream(lambda: _on_reference(source)), source.name)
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


def _on_reference(trace: Trace) -> Iterator[Item]:
    machine = Machine(trace.header)

    def plainly(call: Call, index: int) -> tuple[Outcome, Item]:
        outcome = machine.execute(call, index)
        try:
            return outcome, canonical(call, outcome)
        except TraceError as error:
            raise over_limit(call, index, error) from None

    def at_once(run: Run, outcomes: list[Outcome]) -> Item:
        return run.with_pattern(map(canonical, run.pattern, outcomes))

    index = 0
    for item in trace.items:
        if isinstance(item, Context):
            machine.switch(item)
            yield replace(item, driver=None)
        elif isinstance(item, Call):
            yield plainly(item, index)[1]
            index += 1
        elif isinstance(item, Batch):
            for call in item:
                yield plainly(call, index)[1]
                index += 1
        else:
            yield from rounds.take(item, index, machine, plainly, at_once)
            index += len(item)
