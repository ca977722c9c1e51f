import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

from support.native import Compiler
from support.screen import virtual_screen

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.register_profile("long", deadline=None, max_examples=5000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture(scope="session")
def display(tmp_path_factory):
    """A screen of our own, which every process that a test starts will use."""
    with virtual_screen(tmp_path_factory.mktemp("screen")) as screen, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", screen.name)
        patch.delenv("WAYLAND_DISPLAY", raising=False)
        yield screen


@pytest.fixture(scope="session")
def compiler(tmp_path_factory):
    return Compiler(tmp_path_factory.mktemp("programs"))


@pytest.fixture(scope="session")
def faulty_driver(compiler):
    """A small OSMesa library with one table, which swaps red and blue, and crashes or hangs on request."""
    return compiler.build("faulty_driver.c", "-shared", "-fPIC", "-Wl,-Bsymbolic", name="libfaulty.so")


@pytest.fixture(scope="session")
def mesa7():
    if not (path := os.environ.get("LUTRACE_TEST_MESA7")):
        pytest.skip("set LUTRACE_TEST_MESA7 to the path of a Mesa 7.0.4 OSMesa library")
    return Path(path).resolve()


@pytest.fixture(scope="session")
def apitrace():
    if not shutil.which("apitrace") or subprocess.run(["apitrace", "help"], capture_output=True).returncode:
        pytest.skip("apitrace is not installed")
