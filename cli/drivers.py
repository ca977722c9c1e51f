"""List the drivers that can be opened here, with their table extensions."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="D", help="such as osmesa:PATH (all that need no path)")


def run(options: argparse.Namespace) -> int:
    from functools import partial

    from ..formats import LutraceError
    from ..formats.gl.targets import TABLE_EXTENSIONS
    from ..replayer.drivers.backends import LOCAL_DRIVERS
    from ..replayer.drivers.process import identify
    from . import pool, terminal

    names = options.names or ["reference", *LOCAL_DRIVERS]
    answers = pool.run_all("opening", [pool.Task(name, partial(identify, name)) for name in names], len(names))
    rows = []
    for name, answer in zip(names, answers, strict=True):
        if isinstance(answer, LutraceError):
            rows.append([name, f"cannot be opened: {str(answer).removeprefix(f'driver {name}: ')}"])
        else:
            extensions = [each for each in answer.extensions or () if each in TABLE_EXTENSIONS]
            rows += [[name, str(answer)], ["", " ".join(extensions) or "no color-table extensions"]]
    terminal.table(rows, heading=False)
    return 2 if options.names and any(isinstance(answer, LutraceError) for answer in answers) else 0
