"""The reference pipeline: color tables as the OpenGL 2.1 specification has them, in numpy.

Others use the names below, the pure functions in `pixels`, and the catalog in `deviations`.
Section and table numbers refer to that specification.
"""

from .batching.changes import changes_in, updates_in
from .batching.cursor import Cursor
from .batching.effects import Effect
from .batching.stretches import Stretch
from .batching.walking import ForState, Visitor, Walk, Walker, with_indices
from .commands.buffers import Buffer
from .commands.core import Command, Stop
from .commands.storage import Payload
from .commands.texture_objects import MOST_UNITS, Level, LevelKey, Texture
from .commands.texturing import MOST_TEXELS, TINT, Sampler, drawable_levels, inner_corner, inner_shape
from .commands.transfer import Transferred
from .machine import Machine, canonical, over_limit
from .model import ImagingState, Model, Settings
from .outcome import Memory, Outcome, ReadBack, Rectangle, Span, Values, doubt_about
from .pixels.doubts import Doubt
from .profile import REFERENCE, Answers, Profile
from .store import AnyKey, Store, Watcher, identity_of
from .table import EMPTY, Table

__all__ = [
    "EMPTY",
    "MOST_TEXELS",
    "MOST_UNITS",
    "REFERENCE",
    "TINT",
    "Answers",
    "AnyKey",
    "Buffer",
    "Command",
    "Cursor",
    "Doubt",
    "Effect",
    "ForState",
    "ImagingState",
    "Level",
    "LevelKey",
    "Machine",
    "Memory",
    "Model",
    "Outcome",
    "Payload",
    "Profile",
    "ReadBack",
    "Rectangle",
    "Sampler",
    "Settings",
    "Span",
    "Stop",
    "Store",
    "Stretch",
    "Table",
    "Texture",
    "Transferred",
    "Values",
    "Visitor",
    "Walk",
    "Walker",
    "Watcher",
    "canonical",
    "changes_in",
    "doubt_about",
    "drawable_levels",
    "identity_of",
    "inner_corner",
    "inner_shape",
    "over_limit",
    "updates_in",
    "with_indices",
]
