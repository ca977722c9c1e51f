"""Starts a driver in a child process, so that its crash or hang is a result."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...formats.errors import LutraceError, quoted, suggestion
from ...formats.trace import Driver, Header
from ..reference import REFERENCE
from . import system
from .backends import LOCAL_DRIVERS, is_driver
from .crashes import GAVE_UP, LOST_DISPLAY, crash_name, is_interruption
from .job import Job
from .nxagent import NXAGENT, Servers
from .progress import NOT_STARTED, Progress

DEFAULT_TIMEOUT = 30.0
_LEAST_STARTUP = 60.0  # seconds that opening a context may always take
_SIGNAL_LAG = 2.0  # seconds by which Ctrl-C may reach us later than the child
_CHOICES = f"reference, {', '.join(LOCAL_DRIVERS)} or osmesa:PATH"
_START = f"from {__package__}.child import main; main()"


class DriverError(LutraceError):
    """A driver cannot be opened."""


@dataclass(frozen=True)
class LiveDriver:
    """A driver's name, with the terms on which it is run."""

    name: str
    timeout: float = DEFAULT_TIMEOUT
    allow_indirect: bool = False


def check_name(name: str) -> None:
    if name == "recorded":
        raise DriverError("`recorded` stands for a trace's own results, and runs nothing; choose " + _CHOICES)
    if name != "reference" and not is_driver(name):
        hint = "" if ":" in name else suggestion(name, ("reference", *LOCAL_DRIVERS))
        raise DriverError(f"unknown driver {quoted(name)}{hint or '; choose ' + _CHOICES}")


class Child:
    """One life of the driver. A watchdog ends it when one call has kept us waiting too long."""

    def __init__(self, driver: LiveDriver) -> None:
        self._name, self._timeout = driver.name, driver.timeout
        self.endangered_display: str | None = None
        try:
            self._servers = Servers() if driver.name == NXAGENT else None
        except LutraceError as error:
            raise DriverError(f"driver {self._name}: {error}") from None
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        self._progress: Progress | None = None
        self._wait: tuple[float, float] | None = None  # since when we have waited for a message, and how long we will
        self._hung = False
        self._closed = threading.Event()
        # numpy's pool of BLAS threads, which nothing uses, would spin while the driver opens.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        python, variables = system.interpreter()
        self._process = subprocess.Popen(
            [python, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment | variables | (self._servers.variables if self._servers else {}),
            pass_fds=self._servers.descriptors if self._servers else (),
        )
        self._watchdog = threading.Thread(target=self._watch, daemon=True)
        self._watchdog.start()

    @property
    def reached(self) -> int:
        """The index of the last call that the child began."""
        return self._progress.index[0] if self._progress else NOT_STARTED

    def _watch(self) -> None:
        reached, moved_at = NOT_STARTED, 0.0
        while not self._closed.wait(0.05):
            if self.reached != reached:
                reached, moved_at = self.reached, time.monotonic()
            if (wait := self._wait) and time.monotonic() > max(wait[0], moved_at) + wait[1]:
                self._hung = True
                self._process.kill()

    def receive(self, starting: bool = False) -> tuple[str, Any]:
        """The next message, or ("died", how)."""
        assert self._process.stdout
        self._wait = time.monotonic(), max(self._timeout, _LEAST_STARTUP) if starting else self._timeout
        try:
            message: tuple[str, Any] = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            return "died", self._cause_of_death()
        finally:
            self._wait = None
        if message[0] == "failed":
            raise DriverError(f"driver {self._name}: {message[1]}")
        return message

    def _cause_of_death(self) -> str:
        status = self._process.wait()
        if self._hung:
            return "hang"
        if is_interruption(status):
            time.sleep(_SIGNAL_LAG)
            raise DriverError(f"driver {self._name}: its process was interrupted")
        if status == GAVE_UP and (reason := self._last_line()):
            return (reason == LOST_DISPLAY and self._servers and self._servers.crash()) or reason
        return crash_name(status) or f"exit status {status}"

    def open(self, job: Job) -> Header:
        """Gives the child its job, and waits until it has opened the driver."""
        self._progress = Progress.create(job.progress_path) if job.path else None
        assert self._process.stdin
        with contextlib.suppress(OSError):  # the pipe stays open: the child lives no longer than it does
            pickle.dump(job, self._process.stdin)
            self._process.stdin.flush()
        kind, value = self.receive(starting=True)
        if kind == "died":
            words = "" if self._last_line() in ("", value, LOST_DISPLAY) else f": {self._last_line()}"
            raise DriverError(f"driver {self._name}: opening a context ended in {value}{words}")
        header, self.endangered_display = value
        assert isinstance(header, Header)
        return header

    def _last_line(self) -> str:
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 500, 0))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else ""

    def close(self) -> None:
        self._closed.set()
        try:
            with self._log, contextlib.suppress(OSError), self._process:  # of a job that was never taken
                self._process.kill()
                self._process.wait()
        finally:  # even after Ctrl-C, for Windows cannot remove a mapped file
            self._watchdog.join()
            if self._servers:
                self._servers.close()
            if self._progress:
                self._progress.close()
                self._progress = None


class Identity(NamedTuple):
    driver: Driver
    endangered_display: str | None = None


def identify(name: str) -> Identity:
    """Opens a driver to ask what it is. Raises DriverError with the reason if it cannot be opened."""
    check_name(name)
    if name == "reference":
        return Identity(REFERENCE)
    with contextlib.closing(Child(LiveDriver(name))) as child:
        driver = child.open(Job(name, 64, 16)).driver
    assert driver
    return Identity(driver, child.endangered_display)


def first_that_opens() -> str:
    for name in LOCAL_DRIVERS:
        with contextlib.suppress(DriverError):
            if not identify(name).endangered_display:
                return name
    raise DriverError("no driver can be opened; `lutrace drivers` says why")
