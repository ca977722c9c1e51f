"""The recorded program as the host can use it while a call waits: its GL context and its memory."""

import functools
import struct
from collections.abc import Sequence
from typing import Any

from ...formats.gl.calls import ALL_FUNCTIONS
from ...formats.gl.signatures import REAL_KINDS, STRUCT_CODES, Function, Param, Role
from ...formats.trace import Offset, Room
from ...replayer.drivers.own_calls import OwnCall, Result, pack_numbers
from .channels import Channel
from .protocol import NUMBERS, Constant, FromHost, FromProgram, Pass, Read, Reply, Run, Write

ORIGINAL: OwnCall = ("original",)  # the call that the program is waiting in

_SPARE = 1 << 20  # after an output for pixels, in case the driver's table is wider than we think
_ARGUMENT = struct.Struct("<QII")
_WORD = struct.Struct("<Q")
_STRING = -1

Encoded = tuple[list[bytes | memoryview], int]  # the pieces, and the size of the output or _STRING


class Program:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self.set_aside: list[tuple[FromProgram, bytes]] = []  # what it has told while we waited for a reply

    def run(self, calls: Sequence[OwnCall]) -> list[Result]:
        if not calls:
            return []
        steps = _encode_all(calls)
        reply = self.request(Run(replies=True), *(piece for pieces, _ in steps for piece in pieces))
        results, at = [], 0
        for _, size in steps:
            (ret,) = _WORD.unpack_from(reply, at)
            length = ret if size == _STRING else size
            results.append(Result(ret, reply[at + 8 : at + 8 + length]))
            at += 8 + length + -length % 8
        return results

    def do(self, calls: Sequence[OwnCall]) -> None:
        """As `run`, without waiting for the results."""
        self.send(Run(replies=False), *(piece for pieces, _ in _encode_all(calls) for piece in pieces))

    def read(self, address: int, size: int) -> bytes:
        """Pages that cannot be read give zeros."""
        return self.request(Read(), struct.pack("<QQ", address, size)) if size else b""

    def write(self, address: int, data: bytes) -> None:
        self.send(Write(), _WORD.pack(address), data)

    def send(self, message: FromHost, *body: bytes | memoryview) -> None:
        self._channel.send_message(message, *body)

    def request(self, message: FromHost, *body: bytes | memoryview) -> bytes:
        self.send(message, *body)
        while not isinstance((told := self._channel.next_message())[0], Reply):
            self.set_aside.append(told)
        return told[1]


def encoded(calls: Sequence[OwnCall]) -> bytes:
    """As the body of a `Run`."""
    return b"".join(piece for pieces, _ in _encode_all(calls) for piece in pieces)


def _encode(call: OwnCall) -> Encoded:
    if call == ORIGINAL:
        return [_WORD.pack(Constant.ORIGINAL)], 0
    name, *args = call
    function = ALL_FUNCTIONS[name]
    head, inputs, output = [_WORD.pack(NUMBERS[name])], [], 0
    for param, arg in zip(function.params, args, strict=True):
        if isinstance(arg, Room):
            output = arg.size * struct.calcsize(STRUCT_CODES.get(param.kind, "B"))
            head.append(_ARGUMENT.pack(_SPARE if param.kind == "pixels" else 128, Pass.OUTPUT, output))
        elif isinstance(arg, bytes | memoryview | tuple):
            data = pack_numbers(arg, param.kind) if isinstance(arg, tuple) else arg
            head.append(_ARGUMENT.pack(0, Pass.INPUT, len(data)))
            inputs += [data, bytes(-len(data) % 8)]
        elif param.size is None and param.kind in REAL_KINDS:
            head.append(struct.pack("<dII", arg, Pass.VALUE, 0))
        else:
            value = arg.offset if isinstance(arg, Offset) else arg or 0
            head.append(_ARGUMENT.pack(value % (1 << 64), Pass.VALUE, 0))
    return [b"".join(head), *inputs], _STRING if function.role is Role.STRING else output


_encode_cached = functools.lru_cache(1024)(_encode)


def _encode_all(calls: Sequence[OwnCall]) -> list[Encoded]:
    return [_encode(call) if isinstance(call[-1], bytes | memoryview) else _encode_cached(call) for call in calls]


def wire_format(function: Function) -> str:
    """How a function's arguments travel in a question: 64 bits each, and a pointer as its address."""
    return "<" + "".join(map(_wire_code, function.params))


def _wire_code(param: Param) -> str:
    if param.c_type == "void *":
        return "Q"
    return "d" if param.kind in REAL_KINDS else "q"


def decode_arguments(function: Function, data: bytes | memoryview) -> tuple[Any, ...]:
    return _decoder(function).unpack_from(data)


@functools.cache
def _decoder(function: Function) -> struct.Struct:
    return struct.Struct(wire_format(function))
