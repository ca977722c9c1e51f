"""Arguments that several verbs take."""

import argparse
import math
import sys
from typing import Any

from .points import number, spans

_OF_THIS_SYSTEM = {
    "win32": "wgl, wgl:generic, wgl:PATH, glfw",
    "linux": "mesa-7.6, nxagent, glfw, egl, glx, glx:DISPLAY",
}.get(sys.platform, "glfw, egl")
DRIVERS = f"reference, {_OF_THIS_SYSTEM}, osmesa or osmesa:PATH"
RECORDED = "recorded"  # in place of a driver: the results that the trace holds
LEEWAY = "exact", "tolerance"
REPLAY_TERMS = "timeout", "allow_indirect"
DIFF_TERMS = "ignore_timing", "screenshots_only", "ignore_calls", "ignore_targets", "ignore_frames"
DEFAULT_TIMEOUT = 30.0  # the replayer's, which cannot be imported without numpy
TRACE_IN = "a file, a pipe, or - for standard input"
TRACE_OUT = "as text if it ends in .jsonl, or is - for standard output"


def live_driver(name: str | None) -> str | None:
    return None if name == RECORDED else name


def _number(text: str, least: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not least <= value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number from {least:g}, not {text!r}")
    return value


def positive(text: str) -> int:
    return int(_number(text, 1))


def _file_name(text: str) -> str:
    if not text:  # as from a variable that is not set
        raise argparse.ArgumentTypeError("the file's name is empty")
    return text


def add_replay_terms(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=lambda text: _number(text, 0.01),
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"a call that takes longer is a hang ({DEFAULT_TIMEOUT:g})",
    )
    parser.add_argument(
        "--allow-indirect",
        action="store_true",
        help="let glx replay on a display that renders indirectly, although a trace can crash its X server",
    )


def add_leeway(parser: argparse.ArgumentParser) -> None:
    leeway = parser.add_mutually_exclusive_group()
    leeway.add_argument("--exact", action="store_true", help="allow none of what the specification leaves open")
    leeway.add_argument(
        "--tolerance",
        type=lambda text: _number(text, 0),
        metavar="STEPS",
        help="how far a component may be off, in steps of 1/255",
    )


def add_diff_terms(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ignore-timing", action="store_true", help="compare the states that the runs went through, not their calls"
    )
    parser.add_argument("--screenshots-only", action="store_true", help="compare the pictures of record --screenshots")
    omissions = parser.add_argument_group("leaving out", "each takes a list with commas, and may be repeated")
    for name, kind, metavar, what in (
        ("calls", comma_separated, "NAMES", "functions, by any of their names"),
        ("targets", comma_separated, "NAMES", "calls on these targets, such as GL_TEXTURE_2D"),
        ("frames", spans, "A-B", "the calls of these frames, in each trace"),
    ):
        omissions.add_argument(f"--ignore-{name}", type=kind, action="extend", default=[], metavar=metavar, help=what)


def comma_separated(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def settings(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """As keywords of the function that does a verb's work."""
    return {name: getattr(options, name) for name in names}


def add_comparison(parser: argparse.ArgumentParser) -> None:
    add_leeway(parser)
    parser.add_argument(
        "--strict", action="store_true", help="also fail on a refused load, a result not judged, or only emulated ones"
    )
    reports = parser.add_argument_group("reports", "FILE may be - for standard output")
    for form, what in (("json", "for programs"), ("junit", "for CI servers"), ("html", "one page with pictures")):
        reports.add_argument(f"--{form}", type=_file_name, metavar="FILE", help=what)


def add_baseline(parser: argparse.ArgumentParser) -> None:
    known = parser.add_argument_group("known differences")
    known.add_argument(
        "--baseline",
        type=_file_name,
        metavar="FILE",
        help="fail only on differences that FILE does not list, and on those that have gone",
    )
    writing = known.add_mutually_exclusive_group()
    writing.add_argument(
        "--update-baseline", action="store_true", help="write the differences that occur now into that file"
    )
    writing.add_argument(
        "--accept", type=number, action="append", metavar="CALL", help="add only the finding at this call to it"
    )


def add_command(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--emulate",
        default="auto",
        metavar="auto|on|off|NAMES",
        help="table extensions to emulate: those that the driver lacks, all, none, or these, with commas (auto)",
    )
    parser.add_argument(
        "--hide",
        action="append",
        default=[],
        metavar="NAMES",
        help="extensions to keep from the program, as names or globs with commas",
    )
    parser.add_argument(
        "--max-extension-bytes",
        type=positive,
        metavar="N",
        help="end the extension string early, for programs that copy it into a buffer of N bytes",
    )
    parser.add_argument(
        "--recorder",
        choices=("auto", "native", "python"),
        default="auto",
        help="auto: the native one where it is installed",
    )
    parser.add_argument(
        "--proxy", metavar="EXE", help="on Windows, where injection fails: put an opengl32.dll beside this program"
    )
    parser.add_argument("command", nargs=argparse.REMAINDER, metavar="-- COMMAND...")
