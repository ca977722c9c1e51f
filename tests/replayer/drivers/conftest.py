from pathlib import Path

import pytest


@pytest.fixture
def silent_driver(compiler, monkeypatch):
    def silent_driver(extensions, working, version="1.2"):
        for name, value in {"VERSION": version, "EXTENSIONS": extensions, "WORKING": working}.items():
            monkeypatch.setenv(name, value)
        library = compiler.build(Path(__file__).with_name("silent_driver.c"), "-shared", "-fPIC", "-Wl,-Bsymbolic")
        return f"osmesa:{library}"

    return silent_driver
