"""A process that does one task after another, so that whatever befalls a task befalls no other."""

import contextlib
import multiprocessing
import os
import sys
import tempfile
import threading
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from ...formats.errors import LutraceError
from ...formats.files.meter import METER, Reading
from ...replayer.drivers.crashes import crash_name
from ..display import progress
from . import blas, interrupts

_REPORT_EVERY = 0.1  # seconds
_TIME_TO_STOP = 0.5


class Breakdown(LutraceError):
    """A task ran out of memory, was killed, or met a bug."""


class Outcome(NamedTuple):
    value: Any  # what the task returned, or a LutraceError
    warned: tuple[Warning | str, ...] = ()


class Worker:
    """Its temporary files go into `scratch`, where the parent can remove them even after a kill."""

    def __init__(self, scratch: str) -> None:
        self.reading = Reading()
        self.connection, theirs = multiprocessing.Pipe()
        # A fork has numpy loaded already, which is most of the time of a short check.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._process = context.Process(target=_serve, args=(theirs, scratch), daemon=True)
        with theirs, progress.paused(), interrupts.held_back(), blas.without_threads():
            self._process.start()

    @property
    def alive(self) -> bool:
        return bool(self._process.is_alive())

    def begin(self, task: Callable[[], object]) -> None:
        self.reading = Reading()
        with contextlib.suppress(OSError):  # `receive` says what became of it
            self.connection.send(task)

    def receive(self) -> Outcome | None:
        """None while the task goes on."""
        try:
            message: Outcome | Reading = self.connection.recv()
        except (EOFError, OSError):
            return Outcome(Breakdown(self._cause_of_death()))
        if isinstance(message, Outcome):
            return message
        self.reading = message
        return None

    def _cause_of_death(self) -> str:
        self._process.join()
        status = self._process.exitcode
        if not (crash := crash_name(status)):
            return f"its worker process ended with exit status {status}"
        cause = f"its worker process was killed by {crash}"
        return f"{cause}, perhaps for lack of memory" if crash == "SIGKILL" else cause

    def ask_to_stop(self) -> None:
        """Lets it end its driver's process first. On Windows it cannot, and that process ends by itself."""
        self._process.terminate()

    def close(self) -> None:
        self._process.join(_TIME_TO_STOP)
        self._process.kill()
        self._process.join()
        self.connection.close()


def _serve(connection: Connection, scratch: str) -> None:
    sending = threading.Lock()

    def send(message: Outcome | Reading) -> None:
        with sending:
            connection.send(message)

    tempfile.tempdir = scratch
    threading.Thread(target=_keep_in_touch, args=(send,), daemon=True).start()
    try:
        interrupts.leave_to_parent()
        while True:
            send(_attempt(connection.recv()))
    except interrupts.Interrupted as interruption:
        os._exit(interruption.status)
    except (EOFError, OSError):  # the parent has gone
        os._exit(1)


def _keep_in_touch(send: Callable[[Reading], None]) -> None:
    """Tells the parent how far the task is, and ends this process if the parent is killed."""
    parent = multiprocessing.parent_process()
    assert parent
    while not wait([parent.sentinel], _REPORT_EVERY):
        with contextlib.suppress(OSError, MemoryError):
            send(METER.reading())
    os._exit(1)


def _attempt(task: Callable[[], object]) -> Outcome:
    METER.reset()
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            value = task()
        except LutraceError as error:
            value = LutraceError(str(error))
        except MemoryError:
            value = Breakdown("out of memory")
        except OSError as error:
            value = Breakdown(error.strerror or str(error))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            value = Breakdown(f"internal error: {error!r} at {os.path.basename(place.filename)}:{place.lineno}")
    return Outcome(value, tuple(each.message for each in caught))
