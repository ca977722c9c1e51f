"""What GL is, with no word of traces. Every module here is for others to use.

A new GL call is one row in `calls`. The constants are this package's own names: `gl.RGBA`.
"""

from .constants import *  # noqa: F403
from .unspelled import *  # noqa: F403
