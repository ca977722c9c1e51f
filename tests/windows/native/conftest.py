import functools

import pytest

from windows.mingw import WGL
from windows.native.recording import PROGRAMS, natively


@pytest.fixture
def record(wine, tmp_path):
    return functools.partial(natively, wine, tmp_path)


@pytest.fixture
def launcher(mingw, bits):
    return mingw.build(PROGRAMS / "launcher.c", bits=bits)


@pytest.fixture
def contexts(mingw, bits):
    return mingw.build(PROGRAMS / "contexts.c", *WGL, bits=bits, name="contexts.exe")
