"""Parses arguments, runs a verb, and turns errors into messages."""

import argparse
import contextlib
import difflib
import gc
import importlib
import sys
import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import Any, NoReturn

from .processes import blas, interrupts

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
    "state",
    "extract",
    "info",
    "view",
    "convert",
    "drivers",
)
TROUBLE = 2
_SHELLS = ("bash", "zsh", "tcsh")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(TROUBLE, f"{self.prog}: {message} (see `{self.prog} --help`)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version

        print("lutrace", version("lutrace"))
        parser.exit()


class _Completion(argparse.Action):
    """`const` has the verbs' parsers by name."""

    def __call__(self, parser: argparse.ArgumentParser, *given: Any, **_: Any) -> NoReturn:
        from .options.completion import script

        _namespace, shell, _flag = given
        print(script(parser, self.const.values(), shell))
        parser.exit()


def _parser() -> _Parser:
    parser = _Parser(prog="lutrace", description="Record OpenGL color-table calls, replay them, and diff the results.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    parser.add_argument(
        "--print-completion",
        action=_Completion,
        const=verbs.choices,
        choices=_SHELLS,
        help="print a shell's completion script and exit",
    )
    for name in VERBS:
        module = importlib.import_module(f".verbs.{name}", __package__)
        description = module.__doc__ or _docstring_in_source(module)
        summary = description.partition("\n")[0]
        verb = verbs.add_parser(
            name, help=summary[:1].lower() + summary[1:-1], description=description, allow_abbrev=False
        )
        module.add_arguments(verb)
        verb.set_defaults(run=module.run)
    return parser


def _docstring_in_source(module: ModuleType) -> str:
    """Under `python -OO` a module has none."""
    import ast
    import inspect

    try:
        return ast.get_docstring(ast.parse(inspect.getsource(module))) or ""
    except OSError:
        return ""


def main(arguments: Sequence[str] | None = None) -> int:
    """Gives the exit status."""
    with interrupts.handling(interrupts.SIGNALS, interrupts.interrupt):
        try:
            return _run(_options(list(sys.argv[1:] if arguments is None else arguments)))
        except KeyboardInterrupt as interruption:
            from .display.terminal import discard

            discard(sys.stdout)
            return getattr(interruption, "status", 130)
        except Exception as error:  # for which Python would exit with 1, as for differences
            _tell_of_bug(error)
            return TROUBLE


def _tell_of_bug(error: Exception) -> None:
    """With nothing of ours, since an import may be what has failed."""
    import traceback

    lines = [*"".join(traceback.format_exception(error)).splitlines(), f"lutrace: internal error: {error!r}"]
    with contextlib.suppress(OSError):
        for line in lines:  # which may quote a trace
            print(line if line.isprintable() else ascii(line)[1:-1], file=sys.stderr, flush=True)


def _options(words: list[str]) -> argparse.Namespace:
    parser = _parser()
    if (
        words
        and words[0] not in VERBS
        and (near := difflib.get_close_matches(words[0], VERBS, n=1))
        and words[0][0] != "-"
    ):
        parser.error(f"unknown command {words[0]!r}; did you mean {near[0]}?")
    return parser.parse_args(words, argparse.Namespace(words=words))


def _spare_the_allocators() -> None:
    bytes(16 << 20)  # once glibc has freed a block this large it reuses smaller ones, where each got fresh pages
    gc.set_threshold(3000)  # a batch is thousands of objects, none of them garbage


def _run(options: argparse.Namespace) -> int:
    with blas.without_threads():
        importlib.import_module("numpy")
    _spare_the_allocators()
    from ..formats.errors import LutraceError, TraceWarning
    from .display.console import reader_has_left
    from .display.terminal import complain, flush_or_discard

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
        except OSError as error:
            if reader_has_left(error):  # as under `| head`
                flush_or_discard()
                return 141
            complain(f"{error.filename or 'input or output'}: {error.strerror}")
            flush_or_discard()
            return TROUBLE
    return status
