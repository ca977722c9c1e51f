"""What `record` and `run` share."""

import argparse
import os
import re

from ..formats.errors import LutraceError
from ..formats.extensions import lacking
from ..formats.gl import targets
from ..tracer.launch import linux
from ..tracer.launch.command import run_command
from ..tracer.recording.server import Options
from ..tracer.recording.session import Session


def launch(options: argparse.Namespace, path: str | None, probe: bool) -> tuple[Session, int]:
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not command:
        raise LutraceError("give the command to run after --")
    missing = linux.unavailable()
    if missing and options.recorder == "native":
        raise LutraceError(missing)
    session = Session(path, Options(options.emulate, probe))
    if missing and options.recorder == "auto" and not re.match(r"python|pypy|py\b", os.path.basename(command[0])):
        session.note(f"only PyOpenGL calls will be seen: {missing}")
    return session, run_command(command, session, native=not missing and options.recorder != "python")


def why_no_calls(options: argparse.Namespace, session: Session) -> str:
    if session.sink.first is None:
        unseen = (
            "a static, setuid or 32-bit program without its interposer"
            if not linux.unavailable()
            else "a native program"
        )
        return f"no OpenGL context was seen; the command made none, or started {unseen}"
    if options.emulate == "off" and lacking(session.sink.first.driver) & {targets.IMAGING, targets.PALETTES}:
        return "the driver lacks their extensions, so the program may have skipped them; try --emulate auto"
    return "the program may not use them, or only with a setting of its own"
