"""Answers for calls that move images, and for those about textures."""

import contextlib
from collections.abc import Iterator
from typing import Any

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import BLOCK_FORMATS, INDEX_BITS, KNOWN_FORMATS
from ....formats.gl.signatures import Function, Role
from ....formats.gl.targets import DIMENSIONS
from ....formats.trace import STATE, Call
from ....replayer.drivers import own_calls
from ....replayer.reference import Level
from ...wire.protocol import Action
from ..context.capture import Capture
from ..context.routing import Route, known_level
from .answer import Answer
from .generated_levels import GeneratedLevels

_DRIVERS_OWN = (gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH, gl.TEXTURE_BORDER)


class ImageAnswers(GeneratedLevels):
    def _image(self, call: Call, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        target, writes = args.get("target", 0), call.function.role is Role.IMAGE
        if call.function.draws_pixels and not self._router.makes_fragments():
            return self._forwarded_by_us()
        if call.function.draws_pixels:
            self.recorder.prepare_draw()
        if target in DIMENSIONS:
            self._restore_bound(target)
            if writes:
                self._before_writing(target, args["level"], defines_colors(call))
            elif args.get("pname") not in _DRIVERS_OWN:
                self._before_reading(target, args["level"])
        level = known_level(call, self._model, self._live.settings)
        route = self._router.route_image(call, level)
        if route is Route.PASS:
            return self._passed(target, args, level, writes)
        if call.function.updates and target in DIMENSIONS:
            self._describe_unless_known(target, args["level"])
        answer = self._record(call, args, route)
        if writes and target in DIMENSIONS and not answer.error:
            self._follow_generated_colors(target, args["level"])
        return answer

    def _passed(self, target: int, args: dict[str, Any], level: Level | None, writes: bool) -> Answer:
        """For a call that is the driver's."""
        if level and level.texels and writes:
            self._describe_level(target, args["level"])  # the trace no longer knows these texels
        texture = self._known_texture(target) if target in DIMENSIONS else None
        if not texture or not texture.indexed or targets.PALETTES not in self.recorder.offer.emulated:
            return Answer(Action.FORWARD)
        if writes:
            answer = self._forwarded_by_us()
            self._follow_generated_colors(target, args["level"])
            return answer
        is_laid_out = texture not in self._model.generated and texture.name not in self._textures.attached
        if args.get("pname") in _DRIVERS_OWN and is_laid_out:
            return Answer(Action.FORWARD)
        self._textures.expose(*self._model.name_of(texture))
        return self._forwarded_by_us()

    def _follow_generated_colors(self, target: int, number: int, on_request: bool = False) -> None:
        """Levels that the driver has just generated from an ordinary one are no longer indexed."""
        texture = self._known_texture(target)
        level = texture and texture.level((target, number))
        if not texture or not texture.indexed or (level and level.indexed):
            return
        parameters = self._parameters(texture)
        for face, each in texture.levels if on_request or parameters.generates_from(number) else ():
            if face == target and each in parameters.mipmap_levels:
                self._describe_level(face, each)

    def _restore_named(self, name: int) -> None:
        for target in targets.TEXTURE_BINDINGS:
            self._textures.restore(target, name)

    def _restore_bound(self, target: int) -> None:
        bound_at = targets.texture_target(target)
        self._textures.restore(bound_at, self._live.settings[targets.TEXTURE_BINDINGS[bound_at]])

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

    @contextlib.contextmanager
    def _bound(self, target: int, name: int) -> Iterator[None]:
        """On a unit that has no orphan to lose, which is active meanwhile."""
        unit = self._live.unit_for(target, name)
        with contextlib.ExitStack() as stack:
            if unit != self._live.active_unit:
                stack.enter_context(self._changed("glActiveTexture", to=gl.TEXTURE0 + unit, pname=gl.ACTIVE_TEXTURE))
            stack.enter_context(self._changed("glBindTexture", target, to=name, pname=targets.TEXTURE_BINDINGS[target]))
            yield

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
            self._textures.note(self._journal.record(image))
            self._journal.add(*(("glEnable", cap) for cap in filters))

    def _opaque_image(self, function: Function, args: dict[str, Any]) -> Answer:
        """Compressed images and the like matter only by what they replace."""
        target = args.get("target", gl.TEXTURE_2D)
        if self._live.inside_begin or targets.texture_target(target) not in targets.TEXTURE_BINDINGS:
            return Answer(Action.FORWARD)
        self._restore_bound(target)
        if function.attaches:
            self._textures.attached.add(self._live.settings[targets.TEXTURE_BINDINGS[targets.texture_target(target)]])
        if function.has_level:
            self._before_writing(target, args["level"], colors=True)
        texture = self._known_texture(target)
        known = texture.levels if texture else {}
        replaced = [key for key in known if not function.has_level or key == (target, args["level"])]
        if not replaced and not (texture and texture.indexed):
            return Answer(Action.FORWARD)
        answer = self._forwarded_by_us()
        for face, level in [] if answer.error else replaced:
            self._describe_level(face, level, even_if_empty=True)
        if function.has_level and not answer.error:
            self._follow_generated_colors(target, args["level"])
        return answer

    def _generate_mipmap(self, target: int) -> Answer:
        if self._live.inside_begin or target not in targets.TEXTURE_BINDINGS:
            return Answer(Action.FORWARD)
        self._restore_bound(target)
        texture = self._known_texture(target)
        if not texture or not texture.indexed:
            return Answer(Action.FORWARD)
        if targets.PALETTES not in self.recorder.offer.emulated:
            return Answer(Action.FORWARD)
        levels = self._parameters(texture).mipmap_levels
        if levels and self._model.generated.get(texture, levels) != levels:
            self._keep_generated(texture)
        self._textures.expose(*self._model.name_of(texture))
        answer = self._forwarded_by_us()
        for face in () if answer.error else targets.CUBE_FACES if target == gl.TEXTURE_CUBE_MAP else [target]:
            self._follow_generated_colors(face, levels.start - 1, on_request=True)
            if levels and (base := texture.level((face, levels.start - 1))) and base.indexed:
                self._textures.set_generated(texture, levels)
        return answer

    def _delete_textures(self, call: Call, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        capture = Capture(self._journal, call, args)
        capture.take_inputs()
        names = call.named["textures"] or ()
        self._textures.forget(names)
        if self._model.has_contents and not any(self._model.texture(name) for name in names):  # or else it is approved
            return Answer(Action.FORWARD)
        self._journal.flush_pushes()
        capture.outcome = self._journal.record(self.recorder.forward(call))
        return Answer(error=call.error, capture=capture, route=Route.DRIVER)


def defines_colors(call: Call) -> bool:
    return call.function.defines and call.named["internalformat"] not in INDEX_BITS


def undefined_image(target: int, level: int, internalformat: int, size: list[int], border: int) -> Call:
    """What stands in the trace for an image whose texels it does not have."""
    known = internalformat if internalformat in KNOWN_FORMATS or internalformat in BLOCK_FORMATS else gl.RGBA8
    args = target, level, known, *size, border, gl.RGBA, gl.UNSIGNED_BYTE, None
    return Call(f"glTexImage{len(size)}D", args, added=STATE)
