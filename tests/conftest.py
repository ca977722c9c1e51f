"""On Windows, `pytest` runs the portable tests: all but those listed here, those marked `posix`, and those that ask
for a C compiler, a shell or a pseudo-terminal. It adds `windows/host/inside`, which runs nowhere else."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

from lutrace.replayer.drivers.packages import MESA_7_6
from support import WINDOWS, skips
from support.browser import BROWSERS, launched
from support.native import Compiler
from support.screen import virtual_screen

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.register_profile("long", deadline=None, max_examples=5000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

_INSIDE_WINDOWS = "windows/host/inside"
_NOT_PORTABLE = (
    *("tracer", "mutation", "macos", "windows", "test_packaging.py", "test_guide.py"),  # which compile programs
    *("replayer/viewer/test_page.py", "replayer/viewer/test_state.py"),  # which need a browser
    *(
        "cli/test_ci_page.py",
        "cli/test_losing_nothing.py",
        "cli/test_stopping.py",
        "replayer/drivers/test_indirect.py",
    ),  # which need a shell and signals
)
# Portable, but left out unless they are named: long computations, and tests that start Python many times.
_SLOW_ON_WINDOWS = (
    *("replayer/conformance", "replayer/explain", "replayer/drivers/test_batches_on_drivers.py"),
    *("cli/test_baseline.py", "cli/test_commands.py", "cli/test_pipes.py", "cli/test_random.py"),
    *("cli/test_real_drivers.py", "cli/test_diff_gate.py", "cli/test_next_steps.py", "cli/test_strict.py"),
    *("replayer/test_corpus.py", "replayer/probes", "replayer/compare/test_alignment.py"),
)


def pytest_ignore_collect(collection_path):
    path, tests = collection_path, Path(__file__).parent
    if path.is_relative_to(tests / _INSIDE_WINDOWS):
        return None if WINDOWS else True
    if WINDOWS and not (tests / _INSIDE_WINDOWS).is_relative_to(path):
        unportable = any(path.is_relative_to(tests / each) for each in _NOT_PORTABLE)
        return unportable or any(path == tests / each for each in _SLOW_ON_WINDOWS) or None
    return None


def pytest_configure(config):
    config.addinivalue_line("markers", "posix: needs what Windows lacks, and is skipped there")
    if os.environ.get("LUTRACE_TEST_LISTED_SKIPS"):
        config.pluginmanager.register(skips)


def pytest_runtest_setup(item):
    if WINDOWS and item.get_closest_marker("posix"):
        pytest.skip("needs POSIX")


@pytest.fixture(scope="session")
def display(tmp_path_factory):
    """A screen of our own, which every process that a test starts will use."""
    if WINDOWS:
        yield None
        return
    with virtual_screen(tmp_path_factory.mktemp("screen")) as screen, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", screen.name)
        patch.delenv("WAYLAND_DISPLAY", raising=False)
        yield screen


@pytest.fixture(scope="session")
def compiler(tmp_path_factory):
    if WINDOWS:
        pytest.skip("needs a C compiler for Linux")
    return Compiler(tmp_path_factory.mktemp("programs"))


@pytest.fixture(scope="session")
def dlls():
    if not (folder := os.environ.get("LUTRACE_TEST_DLLS")):
        pytest.skip("set LUTRACE_TEST_DLLS to a folder that tests/support/dlls.py has filled")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def faulty_driver(request):
    """A small OSMesa library with one table, which swaps red and blue, and crashes or hangs on request."""
    if WINDOWS:
        return request.getfixturevalue("dlls") / "faulty_driver.dll"
    compiler = request.getfixturevalue("compiler")
    return compiler.build("faulty_driver.c", "-shared", "-fPIC", "-Wl,-Bsymbolic", name="libfaulty.so")


@pytest.fixture(scope="session")
def mesa7():
    """The library of the driver mesa-7.6."""
    if WINDOWS or platform.machine() != "x86_64":
        pytest.skip("needs Linux on x86-64")
    if not MESA_7_6.is_installed():
        pytest.skip("mesa-7.6 is not installed")
    return Path(MESA_7_6.installed_library())


@pytest.fixture(scope="session")
def nxagent():
    if WINDOWS:
        pytest.skip("needs POSIX")
    if not shutil.which("nxagent"):
        pytest.skip("nxagent is not installed")
    return "nxagent"


@pytest.fixture(scope="session")
def apitrace():
    if not shutil.which("apitrace") or subprocess.run(["apitrace", "help"], capture_output=True).returncode:
        pytest.skip("apitrace is not installed")


@pytest.fixture(scope="module", params=BROWSERS)
def browser(request):
    """It ends with the module, since a process can run only one Playwright at a time."""
    if not BROWSERS[request.param]:
        pytest.skip(f"{request.param} is not installed")
    with launched(request.param) as running:
        yield running
