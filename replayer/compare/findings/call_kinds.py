"""Looks up what kind of call stands at a position of a trace."""

from array import array

import numpy as np

from ....formats import batches, describe
from ....formats.trace import Batch, Call, Trace


class CallKinds:
    """Reads only as far as it is asked, so a trace without differences costs nothing."""

    def __init__(self, trace: Trace) -> None:
        self._items = batches.for_replay(trace.items)
        self._kinds: list[str] = []
        self._numbers: dict[str, int] = {}
        self._by_position = array("I")

    def at(self, position: int) -> str:
        """The function and its enums."""
        while len(self._by_position) <= position:
            item = next(self._items)
            if isinstance(item, Call):
                self._by_position.append(self._number_of(item))
            elif isinstance(item, Batch):
                numbers = np.array(list(map(self._number_of, item.shapes)), np.uintc)
                self._by_position.frombytes(numbers[item.shape_numbers].tobytes())
        return self._kinds[self._by_position[position]]

    def _number_of(self, call: Call) -> int:
        kind = f"{call.name}({describe.enum_arguments(call)})"
        if kind not in self._numbers:
            self._numbers[kind] = len(self._kinds)
            self._kinds.append(kind)
        return self._numbers[kind]
