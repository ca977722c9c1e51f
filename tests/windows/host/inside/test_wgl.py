"""The wgl driver: on the system's OpenGL, and on a faulty DLL that knows only version 1.1."""

import json
import re
import shutil
import sys

import pytest

import lutrace
from lutrace.formats import Context, Room
from lutrace.replayer import DriverError
from lutrace.replayer.drivers.process import first_that_opens
from support import call, cli, load, read_back, replayed, trace_of

PALETTE = {"target": "TEXTURE_2D"}
BITS = 64 if sys.maxsize > 1 << 32 else 32


@pytest.fixture
def driver(dlls):
    return f"wgl:{dlls / f'faulty_gl{BITS}.dll'}"


def test_a_palette_is_reached_by_its_ext_names_and_what_is_lacking_is_left_out(driver):
    lacking = call("glColorSubTable", "TEXTURE_2D", 0, 1, "RGBA", "UNSIGNED_BYTE", b"abcd")
    results = replayed(load("10203040", **PALETTE), lacking, read_back(4, **PALETTE), driver=driver)
    assert [(each.error, each.out, each.crash) for each in results] == [
        (0, None, None),
        (None, None, None),
        (0, b"\x30\x20\x10\x40", None),
    ]


def test_each_crash_is_its_calls_result_and_the_replay_goes_on(driver):
    faults = {
        b"boom": "EXCEPTION_ACCESS_VIOLATION",
        b"over": "EXCEPTION_ACCESS_VIOLATION",
        b"undr": "EXCEPTION_ACCESS_VIOLATION",
        b"side": "EXCEPTION_ACCESS_VIOLATION",
        b"zero": "EXCEPTION_INT_DIVIDE_BY_ZERO",
        b"trap": "EXCEPTION_ILLEGAL_INSTRUCTION",
        b"exit": "exit status 7",
        b"fine": None,
    }
    calls = [load(word, context=number, **PALETTE) for number, word in enumerate(faults, 1)]
    results = replayed(*calls, driver=driver)
    assert {each.args[-1]: each.crash for each in results} == faults
    assert results[-1].error == 0


def test_a_crash_in_a_batch_is_that_calls_result(driver):
    payloads = [bytes([number] * 4) for number in range(100)]
    calls = [each for data in (*payloads, b"boom") for each in (load(data, **PALETTE), read_back(4, **PALETTE))]
    results = replayed(*calls, driver=driver)
    assert [each.out for each in results[1::2]] == [*payloads, None]
    assert [place for place, each in enumerate(results) if each.crash] == [200]


def test_a_hang_is_a_result(driver):
    results = replayed(load(b"hang", **PALETTE), load(b"fine", context=2, **PALETTE), driver=driver, timeout=2)
    assert [(each.crash, each.error) for each in results] == [("hang", None), (None, 0)]


def test_a_window_that_keeps_no_pixels_while_hidden_is_shown(driver):
    assert replayed(call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"abcd"), driver=driver)[0].out == b"abcd"


def test_the_software_renderer_draws_or_is_said_to_be_absent():
    listed = cli("drivers", "wgl:generic")
    if listed.returncode:  # as under a Wine without OSMesa
        assert "Microsoft's software renderer is absent" in listed.stdout
        return
    source = bytes(range(8, 136, 4))
    reading = call("glReadPixels", 100, 20, 4, 2, "RGBA", "UNSIGNED_BYTE", Room(32), source=source, context=2)
    results = replayed(call("glPixelTransferf", "RED_SCALE", 0.5), Context(2), reading, driver="wgl:generic")
    assert results[1].out == source


def test_the_conformance_suite_runs_to_its_end():
    done = cli("conformance", "--driver", "wgl", "--json", "-")
    assert done.returncode in (0, 1), done.stderr
    assert json.loads(done.stdout)["results"][0]["compared"] > 100


def test_drivers_lists_wgl_first_and_names_no_debian_package():
    listed = cli("drivers").stdout
    assert re.findall(r"^\S+", listed, re.MULTILINE) == ["reference", "wgl", "wgl:generic", "glfw", "osmesa"]
    assert "Debian" not in listed + cli("drivers", "egl").stdout


def test_conformance_takes_wgl_by_default():
    assert first_that_opens() == "wgl"


def test_a_wrong_library_is_explained(dlls, tmp_path):
    shutil.copy(dlls / "faulty_driver.dll", tmp_path / "é 漢.dll")
    for path, words in {
        dlls / f"faulty_gl{96 - BITS}.dll": f"is not a {BITS}-bit DLL",
        tmp_path / "é 漢.dll": "é 漢.dll is not an OpenGL library",
        tmp_path / "absent.dll": "there is no file",
    }.items():
        with pytest.raises(DriverError, match=words):
            lutrace.replay(trace_of(load("01020304")), f"wgl:{path}")
