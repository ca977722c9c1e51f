"""Records OpenGL color-table calls, replays them, and diffs the results.

The names below are loaded on first use, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .formats import LutraceError, Trace, read, write
    from .replayer import Reference, Report, check, cut, diff, replay, state
    from .tracer import record

__all__ = [
    "LutraceError",
    "Reference",
    "Report",
    "Trace",
    "check",
    "cut",
    "diff",
    "read",
    "record",
    "replay",
    "state",
    "write",
]

_PACKAGES = ("formats", "replayer", "tracer")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f".{name}", __name__)
    for package in _PACKAGES if name in __all__ else ():
        if name in (module := __getattr__(package)).__all__:
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
