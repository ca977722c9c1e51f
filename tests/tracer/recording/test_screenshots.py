"""record --screenshots and --frames."""

import sys
from pathlib import Path

import pytest

import lutrace
from lutrace.formats.landmarks import landmarks
from support import ROOT, cli, run

PROGRAM = Path(__file__).parents[1] / "programs" / "screenshots.py"


def pictures(path):
    """The last of each frame."""
    trace = lutrace.read(path)
    marks = landmarks(trace)
    return {marks.frame_of(at): each.args for at, each in enumerate(trace.calls()) if each.name == "lutraceScreenshot"}


def drawn(frame):
    return 24, 12, b"\0\xff\0" + bytes([10 * frame, 0, 0]) * (24 * 12 - 1)


EVERY_OTHER = {frame: drawn(frame) for frame in (0, 2, 4)}


@pytest.mark.parametrize("name", ["legacy", "core", "es"])
def test_every_nth_frame_is_kept_whatever_the_state(scenario, name):
    recording = scenario("screenshots.c", name, "--screenshots", "2")
    assert pictures(recording.path) == EVERY_OTHER
    assert "no color-table calls" not in recording.err


@pytest.mark.parametrize("way", ["swap", "finish", "core"])
def test_the_python_recorder_takes_them_too(record, way):
    recording = record(sys.executable, PROGRAM, way, options=["--recorder", "python", "--screenshots", "2"])
    assert (recording.status, pictures(recording.path)) == (0, EVERY_OTHER), recording.err


def test_a_block_takes_them_too(display, tmp_path):
    done = run(sys.executable, PROGRAM, "block", tmp_path / "a.lutrace")
    assert (done.returncode, pictures(tmp_path / "a.lutrace")) == (0, EVERY_OTHER), done.stderr


def test_a_recording_is_cut_to_its_frames(scenario):
    recording = scenario("screenshots.c", "legacy", "--screenshots", "1", "--frames", "2-3")
    assert pictures(recording.path) == {0: drawn(2), 1: drawn(3)}
    assert (recording.loaded, "2 screenshots" in recording.err) == ([200], True)
    assert cli("check", recording.path, "--driver", "reference").returncode == 0


def test_a_run_that_ends_before_its_frames_is_kept_whole(record, compiler):
    recording = record(compiler.build("screenshots.c", "-lGL", "-lX11"), "legacy", options=["--frames", "70-"])
    assert (recording.status, recording.loaded) == (2, [200])
    assert "there is no frame 70" in recording.err


def test_a_port_draws_what_the_tables_did(record, compiler):
    scenes = compiler.build(ROOT / "tests" / "benchmarks" / "scenes.c", "-lGL", "-lX11")
    tables, port, other = (
        record(scenes, *words, "1", options=["--screenshots", "2"], name="-".join(words)).path
        for words in (("video", "tables"), ("video", "self"), ("fade", "self"))
    )
    assert [cli("diff", tables, each, "--screenshots-only").returncode for each in (port, other)] == [0, 1]


def test_every_command_takes_a_trace_with_screenshots(record, compiler, tmp_path, mesa7):
    path = record(compiler.build("screenshots.c", "-lGL", "-lX11"), "legacy", options=["--screenshots", "1"]).path
    trace = lutrace.read(path)
    lutrace.write(path, lutrace.Trace(trace.header, [*trace.calls()] * 20))  # so that they stand in a batch
    replayed = tmp_path / "replayed.jsonl"
    for words in (
        ("check", path, "--driver", "mesa-7.6"),
        ("replay", path, "--driver", "mesa-7.6", "-o", replayed),
        ("diff", path, replayed, "--screenshots-only"),
        ("export", path, "-o", tmp_path / "a.c"),
        *((verb, path) for verb in ("dump", "info", "state")),
    ):
        assert (done := cli(*words)).returncode == 0, done.stderr
