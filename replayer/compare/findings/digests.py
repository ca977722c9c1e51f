"""Short names by which a baseline knows a wrong result or a change again, wherever it stands in a trace."""

import hashlib
import zlib

from ....formats import batches
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ...reference import Outcome, canonical
from ..objects import NAME_PARAMETERS

_DIGITS = 12


def _digest(*parts: object) -> str:
    joined = b"".join(each if isinstance(each, bytes) else repr(each).encode() for each in parts)
    return hashlib.sha256(joined).hexdigest()[:_DIGITS]


def digest_of_result(call: Call, outcome: Outcome) -> str:
    """Of the right result and the wrong one."""
    if call.function.role is Role.GET_ERROR:  # whose codes a baseline has in words
        return ""
    right = canonical(call, outcome)
    return _digest(right.out, right.ret, call.out, call.ret)


def digest_of(*calls: Call) -> str:
    return _digest(*(part for call in calls for part in _without_names(call)))


def _without_names(call: Call) -> list[object]:
    """A new recording may have other names."""
    args = (arg for name, arg in zip(call.function.names, call.args, strict=True) if name not in NAME_PARAMETERS)
    return [call.function.core_name, *args, call.source]


class RunDigest:
    """Of many calls. It is the same whether they are added whole, or as shapes and payloads."""

    def __init__(self) -> None:
        self._shapes = self._data = 0

    def add(self, call: Call) -> None:
        shape, payload = batches.split(call)
        self.add_shape(shape, 1)
        if payload and shape.args[-1] == b"":
            self.add_data(payload)

    def add_shape(self, shape: Call, times: int) -> None:
        self._shapes += times * int(digest_of(shape), 16)

    def add_data(self, data: bytes) -> None:
        self._data = zlib.crc32(data, self._data)

    def text(self) -> str:
        return _digest(self._shapes, self._data)
