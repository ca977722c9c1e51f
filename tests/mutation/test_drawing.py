"""A driver that spoils a program's picture fails that program's trace, though the program reads nothing back."""

import pytest

import lutrace
from lutrace.replayer.explain.exporting import export
from support import ROOT, call, cli, run
from support.native import GLX
from support.textures import SHARED, bind, indices, palette, texture, use, with_uses, without_uses

TABLE = "TEXTURE_COLOR_TABLE_SGI"
RELOAD = [*texture(1), use(1), palette(5), use(1)]
PROGRAMS = {
    "first-palette-stays": RELOAD,
    "load-waits-for-a-state-change": RELOAD,
    "shared-palette-is-sent-once": [
        *(bind(1), indices(), palette(1, target=SHARED), call("glEnable", SHARED), use(1)),
        *(palette(2, target=SHARED), use(1)),
    ],
    "bind-keeps-the-palette": [*texture(1), *texture(2), use(2), use(1)],
    "draws-miss-sub-tables": [
        *(*texture(1), use(1)),
        *(call("glColorSubTable", "TEXTURE_2D", 1, 1, "RGBA", "UNSIGNED_BYTE", b"abcd"), use(1)),
    ],
    "units-share-a-palette": [*texture(1), call("glActiveTexture", "TEXTURE1"), *texture(2), use(1), use(2, unit=1)],
    "small-levels-swap-red-and-blue": [*texture(1), indices(b"\1\2", level=1), indices(b"\3", level=2), use(1)],
    "indices-are-filtered": [*texture(1), use(1)],
    "table-is-taken-at-its-enable": [
        *(palette(1, target="COLOR_TABLE"), call("glEnable", "COLOR_TABLE"), palette(2, target="COLOR_TABLE")),
        call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"abcd"),
    ],
}


@pytest.fixture
def checked(library, monkeypatch):
    def checked(trace, fault=""):
        monkeypatch.setenv("FAULT", fault)
        return lutrace.check(trace, f"osmesa:{library}")

    return checked


@pytest.mark.parametrize("recorded", [with_uses, without_uses])
@pytest.mark.parametrize("fault", PROGRAMS)
def test_a_fault_that_only_draws_show_fails_the_trace(checked, recorded, fault):
    report = checked(recorded(*PROGRAMS[fault]), fault)
    assert report.status == 1
    assert {each.call for each in report.differences} <= {"lutraceDrawTexels", "glDrawPixels"}


@pytest.mark.parametrize("recorded", [with_uses, without_uses])
@pytest.mark.parametrize("high_color", [False, True])
def test_a_right_driver_passes_at_any_depth(checked, monkeypatch, recorded, high_color):
    if high_color:
        monkeypatch.setenv("HIGH_COLOR", "1")
    report = checked(recorded(*(each for calls in PROGRAMS.values() for each in calls)))
    assert report.differences == []
    assert report.draws_read_back > len(PROGRAMS)


def test_a_finding_has_the_entry_and_both_colors(checked):
    load = call("glColorTable", "TEXTURE_2D", "RGBA", 2, "RGBA", "UNSIGNED_BYTE", bytes.fromhex("102030ff405060ff"))
    part = call("glColorSubTable", "TEXTURE_2D", 1, 1, "RGBA", "UNSIGNED_BYTE", bytes.fromhex("a0b0c0ff"))
    [found] = checked(
        with_uses(bind(1), load, indices(b"\1\0"), use(1), part, use(1)), "draws-miss-sub-tables"
    ).differences
    assert found.detail.startswith(
        "texel (0, 0), entry 1, is drawn as (64, 80, 96, 255), expected (160, 176, 192, 255)"
    )
    assert (found.index, found.origin) == (5, 4)


def test_a_palette_that_is_never_drawn_with_cannot_be_stale(checked):
    assert checked(with_uses(*texture(1), palette(5), use(1)), "first-palette-stays").ok


def test_a_long_trace_is_sampled_and_a_late_fault_is_still_found(checked):
    frames = [each for frame in range(2000) for each in (palette(frame), use(1))]
    trace = with_uses(*texture(1), *frames, *PROGRAMS["draws-miss-sub-tables"][4:])
    report = checked(trace, "draws-miss-sub-tables")
    assert [each.index for each in report.differences] == [len(frames) + 4]
    assert 0 < report.draws_read_back < report.draws / 10
    assert any(f"{report.draws_read_back} of {report.draws:,} draws" in note for note in report.notes)


def test_a_wrong_draw_shrinks_and_exports(library, monkeypatch, compiler, tmp_path):
    monkeypatch.setenv("FAULT", "first-palette-stays")
    lutrace.write(tmp_path / "long.jsonl", with_uses(*texture(2), use(2), *RELOAD))
    done = cli("shrink", "long.jsonl", "--driver", f"osmesa:{library}", "-o", "small.jsonl", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    small = lutrace.read(tmp_path / "small.jsonl")
    assert sum(each.function.loads_table for each in small.calls()) == 2
    (tmp_path / "small.c").write_text(export(small))
    program = compiler.build(tmp_path / "small.c", "-O0", "-ldl")
    statuses = [
        run(program, f"osmesa:{library}", env={"FAULT": each}).returncode for each in ("first-palette-stays", "")
    ]
    assert statuses == [1, 0]


@pytest.mark.parametrize(
    ("scene", "fault"), [("sprites", "first-palette-stays"), ("fade", "shared-palette-is-sent-once")]
)
@pytest.mark.slow
def test_a_recorded_scene_fails(checked, compiler, display, tmp_path, scene, fault):
    scenes = compiler.build(ROOT / "tests" / "benchmarks" / "scenes.c", *GLX)
    assert cli("record", "-o", tmp_path / "scene.lutrace", "--", scenes, scene, "tables", 3).returncode == 0
    assert [checked(tmp_path / "scene.lutrace", each).status for each in ("", fault)] == [0, 1]
