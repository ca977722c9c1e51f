"""Replays traces on the reference pipeline or on real drivers, and compares results."""

from .checking import check
from .compare.report import Difference, Report
from .diffing import diff
from .drivers.process import DriverError
from .replaying import replay

__all__ = ["Difference", "DriverError", "Report", "check", "diff", "replay"]
