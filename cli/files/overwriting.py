"""Refuses, before any work, an output that would destroy something."""

import os
import stat
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ...formats.errors import LutraceError
from ...formats.files.opening import is_named_pipe
from ...formats.files.recognizing import holds_capture, holds_trace
from . import suffixes
from .inputs import STANDARD_INPUT
from .outputs import is_standard_output
from .suffixes import Content


class Planned(NamedTuple):
    """A file that a command is going to write."""

    flag: str
    name: str
    content: Content


def vet(planned: Sequence[Planned], inputs: Iterable[str] = ()) -> None:
    """Raises LutraceError for an output that must not be written, and warns of a misleading name."""
    taken = {_input_identity(name): f"the input {name}" for name in inputs}
    for flag, name, content in planned:
        identity = _output_identity(name)
        if identity is None:
            continue
        if loss := taken.get(identity) or _precious(name, content):
            raise LutraceError(f"{flag} {name} would overwrite {loss}; give {flag} another name")
        taken[identity] = f"the output of {flag}"
    for _, name, content in planned:
        suffixes.doubt(name, content)


def vet_folder(flag: str, name: str) -> None:
    if not name or is_standard_output(name) or (os.path.lexists(name) and not os.path.isdir(name)):
        raise LutraceError(f"{name} is not a folder; give {flag} another name")


def is_in_place(source: str, output: str) -> bool:
    identity = _output_identity(output)
    return identity is not None and identity == _input_identity(source)


def _precious(name: str, content: Content) -> str | None:
    if is_standard_output(name):
        return None
    if holds_capture(name):  # of which a trace keeps only a small part
        return "an apitrace capture"
    if content is not Content.TRACE and holds_trace(name):
        return "a trace"
    return None


def _input_identity(name: str) -> Hashable:
    return _identity(0 if name == STANDARD_INPUT else name)


def _output_identity(name: str) -> Hashable:
    if is_standard_output(name):
        return _identity(1) or "standard output"
    return _identity(name)


def _identity(file: str | int) -> Hashable:
    """Equal for all names of one file, also before it exists. None for a device or a pipe, which holds nothing."""
    if isinstance(file, str) and is_named_pipe(file):
        return None
    try:
        status = os.stat(file)
    except OSError:
        return _by_name(file)
    if not stat.S_ISREG(status.st_mode):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else _by_name(file)  # some network drives number no files


def _by_name(file: str | int) -> str | None:
    return None if isinstance(file, int) else os.path.normcase(os.path.realpath(file))
