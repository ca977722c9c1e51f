import re
import sys
import textwrap

import pytest

import lutrace
from lutrace.formats import gl
from support import ROOT, TRACES, cli, run
from support.native import PROGRAMS
from support.recordings import Recording

PYOPENGL_3 = ROOT / "build" / "pyopengl3"


@pytest.fixture(params=["installed", "3.1"])
def pyopengl(request):
    if request.param == "3.1" and not PYOPENGL_3.exists():
        pytest.skip("`make test` installs PyOpenGL 3.1 for this")
    return {"PYTHONPATH": str(PYOPENGL_3)} if request.param == "3.1" else {}


@pytest.fixture(params=["python", "native", "block"])
def script(request, record, pyopengl, tmp_path):
    def script(name, status=0):
        if request.param == "block":
            path = tmp_path / "block.lutrace"
            done = run(
                sys.executable, PROGRAMS / "in_a_block.py", path, PROGRAMS / "with_pyopengl.py", name, env=pyopengl
            )
            recording = Recording.of(done, path)
        else:
            command = sys.executable, PROGRAMS / "with_pyopengl.py", name
            recording = record(*command, options=["--recorder", request.param], env=pyopengl)
        assert recording.status == status, recording.err
        assert lutrace.check(recording.path).ok
        return recording

    return script


def loads(recording):
    return [(call.context, call.args[-1][0]) for call in recording.calls if call.function.method == "color_table"]


def test_each_call_is_recorded_once_however_it_was_imported(script):
    assert loads(script("imports")) == [(1, 0), (1, 1), (1, 2)]


def test_an_emulated_error_is_raised_and_is_in_both_streams(script):
    recording = script("errors")
    assert recording.out == "0x501\n"
    streams = [call.ret if call.name == "glGetError" else call.error for call in recording.calls if not call.added]
    assert streams == [gl.INVALID_VALUE, gl.INVALID_VALUE, 0, 0]


def test_buffers_pixel_store_and_copies(script):
    recording = script("buffers_and_copies")
    assert recording.out == "08090a0bff3300ff\n"
    assert recording.named("glCopyColorSubTable")[0].source == b"\xff\x33\0\xff"


def test_a_paletted_texture_is_drawn(script):
    recording = script("paletted")
    assert recording.out == "102030\n405060\n"
    names = [call.name for call in recording.calls if call.name in ("glColorTableEXT", "lutraceUse")]
    assert names == ["glColorTableEXT", "lutraceUse"] * 2


def test_contexts_and_their_sharing(script):
    recording = script("contexts")
    assert loads(recording) == [(1, 1), (2, 2), (3, 3)]
    assert [item.shares for item in lutrace.read(recording.path).items if hasattr(item, "shares")] == [None, 1, None]


@pytest.mark.parametrize("script", ["python", "native"], indirect=True)  # a block's host would die too
def test_nothing_is_lost_to_sigkill(script):
    assert len(loads(script("killed", status=137))) == 50


@pytest.mark.parametrize("headless", [False, True])
def test_both_recorders_give_the_same_trace_of_the_sample(record, pyopengl, headless):
    environment = pyopengl | ({"DISPLAY": None} if headless else {})
    command = sys.executable, TRACES / "programs" / "invert.py"
    first, second = (
        record(*command, options=["--recorder", each], env=environment, name=each) for each in ("python", "native")
    )
    assert first.out == second.out == "the table runs from 255 to 0, and blue (0, 0, 255) was drawn as (255, 255, 0)\n"
    assert first.calls == second.calls


