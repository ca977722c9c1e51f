"""What a call and a trace are, and the two file forms.

Users of the library take the names below. The rest of lutrace may use every module here, and those that `gl` and
`files` name.
"""

from .errors import LutraceError, TraceError, TraceWarning
from .files.access import read, write
from .trace import Call, Context, Driver, Framebuffer, Header, Offset, Room, Trace

__all__ = [
    "Call",
    "Context",
    "Driver",
    "Framebuffer",
    "Header",
    "LutraceError",
    "Offset",
    "Room",
    "Trace",
    "TraceError",
    "TraceWarning",
    "read",
    "write",
]
