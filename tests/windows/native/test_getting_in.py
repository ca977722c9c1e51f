import shutil
import subprocess

import pytest

from windows.mingw import COMPILERS, WGL
from windows.native.recording import PROGRAMS, line
from windows.wine import OVERRIDES

WAYS = PROGRAMS / "ways.c"
BESIDE = {"WINEDLLOVERRIDES": OVERRIDES + ";opengl32=n,b"}  # or Wine ignores an opengl32.dll beside a program
DELAYED = {"glEnable": 4, "glGetError": 0, "wglCreateContext": 4, "wglDeleteContext": 4, "wglGetProcAddress": 4}
DELAYED["wglMakeCurrent"] = 8


def delay_library(folder, bits):
    names = [f"{name}@{size}" if bits == 32 else name for name, size in DELAYED.items()]
    (folder / "gl.def").write_text("\n".join(["LIBRARY opengl32.dll", "EXPORTS", *names, ""]))
    tool = COMPILERS[bits].replace("gcc", "dlltool")
    subprocess.run([tool, "--kill-at", "-d", "gl.def", "-y", "delayed.a"], cwd=folder, check=True)
    return folder / "delayed.a"


def test_each_way_to_gl_is_recorded(mingw, bits, launcher, record, tmp_path):
    mingw.build(WAYS, "-DVALUE=4", "-DPLUGIN", "-shared", *WGL, bits=bits, name="plugin.dll")
    programs = [
        mingw.build(WAYS, "-DVALUE=1", *WGL, bits=bits),
        mingw.build(WAYS, "-DVALUE=2", delay_library(tmp_path, bits), "-lgdi32", bits=bits),
        mingw.build(WAYS, "-DVALUE=3", "-DLOOKED_UP", "-lgdi32", bits=bits),
        mingw.build(WAYS, "-DHOST", bits=bits),
    ]
    recording = record(launcher, "wait", *map(line, programs))
    assert recording.status == 0, recording.err
    assert recording.loaded == [1, 2, 3, 3, 4]
    assert [call.name for call in recording.calls].count("glEnable") == 5


def test_children_of_both_widths_are_followed_however_they_are_started(mingw, launcher, record):
    children = [mingw.build(PROGRAMS / "contexts.c", *WGL, bits=bits, name="contexts.exe") for bits in (64, 32)]
    inner = [
        line(launcher, how, f'"{line(child, "once")}"') for how in ("bare", "system", "held") for child in children
    ]
    recording = record(launcher, "wait", *inner)
    assert (recording.status, recording.loaded) == (0, [8, 4] * 3), recording.err


@pytest.mark.parametrize("bits", [32])
def test_record_waits_for_what_a_batch_file_leaves_running(launcher, contexts, record, tmp_path):
    (tmp_path / "play.bat").write_text("@" + line(launcher, "leave", f'"{line(contexts, "late")}"'))
    recording = record(tmp_path / "play.bat")
    assert (recording.status, recording.loaded) == (0, [4]), recording.err


def test_the_proxy_serves_a_program_and_is_removed(bits, launcher, contexts, record, tmp_path):
    (folder := tmp_path / "game").mkdir()
    game = shutil.copy(contexts, folder / "game.exe")
    recording = record(launcher, "leave", line(game, "sharing"), options=["--proxy", game], env=BESIDE)
    assert (recording.status, recording.out) == (0, "ok\n"), recording.err
    assert recording.calls == record(game, "sharing").calls
    assert [each.name for each in folder.iterdir()] == ["game.exe"]


@pytest.mark.parametrize("bits", [32])
def test_the_proxy_replaces_no_library_and_needs_a_program(contexts, record, tmp_path):
    game = shutil.copy(contexts, tmp_path / "game.exe")
    (tmp_path / "opengl32.dll").write_text("the game's own")
    refused = record(options=["--proxy", game])
    assert refused.status == 2
    assert "opengl32.dll is not lutrace's" in refused.err
    assert (tmp_path / "opengl32.dll").read_text() == "the game's own"
    assert "is not a Windows program" in record(options=["--proxy", tmp_path / "opengl32.dll"]).err


def test_an_installation_without_the_interposer_says_so(record, tmp_path):
    recording = record("cmd", "/c", "echo ok", env={"LUTRACE_INTERPOSERS": tmp_path})
    assert (recording.status, recording.out) == (0, "ok\n")
    assert "only PyOpenGL calls will be seen: lutrace was installed without its interposer" in recording.err


@pytest.mark.parametrize("bits", [64])
def test_a_proxy_that_was_left_behind_doubles_no_call(wine, contexts, record, tmp_path):
    game = shutil.copy(contexts, tmp_path / "game.exe")
    native = wine.python("-c", "from lutrace.tracer.launch.process_tree import NATIVE; print(NATIVE.as_posix())").stdout
    drive, folder = native.strip().split(":/")
    shutil.copy(wine.prefix / "dosdevices" / f"{drive.lower()}:" / folder / "interposer.dll", tmp_path / "opengl32.dll")
    recording = record(game, "frames", env=BESIDE)
    assert (recording.status, recording.loaded) == (0, [0, 1, 2, 3]), recording.err
