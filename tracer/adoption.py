"""Tables that a context had before recording began, read from the driver and added to the trace."""

from ..formats import gl, targets
from ..formats.pixels import KNOWN_FORMATS
from ..formats.trace import Room
from ..replayer.drivers import steps
from ..replayer.drivers.steps import Settings
from .journal import UNPACKING, Journal


def adopt_table(journal: Journal, target: int) -> None:
    live = journal.live
    suffix = targets.name_suffix(target)
    query = f"glGetColorTableParameteriv{suffix}"
    width, internalformat = steps.integers(
        live, [(query, target, pname, Room(1)) for pname in (gl.COLOR_TABLE_WIDTH, gl.COLOR_TABLE_FORMAT)]
    )
    if width > 0 and internalformat in KNOWN_FORMATS:
        read = f"glGetColorTable{suffix}", target, gl.RGBA, gl.FLOAT, Room(16 * width)
        entries = steps.run_neutrally(live, live.ambient, [read])[0].out
        journal.set_modes((*UNPACKING, *targets.CORE_TRANSFER), steps.DEFAULTS)
        journal.add((f"glColorTable{suffix}", target, internalformat, width, gl.RGBA, gl.FLOAT, entries))


def adopt_imaging(journal: Journal) -> None:
    """The three tables with their scale, bias and enables, and the color matrix."""
    live, model = journal.live, journal.model
    for target in targets.IMAGING_TABLES:
        adopt_table(journal, target)
        for pname in (gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS):
            values = steps.unpack_numbers(
                live.run([("glGetColorTableParameterfv", target, pname, Room(4))])[0].out, "float"
            )
            if values != model.state[pname, target]:
                journal.add(("glColorTableParameterfv", target, pname, values))
    pnames = (*targets.IMAGING_TABLES, *targets.IMAGING_TRANSFER)
    *modes, matrix = live.run(
        [*(("glGetFloatv", pname, Room(1)) for pname in pnames), ("glGetFloatv", gl.COLOR_MATRIX, Room(16))]
    )
    wanted: Settings = {
        pname: steps.unpack_numbers(mode.out, "float")[0] for pname, mode in zip(pnames, modes, strict=True)
    }
    journal.set_modes(pnames, wanted)
    if (values := steps.unpack_numbers(matrix.out, "float")) != tuple(model.state[gl.COLOR_MATRIX].ravel()):
        journal.add(("glMatrixMode", gl.COLOR), ("glLoadMatrixf", values), ("glMatrixMode", gl.MODELVIEW))
