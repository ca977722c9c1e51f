"""Every indexed texture as files, and a list of them. docs/inspecting.md describes the list."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from ...formats import gl
from ...formats.errors import LutraceError
from ...formats.gl import enums
from ...formats.trace import Trace
from ..reference import Texture
from . import table_files, texture_files, wording
from .contents import ImageState, TableState
from .setters import NotingModel, Setter
from .snapshot import TextureState, snapshot, texture_state
from .state_json import Json, image_facts, setter_json

LIST_NAME = "textures.json"


@dataclass
class Extracted:
    """One level of a texture. It keeps no contents, since a long trace may have had far more than it ever held."""

    title: str
    form: str
    facts: Json
    setters: dict[str, Setter | None]
    files: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)


class Extractor:
    """`write` takes a file's name and its bytes."""

    def __init__(self, write: Callable[[str, bytes], None], context: int | None, flip: bool) -> None:
        self.extracted: list[Extracted] = []
        self._write, self._context, self._flip = write, context, flip
        self._names = Counter[int]()

    def run(self, trace: Trace, call: int | None, frame: int | None) -> None:
        """Without a point, the textures that the trace deletes are written too, as they last were."""
        state, done = snapshot(trace, call, frame, self._context, self._deleted), set[TextureState]()
        for context in sorted(state.contexts, key=lambda each: each.number != state.current):
            for texture in (each for each in context.live_textures if each not in done):
                done.add(texture)
                self._texture(texture, context.shared_palette or texture.palette, context.number, None)
        if not self.extracted:
            point = "" if call is None and frame is None else f" {wording.point(state)}"
            raise LutraceError(f"{trace.name} has no indexed texture{point}")
        listed = [
            {"files": each.files, "losses": each.losses}
            | each.facts
            | {role: setter_json(setter, state.marks) for role, setter in each.setters.items()}
            for each in self.extracted
        ]
        self._write(LIST_NAME, (json.dumps({"trace": trace.name, "textures": listed}, indent=1) + "\n").encode())

    def _deleted(self, texture: Texture, model: NotingModel, context: int) -> None:
        if self._context in (None, context):
            state, shared = texture_state(texture, model), gl.SHARED_TEXTURE_PALETTE_EXT
            palette = TableState(shared, model.table(shared)) if model.enabled(shared) else state.palette
            self._texture(state, palette, context, model.deletions[texture.name])

    def _texture(self, texture: TextureState, palette: TableState, context: int, deleted_by: Setter | None) -> None:
        if not texture.images:
            return
        self._names[texture.name] += 1
        again = f"-{self._names[texture.name]}" if self._names[texture.name] > 1 else ""
        for level, images in texture.levels.items():
            facts = {"name": texture.name, "target": enums.name(texture.target), "context": context}
            facts |= {key: value for key, value in image_facts(images[0]).items() if key not in facts}
            facts |= {"shared_palette": palette is not texture.palette, "palette": palette.colors}
            setters = {"defined_by": images[0].image.defined_by, "set_by": images[0].image.set_by}
            made = Extracted(
                wording.texture_name(texture), wording.images(images), facts, {**setters, "deleted_by": deleted_by}
            )
            self._files(made, f"texture-{texture.name}{again}" + (f".level-{level}" if level else ""), images, palette)
            self.extracted.append(made)

    def _files(self, made: Extracted, stem: str, images: list[ImageState], palette: TableState) -> None:
        """Arrays stand beside a PNG that has lost something."""
        files = {}
        try:
            files["png"], made.losses = texture_files.render(
                images, palette, "its palette", made.title, "png", self._flip
            )
            if made.losses:
                files["indices.npy"] = table_files.npy_of(texture_files.as_array(images, self._flip))
                files["palette.npy"] = table_files.npy_of(palette.entries)
        except LutraceError as error:
            made.losses = [str(error).removeprefix(f"{made.title}: ")]
        for suffix, data in files.items():
            self._write(f"{stem}.{suffix}", data)
            made.files.append(f"{stem}.{suffix}")
