"""Running lutrace as a person would: in a shell, on a terminal, and with Ctrl-C."""

import contextlib
import os
import select
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from . import LUTRACE, WINDOWS, run

PATIENCE = 60  # seconds after which a test gives up
INSTALLED_FIRST = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # as a PATH


def _need_posix():
    if WINDOWS:
        pytest.skip("needs a POSIX shell, session or terminal")


def bash(script, **options):
    """`lutrace` is a function there."""
    _need_posix()
    return run("bash", "-c", f'lutrace() {{ {shlex.join(LUTRACE)} "$@"; }}; set -o pipefail; {script}', **options)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


class Job:
    """A command in a session of its own, with all that it starts."""

    def __init__(self, *command, env=None, **options):
        _need_posix()
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.process = subprocess.Popen(
            list(map(str, command)),
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
            env=os.environ | (env or {}),
            text=True,
            **streams | options,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pid in self.members():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.__exit__(None, None, None)

    def members(self):
        """The living processes, each with its parent."""
        found = {}
        for path in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                state, parent, _, session = path.read_text().rpartition(")")[2].split()[:4]
                if int(session) == self.process.pid and state != "Z":
                    found[int(path.parent.name)] = int(parent)
        return found

    def having_loaded(self, library):
        found = []
        for pid in self.members():
            with contextlib.suppress(OSError):
                if str(library) in Path(f"/proc/{pid}/maps").read_text():
                    found.append(pid)
        return found

    def finish(self):
        out, err = self.process.communicate(timeout=PATIENCE)
        return self.process.returncode, out, err


class Terminal:
    def __init__(self):
        _need_posix()
        self._leader, self.device = os.openpty()
        self._seen = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self._leader)
        os.close(self.device)

    def text(self):
        """All that has been written to it so far."""
        while select.select([self._leader], [], [], 0.05)[0]:
            self._seen += os.read(self._leader, 1 << 16)
        return self._seen.decode(errors="replace")

    def type(self, keys):
        os.write(self._leader, keys.encode())


# For Windows. Runs in a console of its own, which alone gets the event. Its arguments are the event and a command.
AT_A_CONSOLE = """
import ctypes, os, signal, subprocess, sys, time
kernel = ctypes.WinDLL("kernel32")
kernel.SetConsoleCtrlHandler(None, False)
for number in signal.SIGINT, signal.SIGBREAK:
    signal.signal(number, lambda *_: None)
command = subprocess.Popen(sys.argv[2:], stdin=subprocess.DEVNULL, stdout=1, stderr=2)
while command.poll() is None and not (os.path.exists("note") and os.path.getsize("note")):
    time.sleep(0.05)
kernel.GenerateConsoleCtrlEvent(int(sys.argv[1]), 0)
try:
    sys.exit(ctypes.c_int32(command.wait(20)).value)
finally:
    command.kill()
"""
