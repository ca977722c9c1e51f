"""The exceptions and the warning that lutrace raises on purpose."""

import difflib
import reprlib
from collections.abc import Iterable
from itertools import islice

_LONGEST_QUOTE = 60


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


class _Abridged(reprlib.Repr):
    """Spells out only the start, since a few references in a file can stand for terabytes."""

    def __init__(self) -> None:
        super().__init__()
        self.maxlevel, self.maxlist, self.maxtuple, self.maxlong, self.maxother = 3, 20, 20, 200, 200

    def repr_str(self, value: str | bytes, level: int) -> str:
        return repr(value[:_LONGEST_QUOTE])

    repr_bytes = repr_str

    def repr_dict(self, value: dict[object, object], level: int) -> str:
        """In the file's order."""
        pairs = islice(value.items(), self.maxlist if level > 0 else 0)
        return "{" + ", ".join(f"{self.repr1(a, level - 1)}: {self.repr1(b, level - 1)}" for a, b in pairs) + "}"


def quoted(value: object) -> str:
    """A value from outside, short enough for a message."""
    text = _Abridged().repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."
