"""Record a program's color-table calls.

Works on native programs and on PyOpenGL scripts, unmodified. Exits as the command did.
"""

import argparse
import os
import shutil
from typing import TYPE_CHECKING

from ..options.arguments import TRACE_OUT, add_command, positive, settings
from ..options.points import add_cut

if TYPE_CHECKING:
    from ...tracer.recording.session import Session


def _period(text: str) -> int:
    return min(positive(text), 1 << 31)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="trace.lutrace", metavar="FILE", help=f"{TRACE_OUT} (trace.lutrace)")
    parser.add_argument("--probe", action="store_true", help="read each table back after it changes")
    parser.add_argument("--callers", action="store_true", help="note the function, file and line of each call")
    parser.add_argument(
        "--screenshots", type=_period, default=0, metavar="N", help="keep the picture of every Nth frame"
    )
    add_cut(parser)
    add_command(parser)


def run(options: argparse.Namespace) -> int:
    from ...tracer.launch.command import LaunchError
    from ..display import terminal
    from ..files import outputs, overwriting
    from ..files.suffixes import Content
    from ..processes.launching import launch

    words = [*options.command, *filter(None, [options.proxy])]
    overwriting.vet([overwriting.Planned("-o", options.output, Content.TRACE)], _files_of(words, options.output))
    with outputs.trace_path(options.output, precious=True) as path:
        try:
            recording = settings(options, "probe", "callers", "screenshots", "frames")
            session, status = launch(options, path, outputs.is_standard_output(options.output), **recording)
        except LaunchError as error:
            if os.path.isfile(path):
                raise LaunchError(f"{error}; {options.output} is left as it was", error.status) from None
            raise
        if session.sink.failure:
            raise LaunchError(str(session.sink.failure), status or 2)
        terminal.complain(_summary(options, session, path))
    return status


def _files_of(command: list[str], output: str) -> list[str]:
    """The words that may name a file that the command needs, such as its script. An earlier recording is none."""
    from ...formats.files.recognizing import holds_trace

    if not os.path.isfile(output) or not os.path.getsize(output) or holds_trace(output):
        return []
    words = [word for word in command if word not in ("--", "-")]
    programs = [shutil.which(word) or word for word in words[:1]]
    return [*programs, *words[1:], *(word.partition("=")[2] for word in words)]


def _summary(options: argparse.Namespace, session: "Session", path: str) -> str:
    from ...formats.describe import counted
    from ..display import terminal
    from ..processes.launching import why_no_calls

    sink = session.sink
    if sink.kept_older:
        line = f"the command failed with nothing recorded, so {options.output} is left as it was"
        return f"{line}; no color-table calls: {why_no_calls(options, session)}"
    size = terminal.size(os.path.getsize(path))
    line = f"{counted(sink.calls, 'call')} in {counted(sink.contexts, 'context')}, {size}, {options.output}"
    if options.screenshots:
        line = f"{counted(sink.screenshots, 'screenshot')} among {line}"
    if not sink.table_calls and not sink.screenshots:
        return f"{line}; no color-table calls: {why_no_calls(options, session)}"
    if sink.table_calls and sink.first and sink.first.driver.emulated:
        return f"{line} (tables emulated)"
    return line
