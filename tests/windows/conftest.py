"""These tests run on Linux, in one process, and start Windows programs under Wine."""

from pathlib import Path

import pytest

from windows.mingw import WGL, MinGW
from windows.wine import FOLDER, Wine


@pytest.fixture(scope="session")
def wine(display):
    if not Wine().python_exe.exists():
        pytest.fail(f"{FOLDER} has no Windows Python; run `make test-windows`", pytrace=False)
    with Wine() as running:
        yield running


@pytest.fixture(scope="session")
def mingw(tmp_path_factory):
    return MinGW(tmp_path_factory.mktemp("windows-programs"))


@pytest.fixture(params=[64, 32])
def bits(request):
    return request.param


@pytest.fixture
def palette_program(mingw, bits):
    """It prints ff0000, 00ff00 and 0000ff where paletted textures work."""
    return mingw.build(Path(__file__).with_name("palette.c"), *WGL, bits=bits, name="palette.exe")
