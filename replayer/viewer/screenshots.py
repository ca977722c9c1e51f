"""Each context's screenshots over time."""

import io
from collections import defaultdict
from typing import Any

from PIL import Image

from ...formats.trace import Call
from ..compare.screenshots import pixels_of
from .history import History


class Screenshots:
    def __init__(self, history: History) -> None:
        self._history = history
        self._tracks = defaultdict[int, int](history.new_track)  # by context; their values are blobs

    def note(self, screenshot: Call, index: int) -> None:
        png = io.BytesIO()
        Image.fromarray(pixels_of(screenshot, index)[::-1]).save(png, "PNG", compress_level=1)
        self._history.set(self._tracks[screenshot.context], index, self._history.blob(png.getvalue()))

    def document(self) -> dict[str, Any]:
        return {"screenshots": [{"context": context, "track": track} for context, track in self._tracks.items()]}
