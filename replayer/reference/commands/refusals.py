"""Calls that need an extension which the driver lacks, and the state that they were meant to set.

A result that such state would have changed tells nothing about tables, so it is not judged.
"""

from collections.abc import Iterable

from ....formats import gl
from ....formats.gl import targets
from ..pixels import doubts
from ..pixels.doubts import Doubt
from ..store import AnyKey, VariableArray
from .versions import Versions

_EXTENSIONS = (
    targets.SWITCH_EXTENSIONS
    | dict.fromkeys(targets.BUFFER_BINDINGS, targets.PIXEL_BUFFERS)
    | {gl.MATRIX_MODE: targets.IMAGING}
)
PIPELINE = (*targets.IMAGING_SWITCHES, *targets.IMAGING_TRANSFER, gl.COLOR_MATRIX)
_REFUSED = VariableArray(False)  # by pname
_FIRST_REFUSAL = VariableArray[int | None](None)  # the index of that call


class Refusals(Versions):
    def refused(self, extension: str) -> None:
        super().refused(extension)
        method, args = self.command.function.method, self.command.args
        if self.command.function.switches:
            self.note_refusal(args["cap"], method == "enable")
        elif method == "pixel_transfer" and args["pname"] in targets.IMAGING_TRANSFER:
            self.note_refusal(args["pname"], args["param"] != targets.IMAGING_TRANSFER[args["pname"]])
        elif self.command.function.selects_matrix and args["mode"] == gl.COLOR:
            self.note_refusal(gl.MATRIX_MODE, True)
        elif self.command.function.binds_buffer:
            self.note_refusal(args["target"], args["buffer"] != 0)

    def note_refusal(self, pname: int, in_force: bool) -> None:
        """The first refusal stays the one to blame, so that a program's modes recur and batches stay fast."""
        if not self.profile.judging or pname not in _EXTENSIONS:
            return
        if in_force and self.state[_FIRST_REFUSAL, pname] is None:
            self.state[_FIRST_REFUSAL, pname] = self.command.index
        self.state[_REFUSED, pname] = in_force

    def refusal_of(self, *pnames: int) -> Doubt | None:
        """If any of these would not have its initial value on a driver with the extension."""
        if self.profile.lacking:
            for pname in pnames:
                if self.state[_REFUSED, pname]:
                    return Doubt(doubts.follows_refusal(_EXTENSIONS[pname]), self.state[_FIRST_REFUSAL, pname])
        return None

    def refusal_keys(self, pnames: Iterable[int]) -> list[AnyKey]:
        """What an attribute stack saves along with these."""
        return [(_REFUSED, pname) for pname in pnames if pname in _EXTENSIONS] if self.profile.lacking else []
