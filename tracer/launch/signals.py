"""We outlive a signal, to finish the trace. The command gets each one once."""

import contextlib
import os
import signal
import subprocess
import threading
from collections.abc import Iterator

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
PASSED_ON = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_DELAY = 0.2  # seconds, in which a signal to the group has ended the witness


class _Witness:
    """An idle process in our group. A signal does not say whether the whole group got it, but this one dies of it."""

    def __init__(self) -> None:
        idle = ["/bin/sh", "-c", "ulimit -c 0; read line"]
        self._process = subprocess.Popen(idle, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)

    @property
    def has_died(self) -> bool:
        return self._process.poll() is not None

    def dismiss(self) -> None:
        self._process.communicate()


class Relay:
    """Its user makes `caught` the handler of the signals in PASSED_ON."""

    def __init__(self) -> None:
        self.interrupted = threading.Event()
        self._command: subprocess.Popen[bytes] | None = None
        self._witness: _Witness | None = None
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def passing_to(self, command: "subprocess.Popen[bytes]") -> Iterator[None]:
        if os.name == "posix":  # for Windows, see WindowsProcessTree.wait
            self._command, self._witness = command, _Witness()
        try:
            yield
        finally:
            with self._lock:
                if self._witness:
                    self._witness.dismiss()
                self._command = self._witness = None

    def caught(self, number: int, _frame: object) -> None:
        self.interrupted.set()
        timer = threading.Timer(_DELAY, self._pass_on, [number, self._witness])
        timer.daemon = True
        timer.start()

    def _pass_on(self, number: int, witness: _Witness | None) -> None:
        with self._lock, contextlib.suppress(ProcessLookupError, PermissionError):
            if not self._command or not self._witness:
                return
            if self._witness.has_died:
                self._witness.dismiss()
                self._witness = _Witness()
            if not (witness and witness.has_died and os.getpgid(self._command.pid) == os.getpgrp()):
                os.kill(self._command.pid, number)
