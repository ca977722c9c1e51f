"""Probes: the draws and read-backs that lutrace adds, since most programs never read a table back.

    prober, history     which read-backs follow a change
    occasions           where a trace is drawn
    drawer, texels      the calls of one draw
    lending, sampling   the bindings that draws borrow, and which draws are read back

Others use the names below: `probed` for a whole trace, and `Prober` for a context that is being recorded.
"""

from .inserting import probed
from .prober import Prober

__all__ = ["Prober", "probed"]
