"""Runs a command with the recorders in it."""

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...formats.errors import LutraceError
from ...formats.limits import MIB
from ...replayer.drivers.process import signal_name
from ..recording.session import Session
from . import linux
from .listeners import Listeners

# PyOpenGL 4 can call GL from C, and learn of errors from a debug callback. Either would get past us.
PYOPENGL_SETTINGS = {"PYOPENGL_DISPATCH": "ctypes", "PYOPENGL_ERROR_DEBUG_OUTPUT": "0"}

_SET_CHILD_SUBREAPER = 36
_GRACE = 2.0  # seconds that a launcher's orphans get to open a context
_PASSED_ON = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)]


class LaunchError(LutraceError):
    """The command could not be started. `status` is what a shell would exit with."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def run_command(command: Sequence[str], session: Session, native: bool) -> int:
    """Gives the command's exit status, or 128 and the signal that ended it."""
    if native and (obstacle := linux.obstacle(command[0])):
        session.note(obstacle)
    with tempfile.TemporaryDirectory(prefix="lutrace-", dir=_shared_memory()) as name:
        listeners = Listeners(session, Path(name), native)
        environment = (
            os.environ | PYOPENGL_SETTINGS | listeners.environment | {"LUTRACE_EMULATE": session.options.emulate}
        )
        _extend(environment, "PYTHONPATH", str(Path(__file__).parents[1] / "python"))
        if native:
            _extend(environment, "LD_PRELOAD", linux.preload_entry(Path(name)))
            _extend(environment, "ASAN_OPTIONS", "verify_asan_link_order=0")  # it would refuse to load after us
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        try:
            process = subprocess.Popen(command, env=environment, close_fds=False)
        except OSError as error:
            listeners.close()
            session.abandon()
            raise LaunchError(
                f"cannot run {command[0]}: {error.strerror}", 127 if isinstance(error, FileNotFoundError) else 126
            ) from None
        with _passing_signals(process) as interrupted:
            status = process.wait()
            _wait_for_orphans(session, interrupted)
            listeners.close()
            number = -status if status < 0 else status - 128  # a shell reports its child's signal so
            session.finish(signal_name(number) if 0 < number < 65 else None)
    return 128 - status if status < 0 else status


def _shared_memory() -> str | None:
    """Containers have a small /dev/shm."""
    with contextlib.suppress(OSError):
        if shutil.disk_usage("/dev/shm").free > 256 * MIB and os.access("/dev/shm", os.W_OK):
            return "/dev/shm"
    return None


def _extend(environment: dict[str, str], name: str, entry: str) -> None:
    environment[name] = os.pathsep.join(filter(None, [entry, environment.get(name)]))


@contextlib.contextmanager
def _passing_signals(process: "subprocess.Popen[bytes]") -> Iterator[threading.Event]:
    """We outlive a signal, to finish the trace. The command gets it from us unless it has had it too."""
    interrupted = threading.Event()

    def pass_on(number: int, _frame: object) -> None:
        interrupted.set()
        if number != signal.SIGINT or not _in_foreground():
            # By then a signal to the group has done its work.
            timer = threading.Timer(0.2, process.send_signal, [number])
            timer.daemon = True
            timer.start()

    before = {
        number: signal.signal(number, pass_on) for number in _PASSED_ON if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _in_foreground() -> bool:
    """Whether Ctrl-C on the terminal reaches the command by itself."""
    if os.name != "posix":
        return True
    try:
        return os.tcgetpgrp(0) == os.getpgrp()
    except OSError:
        return False


def _wait_for_orphans(session: Session, interrupted: threading.Event) -> None:
    """A launcher script may leave the real program running. We wait for those that use GL."""
    deadline = time.monotonic() + _GRACE
    while session.busy or (not session.sink.first and _has_orphans() and time.monotonic() < deadline):
        if time.monotonic() > deadline:
            session.note("the command has ended, but a GL program that it started has not; Ctrl-C ends the recording")
        if interrupted.wait(0.005) and time.monotonic() > deadline:
            return
        if interrupted.is_set():
            time.sleep(0.005)


def _has_orphans() -> bool:
    try:
        while sys.platform == "linux" and os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return sys.platform == "linux"