def test_the_programs_own_sitecustomize_still_runs(record, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.argv[0] == '-c' and print('customized')")
    (tmp_path / "formats.py").write_text("print('own formats')")
    assert (
        record(sys.executable, "-c", "import formats", env={"PYTHONPATH": str(tmp_path)}).out
        == "customized\nown formats\n"
    )


BLOCK_PRELUDE = """
import glfw, lutrace.tracer
from OpenGL.GL import *
glfw.init()
glfw.window_hint(glfw.VISIBLE, False)
glfw.make_context_current(glfw.create_window(16, 16, "", None, None))
"""


@pytest.fixture(params=["interposer", "python"])
def either(request, pyopengl):
    """The environment for a block under each of its recorders."""
    return pyopengl | {"LUTRACE_FAST_PATHS": str(int(request.param == "interposer"))}


def in_process(code, tmp_path, env, prelude=BLOCK_PRELUDE):
    done = run(sys.executable, "-c", prelude + textwrap.dedent(code), cwd=tmp_path, env=env)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_a_block_records_and_puts_everything_back(display, tmp_path, either):
    code = """
        glPixelStorei(GL_UNPACK_SKIP_PIXELS, 1)
        glEnable(GL_BLEND)
        print(bool(glColorTable))
        for name in ("first.lutrace", "second.jsonl"):
            with lutrace.tracer.record(name):
                glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, b"skipabcd")
                glEnable(GL_COLOR_TABLE)
                print(bytes(glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE))[:4])
            print(b"GL_ARB_imaging" in glGetString(GL_EXTENSIONS))
    """
    assert in_process(code, tmp_path, either) == "False\n" + "b'abcd'\nFalse\n" * 2
    report = lutrace.check(tmp_path / "first.lutrace")
    assert (report.ok, report.read_backs) == (True, 1)
    assert "tell nothing about a driver" in report.notes[0]
    assert lutrace.diff(tmp_path / "first.lutrace", tmp_path / "second.jsonl").ok


def test_a_block_that_raises_still_leaves_its_trace(display, tmp_path, either):
    code = """
        try:
            with lutrace.tracer.record("out.lutrace"):
                glColorTable(GL_COLOR_TABLE, GL_RGBA, 3, GL_RGBA, GL_UNSIGNED_BYTE, bytes(12))
        except GLError as error:
            print(hex(error.err))
    """
    assert in_process(code, tmp_path, either) == "0x501\n"
    assert lutrace.check(tmp_path / "out.lutrace").ok


def test_a_block_may_open_its_own_context(display, tmp_path, either):
    body = textwrap.indent(
        BLOCK_PRELUDE + "glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, b'abcd')", " "
    )
    in_process(f"with lutrace.record('out.lutrace', probe=True):{body}", tmp_path, either, prelude="import lutrace\n")
    assert lutrace.check(tmp_path / "out.lutrace").read_backs == 1


def test_no_load_in_a_block_waits_but_the_first(display, tmp_path, pyopengl):
    code = """
        from lutrace.tracer.recording.server import Server
        asked, ask = [], Server._ask
        Server._ask = lambda *args: (asked.append(1), ask(*args))
        with lutrace.record("out.lutrace"):
            for value in range(250):
                glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes([value] * 4))
        print(len(asked))
    """
    assert int(in_process(code, tmp_path, pyopengl)) < 10
    calls = lutrace.read(tmp_path / "out.lutrace").calls()
    assert [call.args[-1][0] for call in calls if call.name == "glColorTable"] == list(range(250))


def test_a_block_sees_a_native_library_draw_and_swap_with_pythons_lock_held(display, compiler, tmp_path, pyopengl):
    library = compiler.build("toolkit.c", "-shared", "-fPIC", "-lGL")
    code = f"""
        import ctypes
        toolkit = ctypes.PyDLL({str(library)!r})
        glEnable(GL_TEXTURE_2D)
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
        with lutrace.record("out.lutrace"):
            glTexImage2D(GL_TEXTURE_2D, 0, 0x80E5, 1, 1, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, bytes(1))
            for red in (10, 20, 10, 20):
                glColorTable(GL_TEXTURE_2D, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes([red] * 4))
                print(toolkit.paint(), end=" ")
            glColorTable(GL_TEXTURE_2D, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes([30] * 4))
        print(glGetIntegerv(GL_TEXTURE_BINDING_2D), glIsTexture(1), toolkit.paint())
    """
    assert in_process(code, tmp_path, pyopengl).split() == ["10", "20", "10", "20", "0", "0", "30"]
    assert re.search(r"frames +5\b", cli("info", tmp_path / "out.lutrace").stdout)


def test_a_forked_child_is_no_part_of_the_block(display, tmp_path, either):
    code = """
        import os, warnings
        warnings.simplefilter("ignore")
        with lutrace.record("out.lutrace"):
            glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, b"abcd")
            if not os.fork():
                glEnable(GL_TEXTURE_2D)
                glDisable(GL_TEXTURE_2D)
                os._exit(0)
            print(os.wait()[1], bytes(glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE))[:4])
    """
    assert in_process(code, tmp_path, either) == "0 b'abcd'\n"


@pytest.mark.parametrize("recorder", ["python", "native"])
def test_a_glx_context_is_seen_when_pyopengl_expects_wayland(record, pyopengl, recorder):
    code = "import glfw\nif hasattr(glfw, 'PLATFORM'): glfw.init_hint(glfw.PLATFORM, glfw.PLATFORM_X11)" + BLOCK_PRELUDE
    code += "glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, b'abcd')"
    environment = pyopengl | {"WAYLAND_DISPLAY": "none", "PYGLFW_LIBRARY_VARIANT": "x11"}
    recording = record(sys.executable, "-c", code, options=["--recorder", recorder], env=environment)
    assert (recording.status, loads(recording)) == (0, [(1, ord("a"))]), recording.err
