"""Probes: read-backs that lutrace adds after a change to a table, for programs that make none.

Others use the names below: `probed` for a whole trace, and `Prober` for a context that is being recorded.
"""

from .inserting import probed
from .prober import Prober

__all__ = ["Prober", "probed"]
