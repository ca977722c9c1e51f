"""The drivers that `lutrace drivers --install` can bring, and where it keeps them."""

import hashlib
import os
import platform
import sys
from dataclasses import dataclass
from pathlib import Path

from ...formats.errors import LutraceError


@dataclass(frozen=True)
class Package:
    """An OSMesa library in a conda package for linux-64 that needs no other."""

    driver: str
    spec: str  # name, version and build
    size: int
    sha256: str
    library: str
    library_sha256: str

    @property
    def archive_name(self) -> str:
        return "-".join(self.spec.replace("==", "").split()) + ".tar.bz2"

    @property
    def folder(self) -> Path:
        data = os.environ.get("XDG_DATA_HOME", "")  # whose specification says to ignore a relative path
        return Path(
            data if os.path.isabs(data) else os.path.expanduser("~/.local/share"), "lutrace/drivers", self.driver
        )

    def check_system(self) -> None:
        if sys.platform != "linux" or platform.machine() != "x86_64":
            raise LutraceError(f"{self.driver} is built for Linux on x86-64 alone")

    def is_installed(self) -> bool:
        library = self.folder / self.library
        return library.is_file() and sha256_of(library) == self.library_sha256

    def installed_library(self) -> str:
        self.check_system()
        if not self.is_installed():
            state = "damaged" if self.folder.exists() else "not installed"
            raise LutraceError(f"it is {state}; get it with `lutrace drivers --install {self.driver}`")
        return str(self.folder / self.library)


def sha256_of(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


MESA_7_6 = Package(
    "mesa-7.6",
    "mesalib ==7.6.1 0",
    1_789_939,
    "82f533e91e26b943caf513f24ff57e68b24e8086f63adcc2a35d4b3284cb85ee",
    "lib/libOSMesa32.so",
    "767bdd24c6a8c406d06fedf1b26c03c7e8aebc5e0056ab4378e0231f2858e914",
)
PACKAGES = {MESA_7_6.driver: MESA_7_6}
