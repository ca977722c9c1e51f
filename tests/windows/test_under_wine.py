"""lutrace for Linux, with `wine app.exe` as its command."""

import lutrace
from support import cli

COLORS = ["ff0000", "00ff00", "0000ff"]


def read_backs(path):
    return [call.out[4:7].hex() for call in lutrace.read(path).calls() if call.name.startswith("glGetColorTable")]


def test_run_gives_a_program_the_palettes_that_it_lacks(wine, palette_program):
    assert wine.run(palette_program).stdout == "no palettes\n"
    done = cli("run", "--", "wine", palette_program, env=wine.env)
    assert (done.returncode, done.stdout.split()) == (0, COLORS), done.stderr


def test_a_recording_passes_the_check(wine, palette_program, tmp_path):
    trace = tmp_path / "app.lutrace"
    done = cli("record", "-o", trace, "--", "wine", palette_program, env=wine.env)
    assert (done.returncode, done.stdout.split()) == (0, COLORS), done.stderr
    assert read_backs(trace) == COLORS
    assert cli("check", trace).returncode == 0


def test_a_launchers_child_is_recorded_up_to_its_termination(wine, palette_program, tmp_path):
    trace = tmp_path / "app.lutrace"
    launcher = "wine", "cmd", "/c", palette_program.name, "terminate"
    done = cli("record", "-o", trace, "--", *launcher, env=wine.env, cwd=palette_program.parent)
    assert done.returncode == 7, done.stderr
    assert read_backs(trace) == COLORS


def test_noting_callers_loses_no_call(wine, palette_program, tmp_path):
    trace = tmp_path / "app.lutrace"
    done = cli("record", "--callers", "-o", trace, "--", "wine", palette_program, env=wine.env)
    assert (done.returncode, done.stdout.split()) == (0, COLORS), done.stderr
    assert read_backs(trace) == COLORS
