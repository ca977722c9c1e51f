"""Where a command's files go: to a path, or to standard output."""

import contextlib
import os
import shutil
import sys
from collections.abc import Iterable, Iterator

from ...formats.errors import LutraceError
from ...formats.files import output, scratch
from ..display.console import is_terminal, reader_has_left
from ..display.terminal import discard

STANDARD_OUTPUT = "-"


def is_standard_output(name: str | None) -> bool:
    return name in (STANDARD_OUTPUT, "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


@contextlib.contextmanager
def trace_path(name: str, precious: bool = False) -> Iterator[str]:
    """The path at which to write a trace. Standard output gets it when the block ends, whole or not at all.

    The text form has no end marker, so the next command of a pipeline would take a part for the whole.
    A `precious` trace cannot be made again, and stays in its temporary file if it is not delivered.
    """
    if not is_standard_output(name):
        yield name
        return
    as_text = name == STANDARD_OUTPUT or is_terminal(sys.stdout)
    with scratch.folder() as folder:
        path = os.path.join(folder, "output.jsonl" if as_text else "output.lutrace")
        try:
            yield path
            _deliver(path)
        except LutraceError as error:
            message = str(error).replace(path, f"a temporary file for {name}")
            if precious and os.path.exists(path):
                os.rename(path, kept := folder + os.path.splitext(path)[1])
                message += f"; what was recorded is in {kept}"
            error.args = (message,)
            raise


def _deliver(path: str) -> None:
    try:
        with open(path, "rb") as file:
            shutil.copyfileobj(file, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    except OSError as error:
        if reader_has_left(error):
            raise
        discard(sys.stdout)
        raise LutraceError(f"cannot write to standard output: {error.strerror}") from None


def write_text(name: str, text: str) -> None:
    write_encoded(name, [text.encode(errors="backslashreplace")])


def write_encoded(name: str, data: Iterable[bytes]) -> None:
    """Text, in pieces."""
    if is_standard_output(name):
        sys.stdout.buffer.writelines(data)
        sys.stdout.buffer.flush()
    else:
        output.write_bytes(name, data)


def write_bytes(name: str, data: bytes) -> None:
    if not is_standard_output(name):
        output.write_bytes(name, [data])
    elif is_terminal(sys.stdout) and not (data.isascii() and b"".join(data.split()).decode().isprintable()):
        raise LutraceError(f"{name}: this is a terminal, and the output is binary; name a file, or use a pipe")
    else:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


def talking_beside(*names: str | None) -> contextlib.AbstractContextManager[object]:
    """In this block, text for people goes to standard error if one of these files has standard output."""
    return contextlib.redirect_stdout(sys.stderr if any(map(is_standard_output, names)) else sys.stdout)
