"""The record of a batch in the msgpack form: its shapes, its payloads, and two columns of numbers."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ... import limits
from ...trace import NO_PAYLOAD, Batch, Call, Context
from ..decoding import Record
from .kept_payloads import small_window_is_full

_NUMBER = np.dtype("<i2")


class BatchEncoder:
    """`refer` gives the record of a large payload."""

    def __init__(self, refer: Callable[[bytes], object]) -> None:
        self._refer = refer
        self._numbers: dict[bytes, int] = {}  # of the small payloads that the reader has kept
        self._size = 0

    def encode(self, batch: Batch, encode_call: Callable[[Call], Record]) -> Record:
        entries: list[object] = []
        numbers = self._numbers
        for payload in batch.payloads:
            if len(payload) >= limits.LARGE_PAYLOAD_BYTES:
                entries.append(self._refer(payload))
            elif (number := numbers.get(payload)) is not None:
                entries.append(number)
            else:
                numbers[payload] = len(numbers)
                self._size += len(payload)
                entries.append(payload)
        return {
            "payloads": entries,  # first, since a reader counts values until the rest is too short to hold too many
            "shapes": list(map(encode_call, batch.shapes)),
            "shape_numbers": batch.shape_numbers.astype(_NUMBER).tobytes(),
            "payload_numbers": batch.payload_numbers.astype(_NUMBER).tobytes(),
        }

    def end_chunk(self) -> None:
        if small_window_is_full(len(self._numbers), self._size):
            self._numbers, self._size = {}, 0


class BatchDecoder:
    """Raises ValueError with the cause, as `decoding` does."""

    def __init__(self) -> None:
        self._kept: list[bytes] = []
        self._size = 0

    def decode(self, record: Record, decode_shape: Callable[[object], Call | Context]) -> Batch:
        shape_numbers, payload_numbers = _column(record.get("shape_numbers")), _column(record.get("payload_numbers"))
        members, entries = record["shapes"], record.get("payloads")
        if not isinstance(members, list) or not isinstance(entries, list):
            raise ValueError("damaged: a batch needs a list of shapes and a list of payloads")
        if len(shape_numbers) != len(payload_numbers) or max(len(members), len(entries)) > len(shape_numbers):
            raise ValueError("damaged: the columns of a batch do not agree")
        if shape_numbers.min() < 0 or shape_numbers.max() >= len(members):
            raise ValueError("damaged: a batch names a shape that it does not have")
        if payload_numbers.min() < NO_PAYLOAD or payload_numbers.max() >= len(entries):
            raise ValueError("damaged: a batch names a payload that it does not have")
        shapes = [shape for shape in map(decode_shape, members) if isinstance(shape, Call)]
        if len(shapes) != len(members):
            raise ValueError("damaged: a batch holds something other than calls")
        takes_payload = np.array([shape.takes_payload for shape in shapes])
        if not takes_payload[shape_numbers[payload_numbers != NO_PAYLOAD]].all():
            raise ValueError("damaged: a batch gives a payload to a call that has no place for one")
        return Batch(shapes, self._payloads(entries), shape_numbers, payload_numbers)

    def _payloads(self, entries: list[object]) -> list[bytes]:
        payloads, kept = [], self._kept
        for entry in entries:
            if type(entry) is int and 0 <= entry < len(kept):
                payloads.append(kept[entry])
            elif isinstance(entry, bytes):
                payloads.append(entry)
                if len(entry) < limits.LARGE_PAYLOAD_BYTES:
                    kept.append(entry)
                    self._size += len(entry)
            else:
                raise ValueError("damaged: a reference to a payload that is not there")
        return payloads

    def end_chunk(self) -> None:
        if small_window_is_full(len(self._kept), self._size):
            self._kept, self._size = [], 0


def _column(data: object) -> NDArray[np.int16]:
    if not isinstance(data, bytes) or not data or len(data) % _NUMBER.itemsize:
        raise ValueError("damaged: a column of a batch must hold 16-bit numbers")
    if len(data) > limits.BATCH_CALLS * _NUMBER.itemsize:
        raise ValueError(f"a batch is over the limit of {limits.BATCH_CALLS:,} calls")
    return np.frombuffer(data, _NUMBER)
