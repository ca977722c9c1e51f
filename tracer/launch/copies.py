"""Copies of the recorders in the user's cache, where a program's loader and Python can safely be sent.

A program may outlive the run, and its children then still load what its environment names. So that must never
be a folder which goes away and which another user could make again, as one in /tmp or /dev/shm is.
"""

import contextlib
import hashlib
import os
import re
import shutil
import stat
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

ADVICE = "set XDG_CACHE_HOME to a folder that only you can write to, with no space or colon in its path"
_UNUSED_FOR = 30 * 24 * 3600  # seconds, after which a copy is removed


def fits_a_search_path(path: Path) -> bool:
    """LD_PRELOAD is cut at spaces and colons, and expands dollar signs. Nothing escapes them."""
    return not re.search(r"[\s:$]" if os.name == "posix" else ";", str(path))


def is_protected(path: Path) -> bool:
    """Whether only this user and root can change what a path leads to, even after it has been deleted."""
    if os.name != "posix":
        return True
    for each in (path, *path.parents):
        with contextlib.suppress(FileNotFoundError):
            status = each.stat()
            shared_group = status.st_mode & stat.S_IWGRP and status.st_gid != os.getegid()
            if status.st_uid not in (0, os.geteuid()) or status.st_mode & stat.S_IWOTH or shared_group:
                return False
    return True


def cache_folder() -> Path | None:
    """None if this user has no folder that will do."""
    usual = os.environ.get("LOCALAPPDATA") if os.name == "nt" else os.path.expanduser("~/.cache")
    bases = os.environ.get("XDG_CACHE_HOME"), usual, os.environ.get("XDG_RUNTIME_DIR")
    for base in filter(os.path.isabs, filter(None, (*bases, "/var/cache"))):
        with contextlib.suppress(OSError):
            if is_protected(folder := Path(base, "lutrace").resolve()) and _is_usable(folder):
                return folder
    return None


def _is_usable(folder: Path) -> bool:
    if not fits_a_search_path(folder):
        return False
    with contextlib.suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
    return os.access(folder, os.W_OK) and _may_hold_code(folder)


def _may_hold_code(folder: Path) -> bool:
    return not hasattr(os, "ST_NOEXEC") or not os.statvfs(folder).f_flag & os.ST_NOEXEC


def copy_of(files: Sequence[Path], links: Mapping[str, str]) -> Path | None:
    """A folder with these files, and with links by these paths to those names. It is named by its contents.

    Without a cache it goes beside the files, which is no less safe than they are.
    """
    cache = cache_folder() or files[0].parent / "__pycache__"
    if not _is_usable(cache):
        return None
    digest = hashlib.sha256(repr(links).encode())
    for file in files:
        digest.update(file.name.encode() + file.read_bytes())
    folder = cache / digest.hexdigest()[:16]
    with contextlib.suppress(OSError):  # another run may have been first
        if not folder.exists():
            _remove_unused(cache)
            _fill(folder, files, links)
        os.utime(folder)
    return folder if folder.exists() else None


def _fill(folder: Path, files: Sequence[Path], links: Mapping[str, str]) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, "copy")
        draft.mkdir(0o700)
        for file in files:
            shutil.copyfile(file, draft / file.name)
        for path, name in links.items():
            link = draft / path
            link.parent.mkdir(0o700, parents=True, exist_ok=True)
            link.symlink_to(os.path.relpath(draft / name, link.parent))
        draft.rename(folder)


def _remove_unused(cache: Path) -> None:
    for each in cache.iterdir():
        with contextlib.suppress(OSError):
            if time.time() - each.stat().st_mtime > _UNUSED_FOR:
                shutil.rmtree(each)
