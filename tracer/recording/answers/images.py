"""Answers for calls that move images, and for those about textures."""

import contextlib
from collections.abc import Iterator
from typing import Any

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import KNOWN_FORMATS
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS
from ....formats.trace import Call
from ....replayer.drivers import own_calls
from ....replayer.reference import Texture
from ...wire.protocol import Action
from ..context.capture import Capture
from ..context.routing import Route, known_level, known_texture
from .answer import Answer, Answering

_ARRAY_TARGETS = (0x8C18, 0x8C1A, 0x9009)  # of 1D, 2D and cube map images


class ImageAnswers(Answering):
    def _image(self, call: Call, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        target = args.get("target", 0)
        if target in DIMENSIONS:
            self._restore_bound(target)
        if call.function.draws_pixels:
            self._uploader.refresh()
        level = known_level(call, self._model, self._live.settings)
        route = self._router.route_image(call, level)
        if route is Route.PASS:
            if level and level.texels and call.function.role is Role.IMAGE:
                self._describe_level(target, args["level"])  # the trace no longer knows these texels
            return Answer(Action.FORWARD, warning=self._why_unseen_by_tables(call))
        if "xoffset" in args and target in DIMENSIONS:
            self._describe_unless_known(target, args["level"])
        return self._record(call, args, route)

    def _why_unseen_by_tables(self, call: Call) -> str | None:
        args = call.named
        emulated = targets.IMAGING in self.recorder.offer.emulated and call.function.role is Role.IMAGE
        if not emulated or not self._router.pipeline_applies:
            return None
        if args.get("target") in _ARRAY_TARGETS:
            return f"{call.name} of an array texture does not pass through the emulated tables"
        if (args.get("format"), args.get("type")) == (gl.COLOR_INDEX, gl.BITMAP):
            return f"{call.name} of GL_BITMAP indices does not pass through the emulated tables"
        return None

    def _restore_bound(self, target: int) -> None:
        bound_at = targets.texture_target(target)
        self._uploader.restore(bound_at, self._live.settings[targets.TEXTURE_BINDINGS[bound_at]])

    def _known_texture(self, target: int) -> Texture | None:
        """The one that is bound, if the trace has it."""
        return known_texture(target, self._model, self._live.settings)

    @contextlib.contextmanager
    def _changed(self, function: str, *leading: int, to: int, pname: int) -> Iterator[None]:
        before = self._live.settings[pname]
        self._live.do([(function, *leading, to)])
        self._live.forget_settings()
        try:
            yield
        finally:
            self._live.do([(function, *leading, before)])
            self._live.forget_settings()

    def _bound(self, target: int, name: int) -> contextlib.AbstractContextManager[None]:
        return self._changed("glBindTexture", target, to=name, pname=targets.TEXTURE_BINDINGS[target])

    def _describe_unless_known(self, target: int, number: int) -> None:
        texture = self._known_texture(target)
        level = texture and texture.level((target, number))
        if level and level.indexed:
            return
        size = self._live.level_parameters(target, number, gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT)
        if not level or size != [level.shape[2], level.shape[1]]:
            self._describe_level(target, number)

    def _describe_level(self, target: int, level: int, even_if_empty: bool = False) -> None:
        """Adds an image of the size that the driver has, with undefined texels."""
        pnames = (gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_BORDER, gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH)
        internalformat, border, *size = self._live.level_parameters(target, level, *pnames[: 2 + DIMENSIONS[target]])
        if all(size) or even_if_empty:
            image = undefined_image(target, level, internalformat, size, border)
            self._prepare(image)
            self._journal.set_modes([gl.PIXEL_UNPACK_BUFFER_BINDING], own_calls.DEFAULTS)
            filters = [cap for cap in targets.FILTERS if self._model.enabled(cap)]  # which would shrink it
            self._journal.add(*(("glDisable", cap) for cap in filters))
            self._uploader.note(self._journal.record(image))
            self._journal.add(*(("glEnable", cap) for cap in filters))

    def _opaque_image(self, args: dict[str, Any]) -> Answer:
        """Compressed images and the like matter only by what they replace."""
        target = args["target"]
        if self._live.inside_begin or targets.texture_target(target) not in targets.TEXTURE_BINDINGS:
            return Answer(Action.FORWARD)
        self._restore_bound(target)
        texture = self._known_texture(target)
        known = texture.levels if texture else {}
        replaced = [key for key in known if "level" not in args or key == (target, args["level"])]
        if not replaced:
            return Answer(Action.FORWARD)
        answer = self._forwarded_by_us()
        for face, level in [] if answer.error else replaced:
            self._describe_level(face, level, even_if_empty=True)
        return answer

    def _generate_mipmap(self, target: int) -> Answer:
        if self._live.inside_begin or target not in targets.TEXTURE_BINDINGS:
            return Answer(Action.FORWARD)
        self._restore_bound(target)
        texture = self._known_texture(target)
        if not texture or not texture.indexed:
            return Answer(Action.FORWARD)
        self._uploader.refresh()
        answer = self._forwarded_by_us()
        if not answer.error:
            self._uploader.note_generated_mipmaps(texture)
        return answer

    def _delete_textures(self, call: Call, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        capture = Capture(self._journal, call, args)
        capture.take_inputs()
        names = call.named["textures"] or ()
        self._uploader.forget(names)
        if not any(self._model.texture(name) for name in names):
            return Answer(Action.FORWARD)
        self._journal.flush_pushes()
        capture.outcome = self._journal.record(self.recorder.forward(call))
        return Answer(error=call.error, capture=capture, route=Route.DRIVER)


def undefined_image(target: int, level: int, internalformat: int, size: list[int], border: int) -> Call:
    """What stands in the trace for an image whose texels it does not have."""
    known = internalformat if internalformat in KNOWN_FORMATS else gl.RGBA8
    args = target, level, known, *size, border, gl.RGBA, gl.UNSIGNED_BYTE, None
    return Call(f"glTexImage{len(size)}D", args, added="state")
