"""Stopping lutrace while a driver hangs, and running many workers."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import lutrace
from lutrace.cli.processes import pool
from support import LUTRACE, load, run, trace_of
from support.shell import AT_A_CONSOLE, PATIENCE, eventually

DEAF_REPLAY = """
import signal, sys, lutrace
signal.signal(signal.SIGINT, lambda *_: None)
lutrace.replay("hangs.jsonl", sys.argv[1], timeout=100)
"""
COMMANDS = pytest.mark.parametrize("verb", [["check"], ["replay", "-o", "out.lutrace"]], ids=["check", "replay"])


@pytest.fixture
def hanging(tmp_path, monkeypatch, dlls):
    """The arguments with which a driver hangs, and writes its process's id into `note`."""
    (tmp_path / "tmp").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setenv("HANG_NOTE", "note")
    lutrace.write("hangs.jsonl", trace_of(load(b"hang", target="TEXTURE_2D")))
    return ["hangs.jsonl", "--driver", f"wgl:{dlls / 'faulty_gl64.dll'}", "--timeout", "100"]


def the_driver_ends():
    import _winapi

    try:
        process = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, int(Path("note").read_text()))
    except OSError:  # it is gone already
        return True
    try:
        return _winapi.WaitForSingleObject(process, 1000 * PATIENCE) == _winapi.WAIT_OBJECT_0
    finally:
        _winapi.CloseHandle(process)


@COMMANDS
def test_no_driver_outlives_a_killed_lutrace(hanging, verb):
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen([*LUTRACE, *verb, *hanging], **quiet) as process:
        try:
            eventually(lambda: os.path.exists("note") and os.path.getsize("note"))
        finally:
            process.kill()
    assert the_driver_ends()


@COMMANDS
def test_ctrl_c_ends_it_at_once_and_leaves_nothing(hanging, verb):
    command = sys.executable, "-c", AT_A_CONSOLE, 0, *LUTRACE, *verb, *hanging
    done = run(*command, creationflags=subprocess.CREATE_NO_WINDOW)
    assert (done.returncode, done.stderr) == (130, "")
    assert the_driver_ends()
    assert sorted(path.name for path in Path().rglob("*")) == ["hangs.jsonl", "note", "tmp"]


def test_ctrl_c_that_reaches_the_driver_first_is_not_its_crash(hanging):
    command = sys.executable, "-c", AT_A_CONSOLE, 0, sys.executable, "-c", DEAF_REPLAY, hanging[2]
    done = run(*command, creationflags=subprocess.CREATE_NO_WINDOW)
    assert (done.returncode, done.stderr.endswith(": its process was interrupted\n")) == (1, True)
    assert sorted(path.name for path in Path().rglob("*")) == ["hangs.jsonl", "note", "tmp"]


def test_there_are_never_more_workers_than_windows_can_wait_for(monkeypatch):
    asked = []
    monkeypatch.setattr(pool._Pool, "run", lambda self, jobs: asked.append(jobs) or [])
    pool.run_all("waiting", [], 200)
    assert asked == [61]
