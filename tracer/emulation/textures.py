"""What the answers need of whoever gives the program's textures their colors on the driver."""

import abc
from collections.abc import Collection

from ...replayer.reference import LevelKey, Outcome, Texture
from ..wire.protocol import Fault
from .model import EmulatingModel

FAULTS = {
    Fault.FILTERED: (
        "blends texels before the texture color table, but the emulation looks them up first; "
        "colors between texels will differ, unless the filters are GL_NEAREST"
    ),
    Fault.UNREACHED: (
        "samples a texture that the emulated texture color table does not reach: it compares depths, or it is bound by "
        "a display list or deleted, and is also compressed, immutable, swizzled or in use on another unit"
    ),
}


class TextureKeeper:
    """The interposer's mirror, or the host's own uploader."""

    def __init__(self, model: EmulatingModel, attached: set[int]) -> None:
        self.attached = attached  # the names of those that have ever been
        self._model, self._live = model, model.live

    def note(self, outcome: Outcome) -> None:
        """Takes the textures that a call has changed."""
        while self._model.redefined:
            self._note_redefined(self._model.redefined.pop())

    def _note_redefined(self, texture: Texture) -> None:
        if not texture.indexed:
            self._model.generated.pop(texture, None)

    def set_generated(self, texture: Texture, levels: range) -> None:
        self._model.generated[texture] = levels
        self._model.touched.add(self._model.name_of(texture))

    def forget(self, names: Collection[float]) -> None:
        """They are about to be deleted."""
        self.attached.difference_update(names)

    @abc.abstractmethod
    def follow_orphan(self, name: int, texture: Texture | None) -> None:
        """Another context is about to delete one that is bound here. The trace may not have it."""

    def release_orphan(self, target: int, name: int) -> None:
        """It is bound here no more."""

    @abc.abstractmethod
    def expose(self, target: int, name: int) -> None:
        """Gives an indexed one the colors of its palette, before the driver reads it for the program."""

    def restore(self, target: int, name: int) -> None:
        """Gives an ordinary one its own images back, unless the interposer has done that before it asked."""

    def assume_changes(self) -> None:
        """After the model has followed calls whose effects the interposer has had already."""

    def halve(self, texture: Texture, key: LevelKey) -> None:
        """After the model has given that image every other index of the level before it."""
