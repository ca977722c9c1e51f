"""Frames and callers, from real programs to the file."""

import ctypes
import re
import shutil
import sys
from types import SimpleNamespace

import pytest

import lutrace
from lutrace.formats import limits
from lutrace.formats.landmarks import Caller, landmarks
from lutrace.formats.marks import FrameEnd, as_ends
from lutrace.formats.trace import Batch
from lutrace.tracer.python.frames import FrameEnds
from lutrace.tracer.recording.sink import Sink
from support import run
from support.native import GLX, PROGRAMS

SCRIPT = PROGRAMS / "landmarks.py"
FLAGS = *GLX, "-pthread", "-ldl"


def line_of(comment, source="landmarks.c"):
    lines = (PROGRAMS / source).read_text().splitlines()
    (number,) = (number for number, line in enumerate(lines, 1) if line.endswith((f"/* {comment} */", f"# {comment}")))
    return number


def frames_of(path):
    """For each load, the frame that the program says it is in, and the one that the trace has."""
    marks, calls = landmarks(lutrace.read(path)), enumerate(lutrace.read(path).calls())
    loads = [(call.args[-1][0], marks.frame_of(index)) for index, call in calls if call.name == "glColorTable"]
    return [said for said, _ in loads], [found for _, found in loads], marks.frame_count


def callers_of(path, name=None):
    marks, calls = landmarks(lutrace.read(path)), enumerate(lutrace.read(path).calls())
    return [marks.caller_of(index) for index, call in calls if name in (None, call.name)]


@pytest.fixture
def with_callers(record, compiler):
    def with_callers(scenario, *flags, name=None, env=None):
        return record(
            compiler.build("landmarks.c", *FLAGS, *flags, name=name), scenario, options=["--callers"], env=env
        )

    return with_callers


@pytest.mark.parametrize(("name", "count"), [("swaps", 4), ("flushes", 100_002), ("late_swap", 2), ("threads", 3)])
def test_frames_end_at_swaps_or_else_at_flushes(record, compiler, name, count):
    recording = record(compiler.build("landmarks.c", *FLAGS, "-g"), name)
    said, found, frames = frames_of(recording.path)
    assert (found, frames) == (said, count)
    assert not any(callers_of(recording.path))
    assert recording.path.stat().st_size < 2000


def test_frames_keep_their_places_among_calls_that_are_added_and_left_out(record, compiler):
    said, found, frames = frames_of(record(compiler.build("landmarks.c", *FLAGS, "-g"), "irregular").path)
    assert (found, len(found), frames) == (said, 373, 250)


