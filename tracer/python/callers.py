"""Finds the line of the program that has made a GL call."""

from __future__ import annotations

import sys
from types import FrameType

_OURS = f"{__package__}."


def calling_line(bindings: list[str]) -> tuple[str, str, str, int]:
    """The module, function, file and line of the innermost frame that is neither ours nor in one of these packages."""
    frame: FrameType | None = sys._getframe()
    passed_over = (_OURS, *bindings)
    while frame:
        module = str(frame.f_globals.get("__name__", ""))
        if not module.startswith(passed_over):
            return module, frame.f_code.co_name, frame.f_code.co_filename, frame.f_lineno or 0
        frame = frame.f_back
    return "", "", "", 0
