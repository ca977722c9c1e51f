"""What `record` and `run` share."""

import argparse
import itertools
import os
import re

from ..formats.errors import LutraceError
from ..formats.extensions import lacking
from ..formats.gl import targets
from ..tracer.emulation.extensions import Wishes
from ..tracer.launch import linux
from ..tracer.launch.command import run_command
from ..tracer.recording.server import Options
from ..tracer.recording.session import Session


def _command(options: argparse.Namespace) -> list[str]:
    words: list[str] = options.command
    return words[1:] if words[:1] == ["--"] else words


def _is_python(command: list[str]) -> bool:
    return bool(re.match(r"python|pypy|py\b", os.path.basename(command[0])))


def is_python_without_gl(options: argparse.Namespace, session: Session) -> bool:
    """Whether the Python recorder was chosen and got in, and the script then had no use for OpenGL."""
    command = _command(options)
    flags = itertools.takewhile(lambda word: word.startswith("-"), command[1:])
    isolated = any(re.match(r"-[a-zA-Z]*[IES]", flag) for flag in flags)
    return options.recorder == "python" and _is_python(command) and not isolated and not session.driver_was_loaded


def launch(options: argparse.Namespace, path: str | None, probe: bool) -> tuple[Session, int]:
    command = _command(options)
    if not command:
        raise LutraceError("give the command to run after --")
    missing = linux.unavailable()
    if missing and options.recorder == "native":
        raise LutraceError(missing)
    session = Session(path, Options(Wishes(options.emulate, options.hide, options.max_extension_bytes), probe))
    if missing and options.recorder == "auto" and not _is_python(command):
        session.note(f"only PyOpenGL calls will be seen: {missing}")
    return session, run_command(command, session, native=not missing and options.recorder != "python")


def why_no_context(options: argparse.Namespace, session: Session) -> str:
    if session.unreached:
        return "no OpenGL context was seen, for the reason above"
    if options.recorder == "python" or linux.unavailable():
        return "no OpenGL context was seen; the command made none through PyOpenGL, or ran Python with -I, -E or -S"
    return "no OpenGL context was seen; the command made none, or started a program that LD_PRELOAD does not reach"


def why_no_calls(options: argparse.Namespace, session: Session) -> str:
    if session.sink.first is None:
        return why_no_context(options, session)
    if options.emulate == "off" and lacking(session.sink.first.driver) & {targets.IMAGING, targets.PALETTES}:
        return "the driver lacks their extensions, so the program may have skipped them; try --emulate auto"
    return "the program may not use them, or only with a setting of its own"
