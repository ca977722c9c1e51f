"""Answers a program's questions about one context, role by role, and says which it wants to hear next."""

import abc
import contextlib
import struct
from typing import Any

import numpy as np

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.calls import VARIANTS
from ....formats.gl.pixels import IMAGE_LAYOUTS, PACK_MODES, PixelStore, place
from ....formats.gl.signatures import STRUCT_CODES, VALUES_BY_PNAME, Function, Role
from ....formats.trace import Call
from ...wire.protocol import Action
from ...wire.rules import Watch
from ..context.capture import sketch
from ..context.routing import Route, known_level
from .answer import Answer
from .lists import ListAnswers

_TARGETS_BY_SUFFIX = {"1D": gl.TEXTURE_1D, "2D": gl.TEXTURE_2D, "3D": gl.TEXTURE_3D}


class Dispatcher(ListAnswers):
    def watch(self) -> int:
        return self.recorder.in_use() + Watch.END * self._begin_recorded

    def answer(self, function: Function, raw: tuple[Any, ...], primitive: int | None, asking: int) -> Answer:
        self._primitive, self._asking = primitive, asking
        return self._answer(function, dict(zip(function.names, raw, strict=True)))

    @abc.abstractmethod
    def _answer(self, function: Function, args: dict[str, Any]) -> Answer: ...

    @abc.abstractmethod
    def conclude(self, function: Function, answer: Answer) -> None:
        """Brings the program's textures in line, before it goes on."""

    def _execute(self, function: Function, args: dict[str, Any]) -> Answer:
        """For a call that is to be executed now, and is none of lists."""
        match function.role:
            case Role.BEGIN | Role.DRAW:
                return self._draw()
            case Role.STRING if args["name"] == targets.EMULATED_EXTENSIONS:
                return Answer(string=" ".join(self.recorder.journal.origin.driver.emulated).encode())
            case Role.STRING:
                return self._extension_string(args.get("index"))
            case Role.OPAQUE_IMAGE:
                return self._opaque_image(function, args)
            case Role.TEXTURE_USE:
                return self._texture_use(function, args)
            case Role.MIPMAP:
                return self._generate_mipmap(args["target"])
            case Role.VARIANT:
                return self._variant(VARIANTS[function], args)
        call = sketch(function, args)
        match function.role:
            case Role.END:
                return self._end(call)
            case Role.ATTRIB:
                return self._attrib(call)
            case Role.IMAGE | Role.TEXTURE:
                return self._delete_textures(call, args) if function.deletes_textures else self._image(call, args)
        if function.method == "get" and args["pname"] == gl.NUM_EXTENSIONS:
            return self._extension_count(function, args["room"])
        route = self._router.route(call, self._model.color_matrix_is_current)
        return Answer(Action.FORWARD) if route is Route.PASS else self._record(call, args, route)

    def _variant(self, plain: Function, given: dict[str, Any]) -> Answer:
        """As the plain call, with the texture or the unit that it names made current meanwhile."""
        if plain.role is Role.MATRIX:
            return self._on_color_matrix(plain, given)
        if plain.wide:
            return self._widened(plain, given)
        if plain.role in (Role.TEXTURE_PARAMETER, Role.TEXTURE_QUERY):
            return Answer(Action.FORWARD)
        if given.get("texture") == 0 and "target" not in given:  # only the EXT forms can name a default texture
            return Answer(Action.FORWARD)
        if given.get("texture") and not self._live.inside_begin:
            self._restore_named(given["texture"])
        texture = self._model.texture(given.get("texture", 0))
        target = given.get("target", texture.target if texture else _TARGETS_BY_SUFFIX.get(plain.name[-2:], 0))
        args = {name: target if name == "target" else given[name] for name in plain.names}
        binding = targets.TEXTURE_BINDINGS.get(targets.texture_target(target))
        if self._live.inside_begin or self._live.compiling or ("target" in args and not binding):
            return Answer(Action.FORWARD)
        with contextlib.ExitStack() as stack:
            if "unit" in given:
                stack.enter_context(self._changed("glActiveTexture", to=given["unit"], pname=gl.ACTIVE_TEXTURE))
            if "texture" in given:
                stack.enter_context(self._bound(targets.texture_target(target), given["texture"]))
            chosen = {"unit": gl.ACTIVE_TEXTURE, "texture": binding or 0}
            refused = any(self._live.settings[chosen[name]] != given[name] for name in chosen.keys() & given)
            if refused or ("format" in args and not self._fits(sketch(plain, args), given.get("buffer_size"))):
                return Answer(Action.FORWARD)
            return self._execute(plain, args)

    def _on_color_matrix(self, plain: Function, given: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        mode = self._model.setting(gl.MATRIX_MODE)
        self._journal.flush_pushes()
        self._journal.add(("glMatrixMode", gl.COLOR))
        try:
            return self._execute(plain, {name: given[name] for name in plain.names})
        finally:
            self._journal.add(("glMatrixMode", mode))

    def _widened(self, plain: Function, args: dict[str, Any]) -> Answer:
        """A query for 64-bit integers, where the emulation answers the one for 32 bits."""
        route = self._router.route(sketch(plain, args), self._model.color_matrix_is_current)
        if route is not Route.EMULATE and args["pname"] != gl.NUM_EXTENSIONS:
            return Answer(Action.FORWARD)
        answer, program = self._execute(plain, args), self._live.program
        if answer.action is not Action.FORWARD and not answer.error and args["room"]:
            numbers = np.frombuffer(program.read(args["room"], 4 * VALUES_BY_PNAME.get(args["pname"], 1)), np.int32)
            program.write(args["room"], numbers.astype(np.int64).tobytes())
        return answer

    def _fits(self, call: Call, buffer_size: int | None) -> bool:
        """Whether a read-back does. If not, the driver raises the error."""
        if buffer_size is None:
            return True
        args, settings = call.named, self._live.settings
        layout, level = IMAGE_LAYOUTS.get((args["format"], args["type"])), known_level(call, self._model, settings)
        size = [args["width"], args["height"]] if "width" in args else [0]
        if level:
            size = list(level.shape[::-1])[: targets.DIMENSIONS.get(args["target"], 0)]
        if not layout or not size or min(size) < 0 or settings[gl.PIXEL_PACK_BUFFER_BINDING]:
            return True
        return place(layout, size, PixelStore._make(settings[mode] for mode in PACK_MODES)).end <= buffer_size

    def _warn_if_missed(self, function: Function, args: dict[str, Any]) -> Answer:
        """For a call that is compiled into a list as it is."""
        if self.recorder.offer.emulated and self._needs_following(function, args):
            self.recorder.warnings.append("is not followed inside a display list, so the emulated tables miss it")
        return Answer(Action.FORWARD)

    def _needs_following(self, function: Function, args: dict[str, Any]) -> bool:
        texture = self._model.texture(args.get("texture", 0))
        indexed = args.get("format") == gl.COLOR_INDEX or (texture is not None and texture.indexed)
        passes_stages = "type" in args and function.role is Role.VARIANT and self._router.pipeline_applies
        return indexed or passes_stages or args.get("matrix") == gl.COLOR

    def _draw(self) -> Answer:
        if not self._live.inside_begin:
            self.recorder.prepare_draw()
        return Answer(Action.FORWARD)

    def _end(self, call: Call) -> Answer:
        self._begin_recorded = False
        raised = self.recorder.forward(call).error
        if raised not in (gl.NO_ERROR, gl.INVALID_OPERATION):  # so it was pending before glBegin
            self._journal.note_error(raised)
            call.error = None
        elif not raised and self.recorder.offer.emulated:
            call.error = self._model.error_since_begin
        self._live.inside_begin = False
        self.recorder.probe(call, self._journal.record(call))
        return Answer(error=raised or call.error)

    def _extension_string(self, index: int | None) -> Answer:
        offer = self.recorder.offer
        if self._live.inside_begin or offer.names is None:
            return Answer(Action.FORWARD)
        if index is None:
            return Answer(string=offer.string, constant=True)
        if not self._live.extension_count:  # so the driver has no glGetStringi
            return Answer(Action.FORWARD)
        if index < len(offer.names):
            return Answer(string=offer.names[index].encode(), constant=True)
        return Answer(error=gl.INVALID_VALUE)

    def _extension_count(self, function: Function, address: int) -> Answer:
        names, kind = self.recorder.offer.names, function.outputs[0].kind
        if self._live.inside_begin or names is None or not self._live.extension_count or kind == "bool" or not address:
            return Answer(Action.FORWARD)
        self._write_number(function, address, len(names))
        return Answer(constant=True)

    def _write_number(self, query: Function, address: int, number: int) -> None:
        self._live.program.write(address, struct.pack(STRUCT_CODES[query.outputs[0].kind], number))
