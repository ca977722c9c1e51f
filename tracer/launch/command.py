"""Runs a command with the recorders in it."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from ...formats.errors import LutraceError
from ..recording.session import Session
from . import copies, linux, windows
from .listener import Listener
from .posix import PosixProcessTree
from .process_tree import ProcessTree
from .signals import Relay

# PyOpenGL 4 can call GL from C, and learn of errors from a debug callback. Either would get past us.
PYOPENGL_SETTINGS = {"PYOPENGL_DISPATCH": "ctypes", "PYOPENGL_ERROR_DEBUG_OUTPUT": "0"}

_PYTHON_RECORDER = Path(__file__).resolve().parents[1] / "python"
# Seconds that a launcher's orphans get to open a context: any, and those that have loaded a GL library.
_GRACE, _GRACE_WITH_GL = 2.0, 30.0


class LaunchError(LutraceError):
    """The command could not be started, or not recorded. `status` is what to exit with, as a shell would."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def native_unavailable() -> str | None:
    """Why native programs cannot be recorded here."""
    return windows.unavailable() if sys.platform == "win32" else linux.unavailable()


def run_command(
    command: Sequence[str], session: Session, relay: Relay, native: bool, stdout: int | None, proxied: Path | None
) -> int:
    """Gives the command's exit status, or 128 and the signal that ended it. `stdout` is where it prints.

    `proxied` is a Windows program that gets the interposer as its opengl32.dll.
    """
    # A sandbox that can load the interposer can also reach a socket beside it.
    with tempfile.TemporaryDirectory(prefix="lutrace-", dir=copies.cache_folder()) as folder:
        with Listener(session, Path(folder)) as listener, _processes(session, native, proxied) as processes:
            process = _start(processes, command, _environment(session, native) | listener.environment, stdout)
            with relay.passing_to(process):
                status = processes.wait(process, relay.interrupted)
            _wait_for_orphans(processes, session, relay.interrupted)
        processes.finish(status)
    return status


def _processes(session: Session, native: bool, proxied: Path | None) -> ProcessTree:
    if sys.platform == "win32":
        return windows.WindowsProcessTree(session, native, proxied)
    return PosixProcessTree(session, native)


def _environment(session: Session, native: bool) -> dict[str, str]:
    environment = os.environ | PYOPENGL_SETTINGS | {"LUTRACE_EMULATE": session.options.wishes.emulate}
    if not (native and sys.platform == "win32"):  # on Linux it stands down by itself, and helps PyOpenGL find GLX
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [_python_path_entry(), environment.get("PYTHONPATH")]))
    return environment


def _python_path_entry() -> str:
    usable = os.pathsep not in str(_PYTHON_RECORDER)
    if usable and copies.is_protected(_PYTHON_RECORDER):
        return str(_PYTHON_RECORDER)
    copy = copies.copy_of(sorted(_PYTHON_RECORDER.glob("*.py")), {})
    if not copy and not usable:
        raise LutraceError(f"{_PYTHON_RECORDER} cannot stand in PYTHONPATH; {copies.ADVICE}")
    return str(copy or _PYTHON_RECORDER)


def _start(
    processes: ProcessTree, command: Sequence[str], environment: dict[str, str], stdout: int | None
) -> "subprocess.Popen[bytes]":
    try:
        return processes.start(command, environment, stdout)
    except OSError as error:
        status = 127 if isinstance(error, FileNotFoundError) else 126
        raise LaunchError(f"cannot run {command[0]}: {error.strerror}", status) from None


def _wait_for_orphans(processes: ProcessTree, session: Session, interrupted: threading.Event) -> None:
    """A launcher may leave the real program running, which may still be loading. We wait for those that use GL."""
    ended = last_busy = time.monotonic()
    while processes.any_running() | session.busy:
        now = time.monotonic()
        if session.busy:
            last_busy = now
        if now - ended > _GRACE:
            loading = now - last_busy < _GRACE_WITH_GL and processes.any_with_gl_library()
            if interrupted.is_set() or (now - last_busy > _GRACE and not loading):
                return
            session.note("the command has ended, but a GL program that it started has not; Ctrl-C ends the recording")
        time.sleep(0.005 if now - ended < _GRACE else 0.25)
