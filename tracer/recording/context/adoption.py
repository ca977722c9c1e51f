"""Tables that a context had before recording began, read from the driver and added to the trace."""

from collections.abc import Callable

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import KNOWN_FORMATS
from ....formats.trace import Room
from ....replayer.drivers import own_calls
from ....replayer.reference import Settings
from .journal import UNPACKING, Journal

Adding = Callable[..., None]  # takes calls

_IDENTITY = (1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)


def adopt_table(journal: Journal, target: int, add: Adding) -> None:
    live = journal.live
    suffix = targets.name_suffix(target)
    query = f"glGetColorTableParameteriv{suffix}"
    width, internalformat = own_calls.integers(
        live, [(query, target, pname, Room(1)) for pname in (gl.COLOR_TABLE_WIDTH, gl.COLOR_TABLE_FORMAT)]
    )
    if width > 0 and internalformat in KNOWN_FORMATS:
        read = f"glGetColorTable{suffix}", target, gl.RGBA, gl.FLOAT, Room(16 * width)
        entries = own_calls.run_neutrally(live, own_calls.PixelPath(live.settings), [read])[0].out
        journal.set_modes((*UNPACKING, *targets.CORE_TRANSFER), own_calls.DEFAULTS)
        add((f"glColorTable{suffix}", target, internalformat, width, gl.RGBA, gl.FLOAT, entries))


def adopt_imaging(journal: Journal, add: Adding) -> None:
    """The three tables with their scale, bias and enables, and the color matrix."""
    live, model = journal.live, journal.model
    for target in targets.IMAGING_TABLES:
        adopt_table(journal, target, add)
        for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS):
            values = own_calls.unpack_numbers(
                live.run([("glGetColorTableParameterfv", target, pname, Room(4))])[0].out, "float"
            )
            if values != model.table_parameter(target, pname):
                add(("glColorTableParameterfv", target, pname, values))
    pnames = (*targets.IMAGING_TABLES, *targets.IMAGING_TRANSFER)
    *modes, matrix = live.run(
        [*(("glGetFloatv", pname, Room(1)) for pname in pnames), ("glGetFloatv", gl.COLOR_MATRIX, Room(16))]
    )
    wanted: Settings = {
        pname: own_calls.unpack_numbers(mode.out, "float")[0] for pname, mode in zip(pnames, modes, strict=True)
    }
    add(*(own_calls.setter(pname, value) for pname, value in wanted.items() if value != model.setting(pname)))
    if (values := own_calls.unpack_numbers(matrix.out, "float")) != _IDENTITY:
        add(("glMatrixMode", gl.COLOR), ("glLoadMatrixf", values), ("glMatrixMode", gl.MODELVIEW))
