"""Replays traces on the reference pipeline or on real drivers, and compares results.

Users of the library take the names below. The recorder also uses what `probes`, `reference` and `drivers` name.
Each folder says what the command line may use of it.
"""

from .checking import check
from .compare.report import Difference, Report
from .diffing import diff
from .drivers.process import DriverError
from .replaying import replay

__all__ = ["Difference", "DriverError", "Report", "check", "diff", "replay"]
