"""Parses arguments, runs a verb, and turns errors into messages."""

import argparse
import difflib
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

VERBS = (
    "record",
    "run",
    "replay",
    "check",
    "diff",
    "conformance",
    "shrink",
    "export",
    "dump",
    "info",
    "convert",
    "drivers",
)
TROUBLE = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(TROUBLE, f"{self.prog}: {message} (see `{self.prog} --help`)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version

        print("lutrace", version("lutrace"))
        parser.exit()


def _parser() -> _Parser:
    parser = _Parser(prog="lutrace", description="Record OpenGL color-table calls, replay them, and diff the results.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in VERBS:
        module = importlib.import_module(f".{name}", __package__)
        summary = (module.__doc__ or "").partition("\n")[0]
        verb = verbs.add_parser(
            name, help=summary[0].lower() + summary[1:-1], description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(verb)
        verb.set_defaults(run=module.run)
    return parser


def _load_numpy() -> None:
    """Without a pool of BLAS threads, which we never use and which spin while a recorded program starts."""
    unset = "OPENBLAS_NUM_THREADS" not in os.environ
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    importlib.import_module("numpy")
    if unset:
        del os.environ["OPENBLAS_NUM_THREADS"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Gives the exit status."""
    parser, words = _parser(), list(sys.argv[1:] if arguments is None else arguments)
    if (
        words
        and words[0] not in VERBS
        and (near := difflib.get_close_matches(words[0], VERBS, n=1))
        and words[0][0] != "-"
    ):
        parser.error(f"unknown command {words[0]!r}; did you mean {near[0]}?")
    options = parser.parse_args(words)
    _load_numpy()
    from ..formats.errors import LutraceError, TraceWarning
    from .terminal import complain

    with warnings.catch_warnings():
        warnings.simplefilter("always", TraceWarning)
        shown: set[str] = set()

        def show(message: object, *_: object, **__: object) -> None:
            if str(message) not in shown:  # a trace is read more than once
                shown.add(str(message))
                complain(f"warning: {message}")

        warnings.showwarning = show
        try:
            status: int = options.run(options)
            sys.stdout.flush()
        except LutraceError as error:
            complain(str(error))
            return getattr(error, "status", TROUBLE)
        except MemoryError:
            complain("out of memory")
            return TROUBLE
        except BrokenPipeError:  # as under `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except OSError as error:
            complain(f"{error.filename or 'input or output'}: {error.strerror}")
            return TROUBLE
        except KeyboardInterrupt:
            return 130
    return status
