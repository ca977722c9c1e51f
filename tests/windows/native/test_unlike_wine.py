"""Where Windows differs from Wine, or where no other test would meet the difference."""

import shutil
import subprocess

import pytest

from support import ROOT
from support.shell import AT_A_CONSOLE
from windows.mingw import COMPILERS, WGL
from windows.native.recording import PROGRAMS
from windows.wine import OVERRIDES, windows_path

BESIDE = {"WINEDLLOVERRIDES": OVERRIDES + ";opengl32,glu32=n,b"}


def test_in_a_virtual_environment_python_is_the_environments(wine, tmp_path):
    wine.python("-m", "venv", "--without-pip", "--system-site-packages", tmp_path / "venv").check_returncode()
    scripts = tmp_path / "venv" / "Scripts"
    ask = "-m", "lutrace", "run", "--", "python", "-c", "import sys; print(sys.prefix)"
    done = wine.run(scripts / "python.exe", *ask, env={"WINEPATH": scripts})
    assert done.stdout.strip() == windows_path(tmp_path / "venv"), done.stderr


def test_glus_calls_lead_to_the_recorder_though_it_was_bound_first(wine, mingw, bits, tmp_path):
    (tmp_path / "gl.def").write_text("LIBRARY opengl32.dll\nEXPORTS\nglFlush\n")
    subprocess.run([COMPILERS[bits].replace("gcc", "dlltool"), "-d", "gl.def", "-l", "gl.a"], cwd=tmp_path, check=True)
    source = PROGRAMS / "cycle.c"
    glu = mingw.build(source, "-DGLU", "-shared", tmp_path / "gl.a", bits=bits, name="cycle/glu32.dll")
    mingw.build(source, "-DGL", "-shared", glu, bits=bits, name="cycle/opengl32.dll")
    program = mingw.build(source, bits=bits, name="cycle/cycle.exe")
    assert wine.run(program, env=BESIDE).returncode == 1
    assert wine.lutrace("run", "--", program, env=BESIDE).returncode == 0


def at_a_console(wine, folder, *command):
    """Gives the status and the output of a lutrace that gets Ctrl-C once there is a file `note`."""
    outer = (
        "import subprocess, sys; done = subprocess.run(sys.argv[1:], stdin=subprocess.DEVNULL, capture_output=True, "
        "text=True, creationflags=subprocess.CREATE_NO_WINDOW); print(hex(done.returncode), done.stdout)"
    )
    python = wine.python_exe
    inner = python, "-c", AT_A_CONSOLE, 0, python, "-m", "lutrace", "run", "--", *command
    return wine.python("-c", outer, *inner, cwd=folder).stdout.split()


def test_ctrl_c_ends_a_program_that_has_no_console(wine, mingw, tmp_path):
    assert at_a_console(wine, tmp_path, mingw.build(PROGRAMS / "windowed.c", "-mwindows")) == ["0xc000013a"]


def test_a_console_program_handles_it_by_itself(wine, tmp_path):
    script = (
        "import signal, time; got = []; signal.signal(signal.SIGINT, lambda *_: got.append(1)); "
        "open('note', 'w').write('started'); [time.sleep(0.05) for _ in range(300) if not got]; "
        "time.sleep(1); print(len(got))"
    )
    assert at_a_console(wine, tmp_path, wine.python_exe, "-c", script) == ["0x0", "1"]


@pytest.mark.parametrize("bits", [64])
def test_a_failed_switch_releases_the_context_only_where_the_system_does(mingw, contexts, record):
    assert record(contexts, "failing_switch").loaded == [1, 2]
    library = mingw.build(
        ROOT / "tests/windows/host/faulty_gl.c", "-shared", "-Wl,--kill-at", name="old/opengl32sw.dll"
    )
    program = mingw.build(PROGRAMS / "old_driver.c", "-DFAILING_SWITCH")
    recording = record(program, library, options=["--emulate", "off"])
    assert [bytes(call.args[-1]) for call in recording.named("glColorTableEXT")] == [b"one."], recording.err


@pytest.mark.parametrize("rights", ["equal", "higher", "lower", "foreign"])
def test_the_proxy_serves_only_a_program_with_the_recorders_rights(mingw, record, tmp_path, rights):
    game = shutil.copy(mingw.build(PROGRAMS / "rights.c", *WGL), tmp_path / "game.exe")
    recording = record(game, rights, options=["--proxy", game], env=BESIDE)
    assert (recording.status, recording.loaded) == (0, [1] if rights == "equal" else []), recording.err
    assert ("both or neither as an administrator" in recording.err) == (rights != "equal")


def test_the_proxy_writes_through_no_link(mingw, record, tmp_path):
    game = shutil.copy(mingw.build(PROGRAMS / "rights.c", *WGL), tmp_path / "game.exe")
    (tmp_path / "precious").write_text("as it was")
    (tmp_path / "lutrace-proxy.txt").hardlink_to(tmp_path / "precious")
    assert record(game, "equal", options=["--proxy", game], env=BESIDE).loaded == [1]
    assert (tmp_path / "precious").read_text() == "as it was"
