"""What /proc tells of the processes that a command has started, on Linux."""

import contextlib
import ctypes
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from . import linux

_SET_CHILD_SUBREAPER = 36
_GL_LIBRARY = re.compile(rb"/lib(GL|OpenGL|OSMesa)\.so", re.IGNORECASE)
_GL_DRIVER = re.compile(rb"/(lib(GLX_|EGL_|OSMesa|gallium|nvidia-e?glcore)[^/\n]*|\w+_dri)\.so", re.IGNORECASE)
_INTERPOSER = re.compile(rb"/interposer(32)?\.so")


@contextlib.contextmanager
def adopting_orphans() -> Iterator[None]:
    """Makes a process whose parent has ended our child, so that we can still find it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        yield
    finally:
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 0, 0, 0, 0)


def reap_orphans() -> bool:
    """Tells whether any is still running."""
    try:
        while sys.platform == "linux" and os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return sys.platform == "linux"


def _read(pid: int | str, name: str) -> bytes:
    """Nothing for a process that has ended, or that we may not look into."""
    try:
        return Path(f"/proc/{pid}/{name}").read_bytes()
    except OSError:
        return b""


def find_all() -> list[int]:
    children: dict[int, list[int]] = {}
    for name in filter(str.isdigit, os.listdir("/proc") if sys.platform == "linux" else ()):
        if after_name := _read(name, "stat").rpartition(b")")[2].split():
            children.setdefault(int(after_name[1]), []).append(int(name))
    found = [os.getpid()]
    for pid in found:
        found += children.pop(pid, [])
    return found[1:]


def has_gl_library(pid: int) -> bool:
    return bool(_GL_LIBRARY.search(_read(pid, "maps")))


def has_gl_driver(pid: int) -> bool:
    return bool(_GL_DRIVER.search(_read(pid, "maps")))


def other_user_of(pid: int) -> int | None:
    """The user that it opens files as, unless that is ours, or root, who can open them too."""
    match = re.search(rb"^Uid:.*\t([0-9]+)$", _read(pid, "status"), re.MULTILINE)
    return int(match[1]) if match and int(match[1]) not in (0, os.geteuid()) else None


def as_other_user(user: int) -> str:
    return f"it ran as another user ({user}), who cannot read lutrace's files; start lutrace itself as that user"


def why_unreached(pid: int) -> str | None:
    """None if it has the interposer, or has ended."""
    maps, environment = _read(pid, "maps"), _read(pid, "environ").split(b"\0")
    if not maps or _INTERPOSER.search(maps):
        return None
    preloads = [entry for entry in environment if entry.startswith(b"LD_PRELOAD=")]
    elf = linux.inspect(f"/proc/{pid}/exe")
    if not preloads:
        reason = "what started it has removed LD_PRELOAD from its environment"
    elif not _INTERPOSER.search(preloads[-1]):
        reason = "what started it has replaced LD_PRELOAD; make that add to $LD_PRELOAD instead"
    elif elf and (missing := linux.missing_interposer(elf)):
        reason = f"it {missing}"
    elif (user := other_user_of(pid)) is not None:
        reason = as_other_user(user)
    else:
        reason = "the loader has skipped the interposer, which a sandbox may be hiding"
    return f"{_read(pid, 'comm').decode(errors='replace').strip()} uses OpenGL without lutrace: {reason}"
