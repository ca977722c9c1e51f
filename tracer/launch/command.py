"""Runs a command with the recorders in it."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...formats.errors import LutraceError
from ...replayer.drivers.process import signal_name
from ..recording.session import Session
from . import copies, descendants, linux
from .listener import Listener
from .signals import Relay

# PyOpenGL 4 can call GL from C, and learn of errors from a debug callback. Either would get past us.
PYOPENGL_SETTINGS = {"PYOPENGL_DISPATCH": "ctypes", "PYOPENGL_ERROR_DEBUG_OUTPUT": "0"}

_PYTHON_RECORDER = Path(__file__).resolve().parents[1] / "python"
# Seconds that a launcher's orphans get to open a context: any, and those that have loaded a GL library.
_GRACE, _GRACE_WITH_GL = 2.0, 30.0
_FIRST_LOOK, _LONGEST_BETWEEN_LOOKS = 0.2, 10.0  # seconds


class LaunchError(LutraceError):
    """The command could not be started. `status` is what a shell would exit with."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def run_command(command: Sequence[str], session: Session, native: bool) -> int:
    """Gives the command's exit status, or 128 and the signal that ended it."""
    if native and (obstacle := linux.obstacle(command[0])):
        session.note_unreached(obstacle)
    relay = Relay()
    # A sandbox that can load the interposer can also reach a socket beside it.
    with tempfile.TemporaryDirectory(prefix="lutrace-", dir=copies.cache_folder()) as folder, relay.catching():
        with Listener(session, Path(folder)) as listener, descendants.adopting_orphans():
            try:
                process = _start(command, _environment(command[0], session, native) | listener.environment)
            except LutraceError:
                session.abandon()
                raise
            with relay.passing_to(process), _looking_for_unreached(session, native):
                status = _wait(process)
            _wait_for_orphans(session, relay.interrupted)
        number = -status if status < 0 else status - 128  # a shell reports its child's signal so
        session.finish(signal_name(number) if 0 < number < 65 else None)
    return 128 - status if status < 0 else status


def _environment(program: str, session: Session, native: bool) -> dict[str, str]:
    environment = os.environ | PYOPENGL_SETTINGS | {"LUTRACE_EMULATE": session.options.wishes.emulate}
    additions = {"PYTHONPATH": _python_path_entry()}
    if native:
        additions["LD_PRELOAD"] = linux.preload_entry(program)
        additions["ASAN_OPTIONS"] = "verify_asan_link_order=0"  # it would refuse to load after us
    for name, entry in additions.items():
        environment[name] = os.pathsep.join(filter(None, [entry, environment.get(name)]))
    return environment


def _python_path_entry() -> str:
    usable = os.pathsep not in str(_PYTHON_RECORDER)
    if usable and copies.is_protected(_PYTHON_RECORDER):
        return str(_PYTHON_RECORDER)
    copy = copies.copy_of(sorted(_PYTHON_RECORDER.glob("*.py")), {})
    if not copy and not usable:
        raise LutraceError(f"{_PYTHON_RECORDER} cannot stand in PYTHONPATH; {copies.ADVICE}")
    return str(copy or _PYTHON_RECORDER)


def _start(command: Sequence[str], environment: dict[str, str]) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(command, env=environment, close_fds=False)
    except OSError as error:
        status = 127 if isinstance(error, FileNotFoundError) else 126
        raise LaunchError(f"cannot run {command[0]}: {error.strerror}", status) from None


def _wait(process: "subprocess.Popen[bytes]") -> int:
    """Meanwhile reaps the orphans that we adopt, as init would have."""
    while sys.platform == "linux":
        with contextlib.suppress(ChildProcessError):  # the relay has been first
            ended = os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)
            if ended and ended.si_pid != process.pid:
                os.waitpid(ended.si_pid, 0)
                continue
        if process.poll() is not None:
            break
    return process.wait()


@contextlib.contextmanager
def _looking_for_unreached(session: Session, native: bool) -> Iterator[None]:
    """A process without the interposer cannot tell us so. We look for one, less and less often."""
    over = threading.Event()

    def look() -> None:
        pause = _FIRST_LOOK
        while not over.wait(pause):
            with_driver = list(filter(descendants.has_gl_driver, descendants.find_all()))
            session.driver_was_loaded |= bool(with_driver)
            for reason in filter(None, map(descendants.why_unreached, with_driver if native else ())):
                session.note_unreached(reason)
            pause = min(pause * 1.5, _LONGEST_BETWEEN_LOOKS)

    threading.Thread(target=look, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def _wait_for_orphans(session: Session, interrupted: threading.Event) -> None:
    """A launcher may leave the real program running, which may still be loading. We wait for those that use GL."""
    ended = last_busy = time.monotonic()
    while descendants.reap_orphans() | session.busy:
        now = time.monotonic()
        if session.busy:
            last_busy = now
        if now - ended > _GRACE:
            loading = now - last_busy < _GRACE_WITH_GL and any(map(descendants.has_gl_library, descendants.find_all()))
            if interrupted.is_set() or (now - last_busy > _GRACE and not loading):
                return
            session.note("the command has ended, but a GL program that it started has not; Ctrl-C ends the recording")
        time.sleep(0.005 if now - ended < _GRACE else 0.25)
