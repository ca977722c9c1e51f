"""A replay and an exported program call each function by a name that the driver advertises."""

import pytest

import lutrace
from lutrace.formats import Room
from lutrace.replayer.explain.exporting import export
from support import call, replayed, run, trace_of

RGBA8 = "RGBA", "UNSIGNED_BYTE"
UNTOUCHED = b"\xa5" * 4
IMAGING, SGI, PALETTES = "GL_ARB_imaging", "GL_SGI_color_table", "GL_EXT_paletted_texture"


@pytest.fixture
def exported(compiler, tmp_path):
    def exported(*calls):
        (tmp_path / "repro.c").write_text(export(trace_of(*calls)))
        return compiler.build(tmp_path / "repro.c", "-O0", "-ldl")

    return exported


def pair(suffix, target="COLOR_TABLE", data=b"abcd"):
    return [
        call(f"glColorTable{suffix}", target, "RGBA", 1, *RGBA8, data),
        call(f"glGetColorTable{suffix}", target, *RGBA8, Room(4)),
    ]


def both_names(suffix):
    return f"glColorTable{suffix} glGetColorTable{suffix}"


@pytest.mark.parametrize(
    ("written", "target", "extensions", "working"),
    [
        ("SGI", "COLOR_TABLE", f"{IMAGING} {SGI}_2 X{SGI}", ""),
        ("EXT", "COLOR_TABLE", IMAGING, ""),
        ("", "COLOR_TABLE", SGI, "SGI"),
        ("", "TEXTURE_2D", PALETTES, "EXT"),
        ("", "COLOR_TABLE", f"{PALETTES} {SGI}", "SGI"),
        ("", "TEXTURE_2D", f"{PALETTES} {SGI}", "EXT"),
        ("SGI", "TEXTURE_2D", f"{IMAGING} {PALETTES}", "EXT"),
    ],
)
def test_an_advertised_name_stands_in(silent_driver, exported, written, target, extensions, working):
    driver = silent_driver(extensions, both_names(working))
    # So many calls are played as a batch.
    payloads = [bytes([number] * 4) for number in range(100)]
    results = replayed(*(each for data in payloads for each in pair(written, target, data)), driver=driver)
    assert [(each.name, each.out) for each in results[1::2]] == [
        (f"glGetColorTable{written}", data) for data in payloads
    ]
    done = run(exported(*pair(written, target)), driver)
    assert done.returncode == 0
    assert f"    glColorTable{working} stands in for glColorTable{written}\n" in done.stdout


def test_a_faulty_name_that_is_advertised_shows(silent_driver, exported):
    driver = silent_driver(f"{IMAGING} {SGI}", both_names(""))
    assert [each.out for each in replayed(*pair("SGI"), *pair(""), driver=driver)] == [None, UNTOUCHED, None, b"abcd"]
    assert run(exported(*pair("SGI")), driver).returncode == 1


def test_probes_use_an_advertised_name(silent_driver):
    replay = lutrace.replay(trace_of(pair("SGI")[0]), driver=silent_driver(SGI, both_names("SGI")), probe=True)
    (probe,) = [each for each in replay.calls() if each.name == "glGetColorTable"]
    assert probe.out.startswith(b"abcd")


@pytest.mark.parametrize(
    ("written", "version", "extensions", "working", "out", "status"),
    [
        ("glGetnColorTable", "2.1", "GL_ARB_robustness", "glGetnColorTableARB", b"abcd", 0),
        ("glGetnColorTableARB", "4.5 acme", "", "glGetnColorTable", b"abcd", 0),
        ("glGetnColorTable", "4.4", "", "", None, 2),
    ],
)
def test_the_version_counts_too(silent_driver, exported, written, version, extensions, working, out, status):
    driver = silent_driver(f"{IMAGING} {extensions}", f"glColorTable {working}", version)
    calls = pair("")[0], call(written, "COLOR_TABLE", *RGBA8, 4, Room(4))
    assert replayed(*calls, driver=driver)[1].out == out
    assert run(exported(*calls), driver).returncode == status
