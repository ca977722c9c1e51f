"""Temporary folders."""

import contextlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator

_PATIENCE = 2.0  # seconds


@contextlib.contextmanager
def folder() -> Iterator[str]:
    path = tempfile.mkdtemp(prefix="lutrace-")
    try:
        yield path
    finally:
        remove(path)


def remove(path: str | os.PathLike[str]) -> None:
    """Never fails. On Windows, a process that is just ending or a virus scanner may hold a file for a moment."""
    deadline = time.monotonic() + _PATIENCE
    shutil.rmtree(path, ignore_errors=True)
    while sys.platform == "win32" and os.path.exists(path) and time.monotonic() < deadline:
        time.sleep(0.02)
        shutil.rmtree(path, ignore_errors=True)
