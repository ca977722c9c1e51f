"""A table's entries as a strip of colored cells."""

import shutil

import numpy as np

from ..formats.errors import TraceError
from ..formats.gl.signatures import Role
from ..formats.trace import Call, Context, Header
from ..replayer.reference import Machine
from ..replayer.reference.pixels import conversion


class Swatches:
    def __init__(self, header: Header) -> None:
        self._machine = Machine(header)
        self._cells = max(shutil.get_terminal_size().columns - 8, 8)

    def follow(self, item: Context | Call) -> str | None:
        """The entries that a call loads or reads back, as its bytes have them."""
        if isinstance(item, Context):
            self._machine.switch(item)
            return None
        try:
            outcome = self._machine.execute(item, 0)
        except TraceError:
            return None
        if item.function.role is not Role.TABLE:
            return None
        payload = self._machine.model(item.context).command.args.get("data")
        memory, placement = (payload.memory, payload.placement) if payload else (item.out, outcome.writes.get("room"))
        if (
            not isinstance(memory, bytes)
            or not placement
            or not 0 < placement.end <= len(memory)
            or placement.count > 1 << 16
        ):
            return None
        colors = conversion.unpack(memory, placement, (False,), judging=False).rgba8()[0, 0]
        shown = colors[np.linspace(0, len(colors) - 1, min(len(colors), self._cells)).astype(int)]
        cell = "  " if 2 * len(shown) <= self._cells else " "
        return "".join(f"\x1b[48;2;{red};{green};{blue}m{cell}" for red, green, blue, _ in shown) + "\x1b[0m"
