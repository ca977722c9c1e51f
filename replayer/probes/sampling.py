"""Decides which draws are read back. That costs as much as some hundred calls, so a long trace cannot have it for all.

A cache goes stale by what was done since the last draw. So draws after a new kind of history come first, and the
others are read back as long as that leaves enough for those.
"""

from collections import Counter
from collections.abc import Hashable

from ...formats import fast_paths
from ...formats.gl.signatures import ENUM_KINDS, Role
from ...formats.trace import Call

_DRAW = 400  # so many calls earn one read-back, as does one image
_FOR_ANY_DRAW = 100 * _DRAW  # what a trace starts with
_FOR_NEW_KINDS = 200 * _DRAW
_NEW_FOR = 2  # times
_MOST_KINDS = 1 << 14


def kind_of(call: Call) -> Hashable:
    """Its function and its enums."""
    pairs = zip(call.function.params, call.args, strict=True)
    return call.name, *(arg for param, arg in pairs if param.kind in ENUM_KINDS)


class Sampling:
    def __init__(self) -> None:
        self._credit = _FOR_ANY_DRAW if fast_paths.enabled() else float("inf")
        self._seen = Counter[Hashable]()

    def earn(self, call: Call, times: int = 1) -> None:
        self._credit += times * (_DRAW if call.function.role is Role.IMAGE else 1)

    def is_new(self, kind: Hashable) -> bool:
        """Asking counts as meeting it."""
        if len(self._seen) >= _MOST_KINDS:
            self._seen.clear()
        self._seen[kind] += 1
        return self._seen[kind] <= _NEW_FOR

    def can_take(self, is_new: bool) -> bool:
        return self._credit > (-_FOR_NEW_KINDS if is_new else 0)

    def take(self, is_new: bool) -> bool:
        """Whether one more draw may be read back."""
        if taken := self.can_take(is_new):
            self._credit -= _DRAW
        return taken
