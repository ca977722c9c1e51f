"""Answers a program's questions about one context, role by role."""

import struct
from typing import Any

from ....formats import gl
from ....formats.gl.signatures import STRUCT_CODES, Function, Role
from ....formats.trace import Call
from ...wire.program import ORIGINAL
from ...wire.protocol import Action
from ...wire.rules import Watch
from ..context.capture import sketch
from ..context.routing import Route
from .answer import Answer
from .images import ImageAnswers
from .lists import ListAnswers


class Dispatcher(ImageAnswers, ListAnswers):
    def watch(self) -> int:
        group, compiling = self.recorder.group, self._lists.open is not None
        fast = self.recorder.mirror is not None
        wanted = (
            (Watch.ALWAYS, True),
            (Watch.PIPELINE, self._model.pipeline_active),
            (Watch.TEXTURES, group.uses_textures),
            (Watch.DRAWS, not compiling and self._uploader.wants_draws),
            (Watch.MATRIX, self._color_matrix()),
            (Watch.COMPILING, compiling),
            (Watch.LISTS, group.lists.any_uses_tables),
            (Watch.END, self._begin_recorded),
            (Watch.FAST, fast),
            (Watch.OBJECTS, fast and group.uses_textures),
        )
        return sum([bit for bit, on in wanted if on])

    def answer(self, function: Function, raw: tuple[Any, ...], primitive: int | None) -> Answer:
        self._primitive = primitive
        args = dict(zip(function.names, raw, strict=True))
        match function.role:
            case Role.BEGIN | Role.DRAW:
                return self._draw()
            case Role.STRING:
                return self._extension_string(args.get("index"))
            case Role.CALL_LISTS:
                return self._call_lists(args["n"], args["type"], args["lists"])
        call = sketch(function, raw)
        match function.role:
            case Role.END:
                return self._end(call)
            case Role.LIST:
                return self._list_command(call)
            case Role.CALL_LIST:
                return self._call_list(call, ORIGINAL)
            case Role.ATTRIB:
                return self._attrib(call)
            case Role.IMAGE | Role.TEXTURE:
                return self._delete_textures(call, args) if "textures" in args else self._image(call, args)
        if function.method == "get" and args["pname"] == gl.NUM_EXTENSIONS:
            return self._extension_count(function, args["room"])
        route = self._router.route(call, self._color_matrix())
        if route is not Route.PASS:
            return self._record(call, args, route)
        held = self._lists.open and function.compiled and function.role in (Role.SETTING, Role.TRANSFER)
        return self._hold(call) if held else Answer(Action.FORWARD)

    def _draw(self) -> Answer:
        if not self._live.inside_begin and not self._lists.open:
            self._uploader.refresh()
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
        added, native = self.recorder.offer.added, self._live.extensions
        if self._live.inside_begin or not added:
            return Answer(Action.FORWARD)
        if index is None:
            return Answer(string=" ".join((*native, *added, "")).encode(), constant=True)
        beyond = index - self._live.extension_count
        return (
            Answer(string=added[beyond].encode(), constant=True) if 0 <= beyond < len(added) else Answer(Action.FORWARD)
        )

    def _extension_count(self, function: Function, address: int) -> Answer:
        if (
            self._live.inside_begin
            or not self._live.extension_count
            or function.outputs[0].kind == "bool"
            or not address
        ):
            return Answer(Action.FORWARD)
        count = self._live.extension_count + len(self.recorder.offer.added)
        self._live.program.write(address, struct.pack(STRUCT_CODES[function.outputs[0].kind], count))
        return Answer(constant=True)
