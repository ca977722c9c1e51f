"""Numbers for the imaging states that a context passes through.

The interposer knows a state by its number alone. An approval holds in one state and names the next,
so a program that enables and disables the same things each frame walks a graph that it has walked before.
"""

from dataclasses import dataclass

from ....formats import gl
from ....formats.gl import targets
from ....replayer.reference import ImagingState, Model
from ...wire.protocol import Constant
from ...wire.rules import Watch


@dataclass(frozen=True, eq=False)
class State:
    imaging: ImagingState
    fields: dict[str, int]  # as `Approve` and `Done` have them

    @staticmethod
    def of(model: Model) -> "State":
        imaging = model.imaging_state()
        stages = (
            Watch.PIPELINE * any(map(model.enabled, targets.IMAGING_SWITCHES))
            | Watch.MATRIX * model.color_matrix_is_current
        )
        fields = {
            "state": hash(imaging) & 0xFFFFFFFF,
            "stages": stages,
            "shared_palette": model.enabled(gl.SHARED_TEXTURE_PALETTE_EXT),
            "table_units": sum(1 << unit for unit in imaging.texture_table_units if unit < Constant.MOST_UNITS),
        }
        return State(imaging, fields)
