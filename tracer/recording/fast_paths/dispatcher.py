"""Answers the interposer, which compiles and runs display lists by itself."""

import struct
from typing import Any

from ....formats.gl.signatures import Function, Role
from ....replayer.drivers import own_calls
from ...wire.protocol import Action, Asking, MoveIndices
from ...wire.rules import Watch
from ..answers.answer import Answer
from ..answers.dispatcher import Dispatcher
from ..answers.texture_uses import Part
from ..context.recorder import NewContext
from .recorder import FastRecorder


class FastDispatcher(Dispatcher):
    def __init__(self, new: NewContext) -> None:
        recorder = FastRecorder(new)
        super().__init__(recorder)
        self._mirror = recorder.textures

    def watch(self) -> int:
        matrix, objects = self._model.color_matrix_is_current, self.recorder.group.uses_textures
        return super().watch() + Watch.FAST + Watch.MATRIX * matrix + Watch.OBJECTS * objects

    def _answer(self, function: Function, args: dict[str, Any]) -> Answer:
        self._live.compiling = bool(self._asking & Asking.COMPILING)
        if self._asking & Asking.BEFORE_LISTS:
            return self._before_lists(args["n"], args["lists"])
        if function.role is Role.LIST_NAME:  # after glBegin, or the interposer would have answered
            return Answer(Action.FORWARD)
        if function.role in (Role.LIST, Role.CALL_LIST):
            return self._draw()
        if self._live.compiling and function.compiled and function.role in (Role.VARIANT, Role.TEXTURE_USE):
            return self._warn_if_missed(function, args)
        return self._execute(function, args)

    def conclude(self, function: Function, answer: Answer) -> None:
        self._mirror.send_changes()

    def _before_lists(self, count: int, address: int) -> Answer:
        names = own_calls.unpack_numbers(self._live.program.read(address, 4 * count), "uint")
        self._journal.flush_pushes()
        self._prepare_textures([self.recorder.lists.definitions[int(name)] for name in names])
        return Answer()

    def _indices_written(self, parts: list[Part], sources: list[Part], args: dict[str, Any]) -> None:
        self._mirror.assume_changes()
        origins = _layers(sources, args.get("source_texture", 0), args.get("source_level", 0))
        for number, layer in enumerate(_layers(parts, args["texture"], args["level"])):
            fields = [*layer, *parts[0].shape[1:], *(origins[number] if origins else ())]
            move = MoveIndices(*fields)
            if move.width and move.height:
                self._live.program.send(move._replace(type=args.get("type", 0)), struct.pack("<Q", args.get("data", 0)))


def _layers(parts: list[Part], name: int, number: int) -> list[tuple[int, ...]]:
    """Each as `MoveIndices` names it."""
    return [
        (part.face, name, number, part.start[0] + z, *part.start[1:]) for part in parts for z in range(part.shape[0])
    ]
