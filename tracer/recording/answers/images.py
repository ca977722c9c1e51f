"""Answers for calls that move images, and for those about textures."""

from typing import Any

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS
from ....formats.trace import Call
from ....replayer.drivers import own_calls
from ...wire.protocol import Action
from ...wire.rules import RECTANGLES
from ..context.capture import Capture
from ..context.routing import Route, known_level
from .answer import Answer, Answering


class ImageAnswers(Answering):
    def _image(self, call: Call, args: dict[str, Any]) -> Answer:
        live, compiling = self._live, self._lists.open is not None and call.function.compiled
        if live.inside_begin:
            return Answer(Action.FORWARD)
        target = args.get("target", 0)
        if target in DIMENSIONS and not self._lists.open:
            bound_at = targets.texture_target(target)
            self._uploader.restore(bound_at, live.settings[targets.TEXTURE_BINDINGS[bound_at]])
        if call.function.method in RECTANGLES and not self._lists.open:
            self._uploader.refresh()
        level = known_level(call, self._model, live.settings)
        route = self._router.route_image(call, level, compiling)
        if route is Route.PASS:
            if level and level.texels and call.function.role is Role.IMAGE and not self._lists.open:
                self._describe_level(call, args)  # the trace no longer knows these texels
            return Answer(Action.FORWARD)
        if "xoffset" in args and target in DIMENSIONS and not (level and level.indexed) and not self._lists.open:
            size = live.level_parameters(target, args["level"], gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT)
            if level is None or size != [level.shape[2], level.shape[1]]:
                self._describe_level(call, args)
        return self._record(call, args, route)

    def _describe_level(self, call: Call, args: dict[str, Any]) -> None:
        """Adds an image of the size that the driver has, with undefined texels."""
        target, level, dimensions = args["target"], args["level"], DIMENSIONS[args["target"]]
        pnames = (gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_BORDER, gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH)
        internalformat, border, *size = self._live.level_parameters(target, level, *pnames[: 2 + dimensions])
        if all(size):
            self._prepare(call)
            self._journal.set_modes([gl.PIXEL_UNPACK_BUFFER_BINDING], own_calls.DEFAULTS)
            filters = [cap for cap in targets.FILTERS if self._model.enabled(cap)]  # which would shrink it
            image = (
                f"glTexImage{dimensions}D",
                target,
                level,
                internalformat,
                *size,
                border,
                gl.RGBA,
                gl.UNSIGNED_BYTE,
                None,
            )
            self._journal.add(*(("glDisable", cap) for cap in filters), image, *(("glEnable", cap) for cap in filters))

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
