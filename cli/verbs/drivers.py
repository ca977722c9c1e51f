"""List the drivers that can be opened here, with their table extensions, and say how to get the others.

Nothing is downloaded without --install.
"""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...replayer.drivers.process import Identity


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument("names", nargs="*", default=[], metavar="D", help="such as osmesa:PATH (all that need no path)")
    what.add_argument(
        "--install", metavar="NAME", help="download mesa-7.6 from conda-forge, and put it under XDG_DATA_HOME"
    )


def run(options: argparse.Namespace) -> int:
    from functools import partial

    from ...formats import LutraceError
    from ...replayer.drivers.backends import LOCAL_DRIVERS
    from ...replayer.drivers.process import identify
    from ..display import terminal
    from ..processes import pool

    asked = options.names
    if options.install is not None:
        _install(options.install)
        asked = [options.install]
    names = asked or ["reference", *LOCAL_DRIVERS]
    answers = pool.run_all("opening", [pool.Task(name, partial(identify, name)) for name in names], len(names))
    rows = []
    for name, answer in zip(names, answers, strict=True):
        if isinstance(answer, LutraceError):
            rows.append([name, f"cannot be opened: {str(answer).removeprefix(f'driver {name}: ')}"])
        else:
            rows += [[name, str(answer.driver)], *(["", line] for line in _remarks(answer))]
    terminal.table(rows, heading=False)
    return 2 if asked and any(isinstance(answer, LutraceError) for answer in answers) else 0


def _remarks(identity: "Identity") -> list[str]:
    from ...formats.gl.targets import TABLE_EXTENSIONS

    extensions = [each for each in identity.driver.extensions or () if each in TABLE_EXTENSIONS]
    lines = [" ".join(extensions) or "no color-table extensions"]
    if display := identity.endangered_display:
        lines.append(f"indirect: a trace can crash the X server of {display}, so a replay needs --allow-indirect")
    return lines


def _install(name: str) -> None:
    from ...formats.errors import LutraceError, quoted
    from ...formats.files.meter import Reading
    from ...replayer.drivers.installing import install, share_downloaded
    from ...replayer.drivers.nxagent import NXAGENT, WHERE_TO_GET
    from ...replayer.drivers.packages import PACKAGES
    from ..display import progress, terminal

    if name == NXAGENT:
        raise LutraceError(f"{NXAGENT} comes with your system's packages; {WHERE_TO_GET}")
    if not (package := PACKAGES.get(name)):
        raise LutraceError(f"cannot install {quoted(name)}; choose {', '.join(PACKAGES)}")

    with progress.of_rows(lambda: [progress.row_for(f"installing {name}", Reading(share=share_downloaded(package)))]):
        is_new = install(package)
    terminal.say(f"{name} {'is now' if is_new else 'was already'} installed in {package.folder}")
