"""A table's entries as colored cells."""

import shutil
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...formats.errors import TraceError
from ...formats.gl.signatures import Role
from ...formats.trace import Batch, Call, Context, Header
from ...replayer.reference import Machine, Outcome, Walk, Walker
from ...replayer.reference.pixels import conversion

_RESET = "\x1b[0m"
_SHORTEST_SKIP = 8  # fewer calls are as quick one by one


def strip(colors: NDArray[np.uint8], margin: int, undefined: NDArray[np.bool_] | None = None) -> str:
    """One line, which has evenly spaced entries if not all fit beside the margin."""
    cells = max(shutil.get_terminal_size().columns - margin, 8)
    shown = np.linspace(0, len(colors) - 1, min(len(colors), cells)).astype(int)
    width = 2 if 2 * len(shown) <= cells else 1
    parts = [f"\x1b[48;2;{red};{green};{blue}m{' ' * width}" for red, green, blue, _ in colors[shown].tolist()]
    if undefined is not None:
        for place in np.flatnonzero(undefined[shown]).tolist():
            parts[place] = _RESET + "?" * width
    return "".join(parts) + _RESET


class Swatches:
    """Follows a trace, since the storage modes say which bytes of a call are entries."""

    def __init__(self, header: Header) -> None:
        self._machine = Machine(header)
        self._walker = Walker(self._machine)

    def switch(self, context: Context) -> None:
        self._machine.switch(context)

    def skip(self, call: Call) -> None:
        self._execute(call, 0)

    def follow(self, call: Call) -> str | None:
        """The entries that a call loads or reads back, as its bytes have them."""
        return self._strip(call, self._execute(call, 0)[1])

    def follow_batch(self, batch: Batch, places: Sequence[int]) -> Iterator[tuple[int, str | None]]:
        """As `follow` for the calls at these places. The others are passed in stretches."""
        if len(places) == len(batch):
            yield from enumerate(map(self.follow, batch))
            return
        walk = self._walker.walk(batch, 0)
        for place in places:
            self._advance(walk, place)
            yield place, self._strip(batch.call(place), walk.step(self._execute))
        self._advance(walk, len(batch))

    def _advance(self, walk: Walk, stop: int) -> None:
        while (left := stop - walk.place) > 0:
            if left >= _SHORTEST_SKIP and (stretch := walk.ahead(left)):
                walk.skip(stretch)
            else:
                walk.step(self._execute)

    def _execute(self, call: Call, index: int) -> tuple[Outcome, Outcome | None]:
        """A call that is past a limit is listed all the same, without swatches."""
        try:
            outcome = self._machine.execute(call, index)
        except TraceError:
            return Outcome(error=None), None
        return outcome, outcome

    def _strip(self, call: Call, outcome: Outcome | None) -> str | None:
        if outcome is None or call.function.role is not Role.TABLE:
            return None
        payload = self._machine.model(call.context).command.args.get("data")
        memory, placement = (payload.memory, payload.placement) if payload else (call.out, outcome.writes.get("room"))
        if (
            not isinstance(memory, bytes)
            or not placement
            or not 0 < placement.end <= len(memory)
            or placement.count > 1 << 16
        ):
            return None
        return strip(conversion.unpack(memory, placement, (False,), judging=False).rgba8()[0, 0], margin=8)