def test_frames_stop_at_the_limit_that_readers_have(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FRAMES", 5)
    notes = []
    sink = Sink(tmp_path / "trace", False, notes.append)
    for _ in range(2):
        sink.end_frames(as_ends([FrameEnd(0, by=by, times=3) for by in range(3)]))
    sink.finish()
    assert landmarks(lutrace.read(tmp_path / "trace")).frame_count == 5
    assert "after the limit of 5" in notes[0]


def test_frames_and_callers_leave_batches_whole(with_callers):
    path = with_callers("cycling", "-g").path
    said, found, frames = frames_of(path)
    assert ([frame % 256 for frame in found], frames) == (said, 1000)
    often, seldom = line_of("often"), line_of("seldom")
    assert [caller.line for caller in callers_of(path)] == [often if step % 7 else seldom for step in range(3000)]
    assert sum(len(item) for item in lutrace.read(path).items if isinstance(item, Batch)) > 2500


@pytest.mark.parametrize("fast", ["1", "0"])
def test_calls_that_are_written_late_keep_their_callers(record, flavor, fast):
    program = flavor.compiler.build("landmarks.c", *FLAGS, "-g")
    path = record(program, "places", options=["--callers"], env=flavor.env | {"LUTRACE_FAST_PATHS": fast}).path
    callers = callers_of(path)
    sky = [line_of(comment) for comment in ("push", "enable", "pop", "poll")]
    assert [caller.line for caller in callers] == [*sky * 3, *map(line_of, ("new", "compiled", "end"))]
    assert callers[0] == Caller(program.name, "draw_sky", str(PROGRAMS / "landmarks.c"), sky[0])


def test_a_killed_program_at_a_fixed_address(with_callers):
    path = with_callers("killed", "-g", "-no-pie").path
    assert callers_of(path, "glEnable")[0].line == line_of("enable")
    assert list(landmarks(lutrace.read(path)).frame_ends) == [4]


def test_a_forked_child_names_its_callers_anew(with_callers):
    path = with_callers("forks", "-g").path
    assert [caller.line for caller in callers_of(path, "glEnable")] == [line_of("enable")] * 2
    assert callers_of(path, "glDisable")[0].line == line_of("parent")


def test_without_debug_information_there_is_the_symbol_and_then_the_offset(with_callers, compiler):
    assert callers_of(with_callers("killed", name="plain").path, "glEnable") == [Caller("plain", "draw_sky")]
    (caller,) = callers_of(with_callers("killed", "-s", "-rdynamic", name="stripped").path, "glEnable")
    assert re.fullmatch(r"stripped\+0x[0-9a-f]+", str(caller))
    unstripped = compiler.build("landmarks.c", *FLAGS, "-g", "-rdynamic")
    place = run("addr2line", "-e", unstripped, caller.module.partition("+")[2]).stdout
    assert f"landmarks.c:{line_of('enable')}" in place


def test_without_binutils_there_is_the_offset(with_callers, tmp_path):
    (tmp_path / "timeout").symlink_to(shutil.which("timeout"))
    recording = with_callers("killed", "-g", env={"PATH": str(tmp_path)})
    assert "install binutils" in recording.err
    assert "+0x" in str(callers_of(recording.path)[0])


def test_a_program_that_has_been_removed(record, compiler, tmp_path):
    program = shutil.copy(compiler.build("landmarks.c", *FLAGS, "-g"), tmp_path / "game")
    recording = record(program, "removed", options=["--callers"])
    assert "its callers have no names" in recording.err
    assert str(callers_of(recording.path)[0]).startswith("game+0x")


def test_libraries_that_come_and_go_and_a_loaders_stub(with_callers, compiler, tmp_path):
    plugin = compiler.build("landmarks_plugin.c", "-g", "-shared", "-fPIC", "-lGL")
    for name in ("first.so", "second.so"):
        shutil.copy(plugin, tmp_path / name)
    callers = callers_of(with_callers("plugins", "-g", env={"PLUGINS": str(tmp_path)}).path)
    assert [(each.module, each.function) for each in callers] == [
        (f"{n}.so", "enable_table") for n in ("first", "second")
    ]

    (tmp_path / "second.so").rename(tmp_path / "libepoxy.so.0")
    (tmp_path / "second.so").symlink_to("libepoxy.so.0")
    caller = callers_of(with_callers("plugins", "-g", env={"PLUGINS": str(tmp_path)}).path)[1]
    assert (caller.function, caller.line) == ("plugins", line_of("plugin"))


@pytest.mark.parametrize(
    ("recorder", "way"), [("native", "glfw"), ("python", "glfw"), ("python", "glx"), ("python", "finish")]
)
def test_a_python_program_has_frames_and_python_lines(record, recorder, way):
    recording = record(sys.executable, SCRIPT, way, options=["--callers", "--recorder", recorder])
    assert recording.status == 0, recording.err
    first = int(recorder == "native")  # which sees GLFW clear its new window
    assert frames_of(recording.path) == ([0, 2], [first, first + 2], first + 3)
    caller = Caller("__main__", "load", str(SCRIPT), line_of("load", SCRIPT))
    assert callers_of(recording.path, "glColorTable") == [caller] * 2


def test_what_glu_does_for_python_has_the_python_line(record):
    path = record(sys.executable, SCRIPT, "glu", options=["--callers", "--recorder", "native"]).path
    assert {caller.line for caller in callers_of(path, "glTexImage2D")} == {line_of("glu", SCRIPT)}


def test_a_block_has_frames_and_callers(display, tmp_path):
    done = run(sys.executable, SCRIPT, "block", tmp_path / "block.jsonl", env={"PYOPENGL_DISPATCH": "ctypes"})
    assert (done.returncode, done.stderr) == (0, "")
    assert frames_of(tmp_path / "block.jsonl") == ([0, 2], [0, 2], 3)
    assert callers_of(tmp_path / "block.jsonl", "glColorTable")[0].line == line_of("load", SCRIPT)


def test_the_swaps_of_pygame_pysdl2_and_wx_are_followed_and_let_go(monkeypatch):
    swap, flips, ends = ctypes.CDLL(None)["labs"], [], []
    swap.__name__ = "SDL_GL_SwapWindow"
    display = SimpleNamespace(flip=lambda: flips.append("flip"))
    canvas = type("GLCanvas", (), {"SwapBuffers": lambda self: self})()
    monkeypatch.setitem(sys.modules, "wx.glcanvas", SimpleNamespace(GLCanvas=type(canvas)))
    monkeypatch.setitem(sys.modules, "pygame.display", display)
    monkeypatch.setitem(sys.modules, "sdl2.video", SimpleNamespace(_ctypes={"SDL_GL_SwapWindow": swap}))
    frame_ends = FrameEnds(ends.append)
    for step in (frame_ends.follow_toolkits, frame_ends.follow_toolkits, frame_ends.remove):
        step()
        display.flip()
        assert (swap(5), canvas.SwapBuffers()) == (5, canvas)
    assert (len(flips), ends) == (3, [False] * 6)
