import re

import pytest

import lutrace
from lutrace.formats.landmarks import landmarks
from lutrace.formats.trace import Context
from support import cli
from windows.mingw import WGL
from windows.native.recording import PROGRAMS, line, preloaded

LOADS = [value % 256 for value in range(500)]


def test_share_groups_and_deleted_contexts_are_as_through_ld_preload(wine, launcher, contexts, record, tmp_path):
    command = launcher, "wait", line(contexts, "sharing"), line(contexts, "recreating")
    recording = record(*command)
    assert (recording.status, recording.out) == (0, "ok\nok\n"), recording.err
    assert len({call.context for call in recording.calls}) == 7
    assert recording.calls == preloaded(wine, tmp_path, *command).calls
    assert cli("check", recording.path).returncode == 0


def test_each_thread_has_its_own_context(contexts, record):
    recording = record(contexts, "threads")
    assert recording.status == 0, recording.err
    loads = [call for call in recording.calls if call.name == "glColorTable"]
    assert len(loads) == 150
    assert len({(call.context, bytes(call.args[-1])) for call in loads}) == 3


def test_each_kind_of_swap_ends_one_frame(contexts, record):
    recording = record(contexts, "frames")
    assert recording.status == 0, recording.err
    marks = landmarks(lutrace.read(recording.path))
    assert [marks.frame_of(index) for index, call in enumerate(recording.calls) if call.name == "glColorTable"] == [
        0,
        1,
        2,
        3,
    ]


def test_callers_are_lines_or_else_offsets(mingw, bits, launcher, record):
    known = mingw.build(PROGRAMS / "contexts.c", "-gdwarf-4", *WGL, bits=bits, name="known.exe")
    stripped = mingw.build(PROGRAMS / "contexts.c", "-s", *WGL, bits=bits, name="stripped.exe")
    recording = record(launcher, "wait", line(known, "located"), line(stripped, "located"), options=["--callers"])
    dumped = cli("dump", recording.path).stdout
    if bits == 64:  # Wine's dbghelp reads no DWARF of the other width
        assert re.search(rf"located \(.*contexts\.c:{recording.out.split()[0]}\)", dumped), dumped + recording.err
    assert re.search(r"stripped\.exe\+0x[0-9a-f]{4}\b", dumped)
    assert len(recording.err.splitlines()) == 1, recording.err


def test_every_finished_call_survives_terminate_process(contexts, record):
    recording = record(contexts, "terminated")
    assert (recording.status, recording.loaded) == (5, LOADS)
    assert "crashed" not in recording.err


@pytest.mark.parametrize("bits", [32])
def test_a_crash_is_reported_and_a_failure_is_none(launcher, contexts, record):
    for command, status in (([contexts, "crashing"], 5), ([launcher, "leave", line(contexts, "crashing")], 0)):
        recording = record(*command)
        assert (recording.status, recording.loaded) == (status, LOADS)
        assert recording.err.count("contexts.exe crashed with EXCEPTION_ACCESS_VIOLATION") == 1
    recording = record(contexts, "failing")
    assert (recording.status, recording.loaded) == (255, LOADS)
    assert "crashed" not in recording.err


@pytest.mark.parametrize("bits", [64])
def test_what_a_killed_recorder_wrote_is_readable_and_the_program_goes_on(wine, contexts, tmp_path):
    telling = "import os; from lutrace.cli import main; os.environ['RECORDER'] = str(os.getpid()); main()"
    done = wine.python(
        "-c", telling, "record", "-o", "out.lutrace", "--", contexts, "killing_the_recorder", cwd=tmp_path
    )
    assert (done.returncode, done.stdout) == (3, "ok\n"), done.stderr
    assert "the recorder has gone" in done.stderr
    converted = cli("convert", "out.lutrace", "saved.lutrace", cwd=tmp_path)
    assert (tmp_path / "saved.lutrace").exists(), converted.stderr
    assert sum(call.name == "glColorTable" for call in lutrace.read(tmp_path / "saved.lutrace").calls()) == 500


def test_a_late_join_and_a_crash_in_a_driver_that_has_palettes(mingw, bits, record):
    source = PROGRAMS.parents[1] / "host" / "faulty_gl.c"
    driver = mingw.build(source, "-shared", "-Wl,--kill-at", bits=bits, name="old/opengl32sw.dll")
    recording = record(mingw.build(PROGRAMS / "old_driver.c", bits=bits), driver, options=["--emulate", "off"])
    loads = [call for call in recording.calls if call.name == "glColorTableEXT" and not call.added]
    assert [(call.context, bytes(call.args[-1]), call.crash) for call in loads] == [
        (1, b"one.", None),
        (2, b"two.", None),
        (2, b"boom", "EXCEPTION_ACCESS_VIOLATION"),
    ], recording.err
    assert [item.shares for item in lutrace.read(recording.path).items if isinstance(item, Context)] == [None, 1]
