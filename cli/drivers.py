"""List the drivers that can be opened here, with their table extensions."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="D", help="such as osmesa:PATH (all that need no path)")


def run(options: argparse.Namespace) -> int:
    from concurrent.futures import ThreadPoolExecutor

    from ..formats.gl.targets import TABLE_EXTENSIONS
    from ..replayer.drivers.backends import BACKENDS
    from ..replayer.drivers.process import DriverError, identify
    from . import terminal

    names = options.names or ["reference", *BACKENDS]
    with ThreadPoolExecutor() as pool:
        answers = [pool.submit(identify, name) for name in names]
    rows = []
    for name, answer in zip(names, answers, strict=True):
        try:
            driver = answer.result()
        except DriverError as error:
            rows.append([name, f"cannot be opened: {str(error).removeprefix(f'driver {name}: ')}"])
        else:
            extensions = [each for each in driver.extensions or () if each in TABLE_EXTENSIONS]
            rows += [[name, str(driver)], ["", " ".join(extensions) or "no color-table extensions"]]
    terminal.table(rows, heading=False)
    return 2 if options.names and any(answer.exception() for answer in answers) else 0
