"""Runs a replay in a child process, so that a driver's crash or hang is a result."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...formats.errors import LutraceError, quoted, suggestion
from ...formats.files.access import read, write
from ...formats.trace import Call, Context, Driver, Header, Item, Trace, call_count, unrolled
from ..reference import REFERENCE
from .backends import BACKENDS
from .child import Job
from .staging import surface_for

DEFAULT_TIMEOUT = 30.0
_LEAST_STARTUP = 60.0  # seconds that opening a context may always take
_START = f"from {__package__}.child import main; main()"


class DriverError(LutraceError):
    """A driver cannot be opened."""


def check_name(name: str) -> None:
    kind, colon, path = name.partition(":")
    if name not in ("reference", *BACKENDS) and not (kind == "osmesa" and path):
        hint = suggestion(kind, ("reference", *BACKENDS)) if not colon else ""
        raise DriverError(
            f"unknown driver {quoted(name)}{hint or '; choose reference, glfw, egl, osmesa or osmesa:PATH'}"
        )


def signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"signal {number}"


class _Child:
    """One life of the driver. A watchdog ends it when it has kept us waiting too long."""

    def __init__(self, job: Job, timeout: float) -> None:
        self._name, self._timeout = job.driver, timeout
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        self._deadline: float | None = None
        self._hung = False
        self._closed = threading.Event()
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment,
        )
        threading.Thread(target=self._watch, daemon=True).start()
        assert self._process.stdin
        with contextlib.suppress(BrokenPipeError), self._process.stdin:
            pickle.dump(job, self._process.stdin)

    def _watch(self) -> None:
        while not self._closed.wait(0.05):
            if (deadline := self._deadline) and time.monotonic() > deadline:
                self._hung = True
                self._process.kill()

    def receive(self, starting: bool = False) -> tuple[str, Any]:
        """The next message, or ("died", how)."""
        assert self._process.stdout
        self._deadline = time.monotonic() + max(self._timeout, _LEAST_STARTUP * starting)
        try:
            message: tuple[str, Any] = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            return "died", self._cause_of_death()
        finally:
            self._deadline = None
        if message[0] == "failed":
            raise DriverError(f"driver {self._name}: {message[1]}")
        return message

    def _cause_of_death(self) -> str:
        status = self._process.wait()
        if self._hung:
            return "hang"
        return signal_name(-status) if status < 0 else f"exit status {status}"

    def opened(self) -> Header:
        kind, value = self.receive(starting=True)
        if kind == "died":
            raise DriverError(f"driver {self._name}: opening a context ended in {value}{self._last_words()}")
        assert isinstance(value, Header)
        return value

    def _last_words(self) -> str:
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 500, 0))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return f": {lines[-1]}" if lines else ""

    def close(self) -> None:
        self._closed.set()
        with self._process:
            self._process.kill()
        self._log.close()


def identify(name: str) -> Driver:
    """Opens a driver to ask what it is. Raises DriverError with the reason if it cannot be opened."""
    check_name(name)
    if name == "reference":
        return REFERENCE
    with contextlib.closing(_Child(Job(name, 64, 16), DEFAULT_TIMEOUT)) as child:
        driver = child.opened().driver
    assert driver
    return driver


def first_that_opens() -> str:
    for name in BACKENDS:
        with contextlib.suppress(DriverError):
            identify(name)
            return name
    raise DriverError("no driver can be opened; `lutrace drivers` says why")


def replay_into(path: Path, trace: Trace, driver: str, timeout: float) -> None:
    """Writes the driver's results for a trace. The folder of `path` takes a scratch file."""
    calls = path.with_name("calls.lutrace")
    write(calls, trace)  # which also meets any damage before a driver is involved
    staged = read(calls)
    surface = surface_for(staged)
    session = _Session(Job(driver, surface.width, surface.height, str(calls), endings=_endings(staged)), timeout)
    with contextlib.closing(session):
        header = replace(session.child.opened(), probed=trace.header.probed, extra=trace.header.extra)
        write(path, Trace(header, session.results(staged)))
    calls.unlink()


def _endings(trace: Trace) -> tuple[tuple[int, tuple[int, ...]], ...]:
    group: dict[int, int] = {}
    last: dict[int, int] = {}
    index = 0
    for item in trace.items:
        if isinstance(item, Context):
            group.setdefault(
                item.number, group.get(item.shares, item.shares) if item.shares is not None else item.number
            )
        else:
            index += call_count(item)
            last[group[item.context]] = index - 1
    members: dict[int, list[int]] = {}
    for number, first in group.items():
        members.setdefault(first, []).append(number)
    return tuple((end, tuple(members[first])) for first, end in last.items())


class _Session:
    """Pairs the child's results with the calls, and starts a new child after each crash."""

    def __init__(self, job: Job, timeout: float) -> None:
        self._job, self._timeout = job, timeout
        self.child = _Child(job, timeout)
        self._entered: int | None = None
        self._alive = True

    def close(self) -> None:
        self.child.close()

    def results(self, trace: Trace) -> Iterator[Item]:
        crashed: set[int] = set()
        index = 0
        for item in unrolled(trace.items):
            if isinstance(item, Context):
                yield item
                continue
            played = item.answered() if item.context in crashed else self._result(item, index)
            if played.crash:
                crashed.add(item.context)
            yield played
            index += 1

    def _result(self, call: Call, index: int) -> Call:
        restarted = False
        while True:
            if not self._alive:
                self.child.close()
                self.child = _Child(replace(self._job, resume_at=index), self._timeout)
                self._alive, self._entered, restarted = True, None, True
                self.child.opened()
            kind, value = self.child.receive(starting=self._entered != call.context)
            if kind == "entered":
                self._entered = value
            elif kind == "played":
                played = call.answered(*value[:3])
                played.source = None if value[3] else call.source
                return played
            elif kind == "died":
                self._alive = False
                # A death between two contexts is the earlier one's doing, unless a fresh start repeats it.
                if self._entered == call.context or restarted:
                    self._job = replace(self._job, crashes=(*self._job.crashes, (call.context, index)))
                    return call.answered(crash=value)
