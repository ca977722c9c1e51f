"""Writing to the terminal. Whatever comes from a trace is escaped before it gets there."""

import os
import sys
from collections.abc import Sequence

from ..formats.describe import printable

STATUS_COLORS = ("32", "31", "33")


def colorful() -> bool:
    wanted = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    return (wanted or bool(os.environ.get("FORCE_COLOR"))) and not os.environ.get("NO_COLOR")


def escaped(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)


def say(text: str = "", style: str = "") -> None:
    """One line. `style` is an SGR code."""
    line = escaped(text)
    print(f"\x1b[{style}m{line}\x1b[0m" if style and colorful() else line)


def complain(text: str) -> None:
    sys.stdout.flush()
    print(f"lutrace: {printable(text)}", file=sys.stderr, flush=True)


def table(rows: Sequence[Sequence[str]], heading: bool = True) -> None:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for number, row in enumerate(cells):
        say("  ".join(map(str.ljust, row, widths)).rstrip(), "1" if heading and not number else "")


def size(count: int) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= scale:
            return f"{count / scale:.1f} {unit}"
    return f"{count} bytes"
