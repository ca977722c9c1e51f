"""What `record` and `run` share."""

import argparse
import gc
import itertools
import os
import re
import sys
from pathlib import Path
from typing import Any

from ...formats.errors import LutraceError
from ...formats.extensions import lacking
from ...formats.gl import targets
from ...tracer.emulation.extensions import Wishes
from ...tracer.launch.command import native_unavailable, run_command
from ...tracer.launch.descendants import as_other_user
from ...tracer.launch.signals import PASSED_ON, Relay
from ...tracer.recording.server import Options
from ...tracer.recording.session import Session
from . import interrupts


def _command(options: argparse.Namespace) -> list[str]:
    words: list[str] = options.command
    words = words[1:] if words[:1] == ["--"] else words
    return [os.path.abspath(options.proxy)] if options.proxy and not words else words


def _proxied(options: argparse.Namespace) -> Path | None:
    if not options.proxy:
        return None
    if os.name != "nt":
        raise LutraceError("--proxy is for Windows; under Wine, give the command as -- wine app.exe")
    if options.recorder == "python":
        raise LutraceError("--proxy is a way in for the native recorder; leave out --recorder python")
    return Path(options.proxy).absolute()


def _is_python(command: list[str]) -> bool:
    return bool(re.match(r"python|pypy|py\b", os.path.basename(command[0]), re.IGNORECASE))


def is_python_without_gl(options: argparse.Namespace, session: Session) -> bool:
    """Whether the Python recorder was chosen and got in, and the script then had no use for OpenGL."""
    command = _command(options)
    flags = itertools.takewhile(lambda word: word.startswith("-"), command[1:])
    isolated = any(re.match(r"-[a-zA-Z]*[IES]", flag) for flag in flags)
    return options.recorder == "python" and _is_python(command) and not isolated and not session.driver_was_loaded


def launch(
    options: argparse.Namespace, path: str | None, stdout_is_ours: bool = False, **recording: Any
) -> tuple[Session, int]:
    """`recording` has further `Options`."""
    command, proxied = _command(options), _proxied(options)
    if not command:
        raise LutraceError("give the command to run after --")
    missing = native_unavailable()
    if missing and (options.recorder == "native" or proxied):
        raise LutraceError(missing)
    wishes = Wishes(options.emulate, options.hide, options.max_extension_bytes)
    session = Session(path, Options(wishes, **recording))
    if missing and options.recorder == "auto" and not _is_python(command):
        session.note(f"only PyOpenGL calls will be seen: {missing}")
    native = not missing and options.recorder != "python"
    stdout = sys.stderr.fileno() if stdout_is_ours else None
    relay = Relay()
    gc.freeze()  # the host shares the program's cores, and need not look through its modules again and again
    try:
        with interrupts.handling(PASSED_ON, relay.caught):
            return session, run_command(command, session, relay, native, stdout, proxied)
    except BaseException:
        session.abandon()
        raise


def why_no_context(options: argparse.Namespace, session: Session) -> str:
    if session.sink.saw_a_context:
        return "the command made only contexts that cannot have color tables"
    if session.unreached:
        return "no OpenGL context was seen, for the reason above"
    if options.recorder == "python" or native_unavailable():
        return "no OpenGL context was seen; the command made none through PyOpenGL, or ran Python with -I, -E or -S"
    if options.proxy:
        return (
            "no OpenGL context was seen; the program made none, or loads the system's opengl32.dll by its full path "
            "(under Wine, set WINEDLLOVERRIDES=opengl32=n,b)"
        )
    if os.name == "nt":
        return (
            "no OpenGL context was seen; the command made none, or had another process start the program; try --proxy"
        )
    if session.other_user is not None:
        return f"no OpenGL context was seen; the command made none, or {as_other_user(session.other_user)}"
    unreached = "a program that LD_PRELOAD does not reach" + ", such as one of another user" * (os.geteuid() == 0)
    return f"no OpenGL context was seen; the command made none, or started {unreached}"


def why_no_calls(options: argparse.Namespace, session: Session) -> str:
    if session.sink.first is None:
        return why_no_context(options, session)
    if options.emulate == "off" and lacking(session.sink.first.driver) & {targets.IMAGING, targets.PALETTES}:
        return "the driver lacks their extensions, so the program may have skipped them; try --emulate auto"
    return "the program may not use them, or only with a setting of its own"
