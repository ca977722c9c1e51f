"""Names for hidden display lists, and the names that the program would have got without those."""

from collections.abc import Callable

from ...wire.live_context import LiveContext
from ...wire.protocol import Constant

_FIRST = Constant.FIRST_HIDDEN_LIST + Constant.HIDDEN_LISTS
_LOOKED_AT_ONCE = 256

Exists = Callable[[int], bool | None]  # None if the driver is to say


def may_be_hidden(name: int) -> bool:
    return Constant.FIRST_HIDDEN_LIST <= name < _FIRST + Constant.HIDDEN_LISTS


class ListNames:
    """Of one share group."""

    def __init__(self) -> None:
        self.highest = 0  # that the program has used
        self._next = 0  # known to be free: the first cut needs one at a time when we must not ask

    def prepare(self, live: LiveContext) -> None:
        while not self._next or live.run([("glIsList", self._next)])[0].ret:
            self._advance()

    def _advance(self) -> None:
        self._next = self._next + 1 if may_be_hidden(self._next + 1) else _FIRST

    def take_prepared(self) -> int:
        name = self._next
        self._advance()
        return name

    def take(self, live: LiveContext) -> int:
        self.prepare(live)
        name = self.take_prepared()
        self.prepare(live)
        return name

    def in_place_of(self, generated: int, count: int, live: LiveContext, exists: Exists) -> int:
        """Mesa counts on from the highest name that there has been, which would now be one of ours."""
        first = generated
        after_ours = generated >= Constant.FIRST_HIDDEN_LIST or exists(generated - 1) is False
        if after_ours and self.highest < Constant.FIRST_HIDDEN_LIST:
            live.do([("glDeleteLists", generated, count)])
            first = self._free_range(count, live, exists)
        self.highest = max(self.highest, first + count - 1)
        return first

    def _free_range(self, count: int, live: LiveContext, exists: Exists) -> int:
        first = name = self.highest + 1
        while name < first + count:
            ahead = _LOOKED_AT_ONCE if first > self.highest + 1 else 0  # lists from before our time are in the way
            names = range(name, max(first + count, name + ahead))
            for each, is_list in zip(names, live.run([("glIsList", each) for each in names]), strict=True):
                if each < first + count and (is_list.ret if (known := exists(each)) is None else known):
                    first = each + 1
            name = names.stop
        return first
