"""Writing to the terminal. Whatever comes from a trace is escaped before it gets there."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TextIO

from ...formats.describe import printable
from . import console, progress

BOLD, DIM, RED, GREEN, YELLOW, CYAN = "1", "2", "31", "32", "33", "36"  # SGR codes
STATUS_COLORS = (GREEN, RED, YELLOW)


class Line(NamedTuple):
    text: str
    style: str = ""
    swatches: str = ""  # these are escape codes, and `text` is then only their indentation


def colorful() -> bool:
    wanted = console.takes_escapes(sys.stdout) and os.environ.get("TERM") != "dumb"
    return (wanted or bool(os.environ.get("FORCE_COLOR"))) and not os.environ.get("NO_COLOR")


def escaped(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)


def say(text: str = "", style: str = "") -> None:
    """One line. `style` is an SGR code."""
    line = escaped(text)
    print(f"\x1b[{style}m{line}\x1b[0m" if style and colorful() else line)


def show(lines: Iterable[Line]) -> None:
    for line in lines:
        if line.swatches:
            print(line.text + line.swatches)
        else:
            say(line.text, line.style)


def complain(text: str) -> None:
    """Never fails, so that a message without a reader does not cost the work that follows it."""
    with contextlib.suppress(OSError):  # the next line that is printed meets it again
        sys.stdout.flush()
    try:
        with progress.hidden():
            print(f"lutrace: {printable(text)}", file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Drops what is left to write, so that Python's last flush neither fails nor waits for a reader."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def flush_or_discard() -> None:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            discard(stream)


def prints_to_a_file() -> bool:
    try:
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    except OSError:
        return False


def table(rows: Sequence[Sequence[str]], heading: bool = True) -> None:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for number, row in enumerate(cells):
        say("  ".join(map(str.ljust, row, widths)).rstrip(), BOLD if heading and not number else "")


def size(count: int) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= scale:
            return f"{count / scale:.1f} {unit}"
    return f"{count} bytes"
