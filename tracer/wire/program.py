"""The recorded program as the host can use it while a call waits: its GL context and its memory."""

import contextlib
import functools
import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from ...formats.gl.calls import ALL_FUNCTIONS
from ...formats.gl.signatures import REAL_KINDS, STRUCT_CODES, Function, Param, Role
from ...formats.trace import Offset, Room
from ...replayer.drivers.own_calls import OwnCall, Result, pack_numbers
from .channels import Channel
from .protocol import (
    NUMBERS,
    Approve,
    Constant,
    Done,
    FromHost,
    FromProgram,
    Pass,
    Read,
    Reply,
    Run,
    Turn,
    Write,
    encode,
)

ORIGINAL: OwnCall = ("original",)  # the call that the program is waiting in

_SPARE = 1 << 20  # after an output for pixels, in case the driver's table is wider than we think
_ARGUMENT = struct.Struct("<QII")
_WORD = struct.Struct("<Q")
_STRING = -1
_SENT_AT_ONCE = 1 << 16
ALL = 0xFFFFFFFF

Encoded = tuple[list[bytes | memoryview], int]  # the pieces, and the size of the output or _STRING


class Diverged(Exception):
    """The interposer has acted on an earlier answer of ours, which does not hold this time."""


class Program:
    """Under fast paths the interposer remembers our turns: see native/routing/conversations.c."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self.set_aside: list[tuple[FromProgram, bytes]] = []  # what it has told while we waited for a reply
        self._unsent: list[bytes | memoryview] = []
        self._replies_decide = True
        self.begin_answer(takes_turns=False)

    def begin_answer(self, takes_turns: bool, remembered: int = 0) -> None:
        self._takes_turns, self._may_be_remembered = takes_turns, True
        self._begin_turn(remembered)

    def _begin_turn(self, remembered: int) -> None:
        self.remembered = remembered  # so the program has gone on, and needs nothing of this turn
        self._digest, self._is_repeatable = 0, self._may_be_remembered

    def run(self, calls: Sequence[OwnCall], decisive: int = ALL) -> list[Result]:
        if not calls:
            return []
        steps = _encode_all(calls)
        reply = self.request(Run(replies=True), *(piece for pieces, _ in steps for piece in pieces), decisive=decisive)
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

    def read(self, address: int, size: int, decisive: int = ALL) -> bytes:
        """Pages that cannot be read give zeros."""
        return self.request(Read(), struct.pack("<QQ", address, size), decisive=decisive) if size else b""

    def write(self, address: int, data: bytes) -> None:
        self.send(Write(), _WORD.pack(address), data)

    def send(self, message: FromHost, *body: bytes | memoryview) -> None:
        """It may wait for the end of the turn."""
        size = sum(map(len, body))
        self._add([encode(message, size), *body])
        self._is_repeatable &= not isinstance(message, Approve) and size < _SENT_AT_ONCE
        if size >= _SENT_AT_ONCE:
            self._flush()

    def request(self, message: FromHost, *body: bytes | memoryview, decisive: int = ALL) -> bytes:
        """What we say next must depend on no more than the first `decisive` bytes of the reply."""
        self._end_turn(message, body, decisive if self._replies_decide else 0)
        return self._take_reply()

    @contextlib.contextmanager
    def ignoring_replies(self) -> Iterator[None]:
        """For requests whose replies decide nothing."""
        self._replies_decide = False
        try:
            yield
        finally:
            self._replies_decide = True

    def finish(self, done: Done, string: bytes = b"") -> None:
        self._end_turn(done, [string], 0)

    def forget_answer(self) -> None:
        """The rest of it is not what we would say another time."""
        self._may_be_remembered = self._is_repeatable = False

    def _add(self, pieces: Sequence[bytes | memoryview]) -> None:
        for piece in pieces if self._takes_turns and self._is_repeatable else ():
            self._digest = zlib.crc32(piece, self._digest)
        self._unsent += pieces

    def _flush(self) -> None:
        pieces, self._unsent = self._unsent, []
        if not self.remembered:
            self._channel.send(*([b"".join(pieces)] if sum(map(len, pieces)) < _SENT_AT_ONCE else pieces))

    def _end_turn(self, message: FromHost, body: Sequence[bytes | memoryview], decisive: int) -> None:
        place, is_last = len(self._unsent), isinstance(message, Done)
        self._add([encode(message, sum(map(len, body))), *body])
        digest = (self._digest << 2 | 2 | is_last) & 0xFFFFFFFF if self._is_repeatable else 0
        if self.remembered and digest != self.remembered:
            self._give_up_turns()
        if self._takes_turns:
            self._unsent.insert(place, encode(Turn(digest, decisive), 0))
        self._flush()

    def _take_reply(self) -> bytes:
        while not isinstance(reply := (told := self._channel.next_message())[0], Reply):
            self.set_aside.append(told)
        self._begin_turn(reply.remembered)
        return told[1]

    def _give_up_turns(self) -> None:
        """Follows the interposer to where it has gone on or waits."""
        self._unsent.clear()
        self.forget_answer()
        while self.remembered and not self.remembered & 1:
            self._take_reply()
        raise Diverged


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


@functools.cache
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
