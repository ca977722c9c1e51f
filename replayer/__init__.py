"""Replays traces on the reference pipeline or on real drivers, and compares results.

Users of the library take the names below. They are loaded on first use, since the recorder and a driver's process
need only what `probes`, `reference` and `drivers` name. Each folder says what the command line may use of it.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .arrays import State, state
    from .checking import check
    from .compare.report import Difference, Report
    from .cutting import cut
    from .diffing import diff
    from .drivers.process import DriverError
    from .reference_context import Reference
    from .replaying import replay

__all__ = ["Difference", "DriverError", "Reference", "Report", "State", "check", "cut", "diff", "replay", "state"]

_MODULES = {
    "Difference": "compare.report",
    "DriverError": "drivers.process",
    "Reference": "reference_context",
    "Report": "compare.report",
    "State": "arrays",
    "check": "checking",
    "cut": "cutting",
    "diff": "diffing",
    "replay": "replaying",
    "state": "arrays",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
