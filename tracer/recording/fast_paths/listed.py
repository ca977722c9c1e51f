"""Reads the display lists that the interposer has compiled."""

import struct
from collections.abc import Iterator
from typing import Any

from ....formats import gl
from ....formats.gl.pixels import UNPACK_MODES
from ....formats.gl.signatures import Function, Param, Role
from ....formats.marks import Caller
from ....formats.trace import Argument, Call
from ....replayer.drivers import own_calls
from ....replayer.reference import Settings
from ...wire.program import decode_arguments
from ...wire.protocol import LISTED_COMMAND, TABLE, Constant, Listed
from ...wire.rules import Watch
from ..answers.images import undefined_image
from ..context.lists import CompiledCall, Definition

_STORE = struct.Struct(f"<{len(UNPACK_MODES)}I")


def definition_from(listed: Listed, body: bytes, callers: dict[int, Caller]) -> Definition:
    definition = Definition(callers.get(listed.site))
    for function, watch, site, command in _commands(body):
        call, unpacking = _call(function, command), Settings()
        if watch == Watch.TEXTURES:  # an image that no table has a part in, but that may take the place of one
            size = [call[name] for name in ("width", "height", "depth") if name in call]
            made = undefined_image(call["target"], call["level"], call["internalformat"], size, call["border"])
        else:
            made = Call(function.name, tuple(call.values()))
        if function.inputs and watch != Watch.TEXTURES:
            modes = _STORE.unpack_from(command, LISTED_COMMAND.size + 8 * len(function.params))
            unpacking = dict(zip(UNPACK_MODES, modes, strict=True))
        if made.function.inputs or function.role is Role.PIXEL_MAP:
            unpacking[gl.PIXEL_UNPACK_BUFFER_BINDING] = 0
        definition.add(CompiledCall(made, unpacking, callers.get(site)))
        definition.has_table_calls |= watch == Watch.ALWAYS
    return definition


def _commands(body: bytes) -> Iterator[tuple[Function, int, int, memoryview]]:
    rest = memoryview(body)
    while rest:
        number, size, watch, site, *_ = LISTED_COMMAND.unpack_from(rest)
        if number != Constant.SEGMENT:
            yield TABLE[number], watch, site, rest[:size]
        rest = rest[size:]


def _call(function: Function, command: memoryview) -> dict[str, Any]:
    given = zip(function.params, decode_arguments(function, command[LISTED_COMMAND.size :]), strict=True)
    return {param.name: arg if param.size is None else _data(param, arg, command) for param, arg in given}


def _data(param: Param, pointer: int, command: memoryview) -> Argument:
    size, start = divmod(pointer, 1 << 32)
    data = bytes(command[start : start + size])
    return None if not pointer else data if param.kind == "pixels" else own_calls.unpack_numbers(data, param.kind)
