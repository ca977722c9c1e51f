"""Progress bars on a terminal, for work that has taken a second. A thread draws them, and asks how far it is."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from ...formats.files.meter import METER, Reading
from .console import is_terminal

if TYPE_CHECKING:
    from .bars import Bars

_DELAY, _INTERVAL = 1.0, 0.1  # seconds

_drawing = threading.RLock()
_on_screen: list["Bars"] = []


class Row(NamedTuple):
    label: str
    share: float | None
    remark: str = ""


def row_for(label: str, reading: Reading) -> Row:
    parts = []
    if reading.share is not None:
        parts.append(f"{reading.share:.0%}")
    if reading.passes > 1:
        parts.append(f"pass {reading.passes}")
    return Row(label, reading.share, ", ".join(parts))


def of_reading(label: str) -> contextlib.AbstractContextManager[None]:
    """For work in this process, which is as far as the trace that it reads."""
    METER.reset()
    return of_rows(lambda: [row_for(label, METER.reading())])


@contextlib.contextmanager
def of_rows(rows: Callable[[], list[Row]]) -> Iterator[None]:
    if not is_terminal(sys.stderr) or os.environ.get("TERM") == "dumb":
        yield
        return
    over = threading.Event()
    thread = threading.Thread(target=_draw_until, args=(over, rows), daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """The drawing thread stands still meanwhile, and holds no lock."""
    with _drawing:
        yield


@contextlib.contextmanager
def hidden() -> Iterator[None]:
    """Makes room for a message. The bars come back below it."""
    with paused():
        _erase()
        yield


def _erase() -> None:
    with _drawing:
        if _on_screen:
            _on_screen.pop().erase()


def _draw_until(over: threading.Event, rows: Callable[[], list[Row]]) -> None:
    began = time.monotonic()
    over.wait(_DELAY)
    with contextlib.suppress(OSError):  # the terminal has gone
        while not over.is_set():
            with _drawing:
                from .bars import Bars

                if not _on_screen:
                    _on_screen.append(Bars())
                _on_screen[0].draw(rows(), time.monotonic() - began)
            over.wait(_INTERVAL)
        _erase()
