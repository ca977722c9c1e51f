"""The history of color tables and palettes."""

import functools
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ...formats import gl
from ...formats.gl import enums
from ...formats.gl.pixels import KNOWN_FORMATS
from ..reference import Table
from .history import NOTHING, History, Numbering


class Holder(NamedTuple):
    """A texture, or one of a context's own tables. A texture that is deleted and made anew stays the same holder."""

    context: int  # for a shared texture, the first context of those that share it
    target: int
    texture: int | None = None
    unit: int = 0

    @property
    def _texture_label(self) -> str:
        """Each target has a texture 0."""
        return str(self.texture or f"0 ({enums.name(self.target).removeprefix('GL_TEXTURE_')})")

    @property
    def texture_name(self) -> str:
        return f"Texture {self._texture_label}"

    @property
    def table_name(self) -> str:
        if self.texture is not None:
            return f"Palette {self._texture_label}"
        if self.target == gl.SHARED_TEXTURE_PALETTE_EXT:
            return "Shared palette"
        return f"{enums.name(self.target)}, unit {self.unit}" if self.unit else enums.name(self.target)


class Tables:
    """A table's values are numbers of contents: an internal format, and a blob of RGBA8 entries."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._tracks = defaultdict[Holder, int](history.new_track)
        self._contents = Numbering[tuple[int, int]]()

    def track(self, holder: Holder) -> int:
        return self._tracks[holder]

    def loaded_track(self, holder: Holder) -> int:
        return self._tracks.get(holder, NOTHING)

    def note(self, holder: Holder, table: Table, index: int) -> None:
        self.note_entries(holder, table.internalformat, table.rgba8(), index)

    def note_entries(self, holder: Holder, internalformat: int, entries: bytes, index: int) -> None:
        if entries and _components(internalformat) == "A":  # as black, it would not show on a dark page
            entries = np.frombuffer(entries[3::4], np.uint8).repeat(4).tobytes()
        contents = self._contents[internalformat, self._history.blob(entries)] if entries else NOTHING
        self._history.set(self.track(holder), index, contents)

    def note_deletion(self, holder: Holder, index: int) -> None:
        if holder in self._tracks:
            self._history.change(self._tracks[holder], index, NOTHING)

    def document(self) -> dict[str, Any]:
        contents = list(self._contents)
        holders = sorted(self._tracks, key=lambda each: (each.context, each.texture is not None, each.texture or 0))
        return {
            "tables": [
                {"name": holder.table_name, "context": holder.context, "track": self._tracks[holder]}
                for holder in holders
            ],
            "tableFormats": {format: _described(format) for format in {format for format, _ in contents}},
            "contents": contents,
        }


def _described(internalformat: int) -> dict[str, str]:
    return {"name": enums.name(internalformat), "components": _components(internalformat)}


@functools.cache
def _components(internalformat: int) -> str:
    return "".join(KNOWN_FORMATS[internalformat].bits)
