"""Decodes each shape of call once, where a file spells out every call.

A record that differs from an earlier one only in its payload or its offsets is as valid as that one was. Version 1 of
the msgpack form and the text form have a record for each call, and later versions one for each shape of each batch.
"""

import binascii
import re
from collections.abc import Callable
from typing import Any, TypeVar

import msgpack

from .. import batches, limits
from ..trace import Batch, Call, Context
from .decoding import Decoder, Record

Key = TypeVar("Key", bytes, tuple[str, str])

_MOST_SHAPES = 4096
_LONGEST_KEY = 1024
_PAYLOAD_OPENING = re.compile(r'"(?:hex|out)": ?"')


def _remember(shapes: dict[tuple[int, Key], Call], key: Key, shape: Call) -> None:
    if len(shapes) >= _MOST_SHAPES:
        shapes.clear()
    if len(key) <= _LONGEST_KEY:
        shapes[shape.context, key] = shape


def _take_offsets(record: Any) -> list[int]:
    """If it is an update of texels with valid ones, which then become 0."""
    try:
        args, where = record["args"], batches.OFFSETS[record["call"]]
        offsets: list[int] = args[where]
    except (KeyError, TypeError):
        return []
    for offset in offsets:
        if type(offset) is not int or not 0 <= offset < 1 << 31:
            return []
    if type(args) is not list:
        return []
    args[where] = [0] * len(offsets)
    return offsets


class CallRecords:
    """Gathers msgpack records of calls into batches. `take` must come before any other record is decoded."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._pack = msgpack.Packer().pack
        self._gatherer = batches.Gatherer()
        self._shapes: dict[tuple[int, bytes], Call] = {}
        self._numbers: dict[bytes, int] = {}  # in the gatherer

    def add(self, record: Record, has_references: bool) -> None:
        if has_references:  # which a key would spell out, each time that they stand
            self._add_decoded(record)
            return
        args = record.get("args")
        if type(args) is list and args and type(payload := args[-1]) is bytes:
            args[-1] = b""
            key = self._pack(record)
            args[-1] = payload
        elif type(payload := record.get("out")) is bytes:
            key = self._pack(record | {"out": b""})
        else:
            key, payload = self._pack(record), None
        if (number := self._numbers.get(key)) is not None:
            self._gatherer.add_to(number, payload)
        elif shape := self._shapes.get((self._decoder.context, key)):
            self._numbers[key] = self._gatherer.number_of(shape)
            self._gatherer.add_to(self._numbers[key], payload)
        else:
            self._add_new(record, key, payload)

    def _add_decoded(self, record: Record) -> Call:
        call = self._decoder.decode(record)
        assert isinstance(call, Call)
        self._gatherer.add(call)
        return call

    def _add_new(self, record: Record, key: bytes, payload: bytes | None) -> None:
        shape, decoded = batches.split(self._add_decoded(record))
        if decoded is payload:
            _remember(self._shapes, key, shape)

    def shape(self, record: object) -> Call | Context:
        """One of a batch whose record has no references."""
        if offsets := _take_offsets(record):
            update = self._shape(record)
            assert isinstance(update, Call)
            return batches.with_offsets(update, offsets)
        return self._shape(record)

    def _shape(self, record: object) -> Call | Context:
        key = self._pack([record])  # unlike any key of `add`, which stands for other payloads too
        if known := self._shapes.get((self._decoder.context, key)):
            return known
        shape = self._decoder.decode(record)
        if isinstance(shape, Call) and not shape.extra:
            _remember(self._shapes, key, shape)
        return shape

    def take(self) -> list[Call | Batch]:
        self._numbers = {}
        return self._gatherer.take()


class CallLines:
    """`decode` turns a line of the text form into an item, with `decoder`."""

    def __init__(self, decoder: Decoder, decode: Callable[[str], Call | Context | Record]) -> None:
        self._decoder, self._decode = decoder, decode
        self._shapes: dict[tuple[int, tuple[str, str]], Call] = {}

    def decode(self, line: str) -> Call | Context | Record:
        before, digits, after = line, "", ""
        if (opening := _PAYLOAD_OPENING.search(line)) and (end := line.find('"', opening.end())) > opening.end():
            before, digits, after = line[: opening.end()], line[opening.end() : end], line[end:]
        if len(before) + len(after) > _LONGEST_KEY:
            return self._decode(line)
        if shape := self._shapes.get((self._decoder.context, (before, after))):
            if not digits:
                return shape.with_payload(None)
            if payload := _plain_hex(digits):
                return shape.with_payload(payload)
        item = self._decode(line)
        if isinstance(item, Call) and not item.extra:
            self._learn(item, before, digits, after)
        return item

    def _learn(self, call: Call, before: str, digits: str, after: str) -> None:
        if not digits:
            _remember(self._shapes, (before, after), call.with_payload(None))
            return
        shape, payload = batches.split(call)
        # The digits are the payload only if leaving them out empties it.
        if payload and payload == _plain_hex(digits) and self._decode(before + after) == shape:
            _remember(self._shapes, (before, after), shape)


def _plain_hex(digits: str) -> bytes | None:
    """None for whatever needs the decoder's leniency or its messages."""
    try:
        return binascii.a2b_hex(digits) if len(digits) <= 2 * limits.PAYLOAD_BYTES else None
    except ValueError:
        return None
