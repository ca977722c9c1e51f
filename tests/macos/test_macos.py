"""What can be tried of macOS without one: PyOpenGL's own class for it, and exported programs, on a mock framework."""

import sys
from pathlib import Path

import pytest

import lutrace
from lutrace.formats import Context, Room
from lutrace.replayer.explain.exporting import export
from support import ROOT, call, run, trace_of

PYOPENGL_3 = ROOT / "build" / "pyopengl3"
WITH_A_CONTEXT = """
import ctypes, lutrace
from OpenGL.platform import PLATFORM
assert type(PLATFORM).__name__ == "DarwinPlatform"
format, context = ctypes.c_void_p(), ctypes.c_void_p()
PLATFORM.CGL.CGLChoosePixelFormat((ctypes.c_int * 1)(), ctypes.byref(format), ctypes.byref(ctypes.c_int()))
PLATFORM.CGL.CGLCreateContext(format, None, ctypes.byref(context))
assert not PLATFORM.CGL.CGLSetCurrentContext(context)
"""


@pytest.fixture
def framework(compiler):
    flags = "-shared", "-fPIC", "-l:libEGL.so.1", "-l:libOpenGL.so.0"
    return compiler.build(Path(__file__).with_name("framework.c"), *flags, name="macos/libOpenGL.so")


@pytest.fixture
def python(framework, tmp_path):
    if not PYOPENGL_3.exists():
        pytest.skip("`make test` installs PyOpenGL 3.1 for this")

    def python(code):
        environment = {"PYOPENGL_PLATFORM": "darwin", "LD_LIBRARY_PATH": str(framework.parent)}
        prelude = f"import sys; sys.path.insert(0, {str(PYOPENGL_3)!r})" + WITH_A_CONTEXT
        done = run(sys.executable, "-c", prelude + code, cwd=tmp_path, env=environment)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return python


def test_the_python_recorder_records_and_emulates_what_the_framework_lacks(python, tmp_path):
    code = """
from OpenGL.GL import *
from OpenGL.GL.SGI.color_table import glColorTableSGI
assert not hasattr(PLATFORM.GL, "glColorTableSGI")
with lutrace.record("out.lutrace"):
    glColorTableSGI(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, b"abcd")
    print(bytes(glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE))[:4])
print(hasattr(PLATFORM, "getExtensionProcedure"), PLATFORM.EXTENSIONS_USE_BASE_FUNCTIONS)
"""
    assert python(code) == "b'abcd'\nFalse True\n"
    report = lutrace.check(tmp_path / "out.lutrace")
    assert (report.ok, report.read_backs) == (True, 1)


def test_a_replay_does_without_what_the_framework_lacks(python):
    code = """
from lutrace.formats import Call
from lutrace.replayer.drivers.backends import Backend
from lutrace.replayer.drivers.player import Player
class Current(Backend):
    create = make_current = destroy = lambda *_: None
backend = Current(PLATFORM, 1, 1)
print(Player(backend).play(Call("glEnable", (0,)), 0)[1].results[0], backend.address_of("glColorTableSGI"))
"""
    assert python(code) == "1280 None\n"


def test_an_exported_program_draws_through_cgl(framework, compiler, tmp_path):
    reading = call("glReadPixels", 2, 2, 1, 1, "RGBA", "UNSIGNED_BYTE", Room(4), source=b"abcd", context=2)
    drawing = call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"efgh")
    (tmp_path / "repro.c").write_text(export(trace_of(drawing, Context(2, shares=1), reading)))
    program = compiler.build(tmp_path / "repro.c", "-D__APPLE__", "-std=c99", "-pedantic", "-O0", "-ldl")
    done = run(program, f"cgl:{framework}")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "0 results are not allowed")
    assert "actual   61626364" in done.stdout
