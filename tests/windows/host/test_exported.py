"""Exported programs, built with MinGW and no libraries named, and run under Wine."""

import pytest

from lutrace.formats import Context, Room
from lutrace.replayer.explain.exporting import export
from support import call, dlls, load, read_back, trace_of
from windows.wine import windows_path

RGBA8 = "RGBA", "UNSIGNED_BYTE"


@pytest.fixture
def exported(mingw, bits, tmp_path):
    def exported(*items):
        (tmp_path / "repro.c").write_text(export(trace_of(*items)))
        return mingw.build(tmp_path / "repro.c", "-std=c99", "-pedantic", "-Wvla", bits=bits)

    return exported


def test_it_draws_and_shares_on_wgl(wine, exported):
    program = exported(
        call("glPixelTransferf", "RED_SCALE", 0.5),
        call("glReadPixels", 2, 2, 1, 1, "RED", "FLOAT", Room(4), source=b"abcd"),
        call("glBindTexture", "TEXTURE_2D", 1),
        call("glTexImage2D", "TEXTURE_2D", 0, "RGBA8", 1, 1, 0, *RGBA8, b"\0fgh"),
        Context(2, shares=1),
        call("glBindTexture", "TEXTURE_2D", 1, context=2),
        call("glGetTexImage", "TEXTURE_2D", 0, *RGBA8, Room(4), context=2),
    )
    for arguments in (["wgl"], []):
        done = wine.run(program, *arguments)
        assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "0 results are not allowed")
        assert "actual   00666768" in done.stdout


def test_it_draws_on_the_software_renderer_or_says_that_there_is_none(wine, exported):
    done = wine.run(exported(call("glDrawPixels", 1, 1, *RGBA8, b"abcd")), "wgl:generic")
    assert "actual   616263" in done.stdout or "software renderer is absent" in done.stderr


def test_it_shows_the_fault_of_a_driver_that_has_only_ext_names(wine, exported, bits, tmp_path):
    program = exported(load("10203040", target="TEXTURE_2D"), read_back(4, target="TEXTURE_2D"))
    done = wine.run(program, f"wgl:{windows_path(dlls.faulty_gl(tmp_path, bits))}")
    assert done.returncode == 1
    assert "glColorTableEXT stands in for glColorTable" in done.stdout
    assert "    expected 10203040\n    actual   30201040\n    DIFFERS\n" in done.stdout
