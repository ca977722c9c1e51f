"""Makes a Wine prefix and a 64-bit Windows Python with pytest, unless they are there, and installs a wheel in it."""

import argparse
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from support import ROOT
from windows.wine import FOLDER, Wine

VERSION = "3.11"
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
# Later releases of jsonschema need a DLL that Wine 8 lacks. pip leaves out colorama, since it reads markers for Linux.
TEST_PACKAGES = ["colorama", "hypothesis", "jsonschema==4.17.*", "pip", "pytest", "pytest-xdist", "setuptools"]


def install_python(folder):
    """Unpacks conda-forge's build, or copies the one that LUTRACE_TEST_WINDOWS_PYTHON names."""
    if given := os.environ.get("LUTRACE_TEST_WINDOWS_PYTHON"):
        shutil.copytree(given, folder)
        return
    if not shutil.which("micromamba"):
        sys.exit(
            "The Windows tests need a Windows Python. Install micromamba, which fetches one from conda-forge, or set "
            f"LUTRACE_TEST_WINDOWS_PYTHON to the folder of a 64-bit Python {VERSION} for Windows."
        )
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", folder, "--platform", "win-64"]
    packages = ["--override-channels", "--channel", "conda-forge", f"python={VERSION}"]
    subprocess.run([*create, *packages], env=os.environ | {"CONDA_OVERRIDE_WIN": "10"}, check=True, timeout=600)
    # micromamba puts pip where Linux would have it, and to Wine `lib` and `Lib` are one name.
    shutil.rmtree(folder / "lib", ignore_errors=True)


def install_packages(folder):
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--target", folder / "Lib" / "site-packages"]
    platform = ["--platform", "win_amd64", "--python-version", VERSION, "--only-binary", ":all:"]
    subprocess.run([*install, *platform, *DEPENDENCIES, *TEST_PACKAGES], check=True, timeout=600)


def configure(wine):
    wine.run("winecfg", "-v", "win10").check_returncode()
    # numpy 2 calls functions that Wine 8's C runtime lacks. Microsoft's own lies beside conda-forge's Python.
    overrides = r"HKCU\Software\Wine\AppDefaults\python.exe\DllOverrides"
    wine.run("reg", "add", overrides, "/v", "ucrtbase", "/d", "native,builtin", "/f").check_returncode()


def create(wine):
    python = wine.python_exe.parent
    for folder in (python, wine.prefix):
        shutil.rmtree(folder, ignore_errors=True)
    FOLDER.mkdir(parents=True, exist_ok=True)
    install_python(python)
    install_packages(python)
    with wine:
        configure(wine)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    wheel = parser.parse_args().wheel
    os.environ.pop("DISPLAY", None)  # or Wine shows a window while it makes the prefix
    wine = Wine()
    stamp, recipe = FOLDER / "recipe", f"{DEPENDENCIES}\n{Path(__file__).read_text()}"
    if not stamp.exists() or stamp.read_text() != recipe:
        stamp.unlink(missing_ok=True)
        create(wine)
        stamp.write_text(recipe)
    with wine:
        # pip passes over a wheel whose version is installed, and forcing it would fetch the dependencies again.
        for command in (["uninstall", "--yes", "lutrace"], ["install", "--no-index", wheel]):
            if (done := wine.python("-m", "pip", "--isolated", *command, timeout=300)).returncode:
                sys.exit(f"pip {command[0]} failed in the Windows Python:\n{done.stdout}{done.stderr}")


if __name__ == "__main__":
    main()
