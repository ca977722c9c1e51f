"""Signals that ask us to stop become an exception, so that children are ended and drafts removed on the way out."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator

SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Interrupted(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__()
        self.status = 128 + number


def interrupt(number: int, _frame: object) -> None:
    if not isinstance(sys.exception(), KeyboardInterrupt):  # a second signal must not cut the cleaning short
        raise Interrupted(number)


@contextlib.contextmanager
def handling(numbers: Iterable[int], handler: Callable[[int, object], None]) -> Iterator[None]:
    """A signal that we were started to ignore, as under nohup, stays ignored."""
    before = {}
    if threading.current_thread() is threading.main_thread():
        for number in numbers:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                before[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


@contextlib.contextmanager
def held_back() -> Iterator[None]:
    """A process that is started meanwhile gets none of them until it calls `leave_to_parent`."""
    _hold(True)
    try:
        yield
    finally:
        _hold(False)


def leave_to_parent() -> None:
    """What the user types is the parent's to act on. It then asks us to stop."""
    for number in SIGNALS:
        if number.name in ("SIGINT", "SIGBREAK"):
            signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, interrupt)
    if sys.platform != "win32":  # where Ctrl-C stays ignored, for our children too
        _hold(False)


def _hold(held: bool) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.WinDLL("kernel32").SetConsoleCtrlHandler(None, held)
    else:
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, SIGNALS)
