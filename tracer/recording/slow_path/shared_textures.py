"""What the host has done to the textures of one share group on the driver."""

from dataclasses import dataclass, field

from ....replayer.reference import EMPTY, LevelKey, Table, Texture
from .driver_images import DriverImage

Key = tuple[int, int, int]  # target, name, and the context for a default texture or an orphan
MadeFrom = tuple[int, object, bytes]  # an image's base format, indices and palette


@dataclass
class Original:
    """An ordinary texture's own images, while the driver has them looked up in a texture color table."""

    images: list[DriverImage]
    table: Table = EMPTY
    decoded: bool = True  # from sRGB, if they are in that


@dataclass
class SharedTextures:
    stale: dict[Key, Texture] = field(default_factory=dict)
    indexed: dict[Key, Texture] = field(default_factory=dict)
    uploads: dict[Key, dict[LevelKey, MadeFrom]] = field(default_factory=dict)
    looked_up: set[Key] = field(default_factory=set)  # indexed ones, through a texture color table
    originals: dict[Key, Original] = field(default_factory=dict)
    orphaned: set[int] = field(default_factory=set)  # those about to be deleted that another context has bound
    shared_palette: object = False  # that the textures were last made ready for, if one was enabled
    palette_setters: set[int] = field(default_factory=set)  # the contexts that have changed that
    changes: int = 0  # counts uploads, and originals that were kept or dropped

    def forget(self, key: Key) -> None:
        self.looked_up.discard(key)
        if self.originals.pop(key, None):
            self.changes += 1
        for known in (self.stale, self.indexed, self.uploads):
            known.pop(key, None)
