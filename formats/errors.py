"""The exceptions and the warning that lutrace raises on purpose."""

import difflib
from collections.abc import Iterable


class LutraceError(Exception):
    """Trouble that is the user's to fix. The message is one line that says how."""


class TraceError(LutraceError):
    """A trace is missing, malformed, damaged or past a limit."""


class TraceWarning(UserWarning):
    """A trace could be read, but perhaps not as its author meant it."""


def suggestion(typed: str, names: Iterable[str]) -> str:
    """The tail of an error message that offers the nearest name, if one is near."""
    by_lower = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(typed[:80].lower(), by_lower, n=1)
    return f"; did you mean {by_lower[nearest[0]]}?" if nearest else ""


def quoted(value: object) -> str:
    """A value from outside, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
