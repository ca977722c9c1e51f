"""Answers for calls that reach texels past the pixel path: attachments, copies between images, clears and the like."""

from typing import Any, NamedTuple

import numpy as np

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS, LAYOUTS, PixelStore, Shape, place
from ....formats.gl.signatures import Function
from ....replayer.reference import Level, Texture
from ....replayer.reference.pixels import conversion
from ....replayer.reference.pixels.image import Indices, box_at
from ...wire.protocol import Action
from .answer import Answer
from .images import ImageAnswers


class _Refused(Exception):
    """With GL's error."""


class Part(NamedTuple):
    """Of an indexed image."""

    face: int
    level: Level
    corner: Shape  # counted from inside the border
    shape: Shape

    @property
    def start(self) -> Shape:
        """Counted from the border's corner."""
        dimensions = targets.DIMENSIONS[self.face]
        z, y, x = (start + self.level.border * (axis >= 3 - dimensions) for axis, start in enumerate(self.corner))
        return z, y, x


class TextureUses(ImageAnswers):
    def _texture_use(self, function: Function, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        names = self._names_in(args)
        if function.attaches:
            self._textures.attached.update(filter(None, names))
        for name in names:
            self._restore_named(name)
        indexed = [texture for name in names if (texture := self._model.texture(name)) and texture.indexed]
        if not indexed or targets.PALETTES not in self.recorder.offer.emulated:
            return self._before_unseen_write(function, args)
        if function.updates and (answer := self._write_indices(function, args)):
            return answer
        for texture in indexed:
            self._textures.expose(texture.target, texture.name)
        return self._forwarded_by_us()

    def _names_in(self, args: dict[str, Any]) -> list[int]:
        """A call that names no texture works on the one that is bound."""
        if "textures" in args:
            size = 4 * max(args["n"], 0) if args["textures"] else 0
            return [int(name) for name in np.frombuffer(self._live.program.read(args["textures"], size), np.uint32)]
        if "texture" in args:
            return [name for name in (args["texture"], args.get("source_texture")) if name]
        binding = targets.TEXTURE_BINDINGS.get(targets.texture_target(args["target"]))
        return [self._live.settings[binding]] if binding else []

    def _before_unseen_write(self, function: Function, args: dict[str, Any]) -> Answer:
        """The trace no longer knows the texels that a table shaped."""
        texture = self._model.texture(args.get("texture", 0))
        if texture and (function.updates or function.attaches):
            with self._bound(texture.target, texture.name):
                for (face, number), level in texture.levels.items():
                    if level.texels:
                        self._describe_level(face, number)
        return Answer(Action.FORWARD)

    def _write_indices(self, function: Function, args: dict[str, Any]) -> Answer | None:
        """A copy or a clear. None if neither image is an indexed one."""
        copies = "source_texture" in args
        try:
            parts = self._parts(args["texture"], args["level"], args, "zoffset", "yoffset", "xoffset")
            sources = self._parts(args["source_texture"], args["source_level"], args, "z", "y", "x") if copies else []
            if not parts and not sources:
                return None
            contents = self._copied(parts, sources, args) if copies else self._cleared(parts, args)
        except _Refused as refusal:
            self._journal.note_error(refusal.args[0])
            return Answer(error=refusal.args[0])
        texture = self._model.texture(args["texture"])
        assert texture
        with self._bound(texture.target, texture.name):
            self._keep_generated(texture)
            for part, indices in zip(parts, contents, strict=True):
                if indices.size:
                    self._replace_indices(part.face, args["level"], part.corner, indices, part.level.internalformat)
        self._indices_written(parts, sources, args)
        return Answer()

    def _indices_written(self, parts: list[Part], sources: list[Part], args: dict[str, Any]) -> None:
        """In the model."""

    def _parts(self, name: int, number: int, args: dict[str, Any], *offsets: str) -> list[Part]:
        """What a box covers of an indexed texture. The layers of a cube map are its faces."""
        texture = self._model.texture(name)
        if not texture or not texture.indexed:
            return []
        with self._bound(texture.target, name):
            self._before_reading(texture.target, number)
        faces = targets.CUBE_FACES if texture.target == gl.TEXTURE_CUBE_MAP else (texture.target,)
        if offsets[0] not in args:
            return [_whole(face, level) for face in faces if (level := texture.level((face, number))) and level.indexed]
        (z, y, x), shape = (args[each] for each in offsets), (args["depth"], args["height"], args["width"])
        if min(shape) < 0 or (len(faces) > 1 and not 0 <= z <= len(faces) - shape[0]):
            raise _Refused(gl.INVALID_VALUE)
        if len(faces) > 1:
            faces, z, shape = faces[z : z + shape[0]], 0, (1, shape[1], shape[2])
        found = (_inside(texture, (face, number), (z, y, x), shape) for face in faces)
        return [part for part in found if part]

    def _copied(self, parts: list[Part], sources: list[Part], args: dict[str, Any]) -> list[Indices]:
        """No other format is compatible with an indexed one."""
        for name, target in (("texture", "target"), ("source_texture", "source_target")):
            if (texture := self._model.texture(args[name])) and texture.target != args[target]:
                raise _Refused(gl.INVALID_ENUM)
        if not parts or not sources or len({part.level.internalformat for part in (*parts, *sources)}) > 1:
            raise _Refused(gl.INVALID_OPERATION)
        return np.split(
            np.concatenate([self._indices_of(each.level)[box_at(each.start, each.shape)] for each in sources]),
            len(parts),
        )

    def _cleared(self, parts: list[Part], args: dict[str, Any]) -> list[Indices]:
        layout = LAYOUTS.get((args["format"], args["type"]))
        if args["format"] != gl.COLOR_INDEX or not layout or layout.type.kind == "f":
            raise _Refused(gl.INVALID_OPERATION)
        data = (
            self._live.program.read(args["data"], layout.pixel_bytes, decisive=0)
            if args["data"]
            else bytes(layout.pixel_bytes)
        )
        index = int(conversion.extract(data, place(layout, [1], PixelStore())).item())
        return [np.full(part.shape, index % (1 << INDEX_BITS[part.level.internalformat]), np.uint16) for part in parts]


def _whole(face: int, level: Level) -> Part:
    z, y, x = (-level.border * (axis >= 3 - targets.DIMENSIONS[face]) for axis in range(3))
    return Part(face, level, (z, y, x), level.shape)


def _inside(texture: Texture, key: tuple[int, int], corner: Shape, shape: Shape) -> Part | None:
    level = texture.level(key)
    if not level or not level.indexed:
        return None
    whole = _whole(key[0], level)
    for start, length, first, room in zip(corner, shape, whole.corner, whole.shape, strict=True):
        if start < first or start + length > first + room:
            raise _Refused(gl.INVALID_VALUE)
    return Part(key[0], level, corner, shape)
