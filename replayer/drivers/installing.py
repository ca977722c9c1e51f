"""Installs a driver's package. Its folder appears whole or not at all."""

import contextlib
import shutil
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ...formats.errors import LutraceError
from . import conda
from .packages import Package, sha256_of


def install(package: Package) -> bool:
    """False if it was there already. A damaged one is replaced."""
    package.check_system()
    try:
        if package.is_installed():
            return False
        with _workshop(package) as workshop:
            if package.is_installed():  # while we waited for our turn
                return False
            conda.download(package.spec, workshop / "download")
            _unpack(_checked_archive(package, workshop / "download"), workshop / "new")
            with contextlib.suppress(FileNotFoundError):
                package.folder.rename(workshop / "damaged")
            (workshop / "new").rename(package.folder)
    except OSError as error:
        raise LutraceError(f"cannot install into {package.folder.parent}: {error.strerror or error}") from None
    return True


def share_downloaded(package: Package) -> float | None:
    """Of an install that is under way. None until the client has begun on the package itself."""
    with contextlib.suppress(OSError):  # files come and go
        for archive in package.folder.parent.glob(f"{_prefix(package)}*/**/{package.archive_name}*"):
            if size := archive.stat().st_size:
                return min(size / package.size, 1.0)
    return None


def _prefix(package: Package) -> str:
    return f".{package.driver}.partial-"


@contextlib.contextmanager
def _workshop(package: Package) -> Iterator[Path]:
    """An empty folder beside the package's. Installs take turns, so any other is left from one that was killed."""
    assert sys.platform == "linux"
    import fcntl

    parent = package.folder.parent
    parent.mkdir(parents=True, exist_ok=True)
    with open(parent / ".lock", "a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        for stale in parent.glob(_prefix(package) + "*"):
            shutil.rmtree(stale, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix=_prefix(package), dir=parent, ignore_cleanup_errors=True) as workshop:
            yield Path(workshop)


def _checked_archive(package: Package, folder: Path) -> Path:
    if not (archive := next(folder.rglob(package.archive_name), None)):
        raise LutraceError(f"the conda client did not download {package.archive_name}")
    if (found := sha256_of(archive)) != package.sha256:
        raise LutraceError(f"{package.archive_name} has SHA-256 {found}, not {package.sha256}; nothing was installed")
    return archive


def _unpack(archive: Path, folder: Path) -> None:
    with tarfile.open(archive) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # which came with Python 3.11.4
        files.extractall(folder)
