"""Display lists as the emulation runs them.

A list is cut at each command that could come to involve a table. The driver compiles the segments between the
cuts as lists of their own. The model has marks for both among its commands, and so can step through the list.
"""

from dataclasses import dataclass, field
from typing import Protocol

from ...formats import gl
from ...formats.trace import Call
from ...replayer.drivers.own_calls import OwnCall

TextureKey = tuple[int, int]  # target and name


@dataclass(eq=False)
class Segment:
    """Stands before the commands that the driver has in it.

    The first segment has the list's own name, and ends by calling a hidden list, the tail, which calls all the
    rest. So the driver can still run the whole list alone, and to run that segment only, we empty the tail.
    """

    name: int
    binds: set[TextureKey] = field(default_factory=set)
    tail: int = 0
    rest: list[OwnCall] = field(default_factory=list)  # what the tail holds

    def fill_tail(self) -> list[OwnCall]:
        return compiled(self.tail, *self.rest)


@dataclass(frozen=True)
class Cut:
    """Stands before a command that is in no segment."""

    call: Call | None  # that may be emulated; None if it is always the driver's
    on_driver: OwnCall | None  # makes the driver run the command; None if it is always emulated


class Stepping(Protocol):
    """The driver's part, while the model steps through a list. A method that gives a number gives an error."""

    def must_step(self, name: int) -> bool: ...

    def call_whole(self, name: int) -> int: ...

    def run_segment(self, segment: Segment) -> int: ...

    def is_emulated(self, cut: Cut) -> bool: ...

    def run_cut(self, cut: Cut) -> int: ...


def compiled(name: int, *calls: OwnCall) -> list[OwnCall]:
    return [("glNewList", name, gl.COMPILE), *calls, ("glEndList",)]
