"""Odd surroundings, in which the program must go on and the user must hear the true reason."""

import json
import os
import shutil
import sys

import pytest

import lutrace
from lutrace.tracer.launch.linux import LIBRARY
from lutrace.tracer.native.codegen.generate import fingerprint
from support import LUTRACE, TRACES, cli, run


@pytest.fixture
def client(compiler, faulty_driver):
    """It prints the arguments, with red and blue swapped unless the table is emulated."""
    return compiler.build("osmesa_client.c", faulty_driver)


@pytest.mark.parametrize("kib", [48, 1000, 8192])
def test_a_limit_on_file_sizes_costs_the_program_nothing(client, kib):
    words = [f"{number:04}" for number in range(3000)]
    done = cli("run", "--emulate", "on", "--", "prlimit", f"--fsize={kib << 10}", client, *words)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, words, "")


def test_under_a_tiny_limit_the_program_goes_on_without_lutrace(client):
    done = cli("run", "--emulate", "on", "--", "prlimit", "--fsize=0", client, "abcd")
    assert (done.returncode, done.stdout) == (0, "cbad\n")
    assert "its limit on the size of a file (ulimit -f) is under 40 KiB" in done.stderr


def test_an_interposer_of_another_build_is_refused(client, tmp_path):
    built, ours = LIBRARY.read_bytes(), fingerprint().to_bytes(4, "little")
    if ours not in built:
        pytest.skip("needs Linux on x86-64")
    (tmp_path / "interposer.so").write_bytes(built.replace(ours, bytes(4)))  # as from before there was a fingerprint
    (tmp_path / "out").write_text("earlier")
    for verb in (["run"], ["record", "-o", tmp_path / "out"]):
        done = cli(*verb, "--emulate", "on", "--", client, "abcd", env={"LUTRACE_INTERPOSERS": str(tmp_path)})
        assert (done.returncode, done.stdout) == (2, "cbad\n")
        assert "the interposer was built for another version of lutrace; install lutrace again" in done.stderr
    assert (tmp_path / "out").read_text() == "earlier"


@pytest.mark.parametrize(
    "change",
    [
        "protocol.Constant._member_map_['DOWN_RING']._value_ += 1",
        "protocol.TABLE = protocol.TABLE[::-1]",
        "object.__setattr__(protocol.TABLE[0], 'compiled', not protocol.TABLE[0].compiled)",
    ],
)
def test_the_fingerprint_follows_the_protocol_and_the_call_table(change):
    first = "from lutrace.tracer.wire import protocol"
    last = "from lutrace.tracer.native.codegen.generate import fingerprint; print(fingerprint())"
    assert int(run(sys.executable, "-c", f"{first}; {change}; {last}").stdout) != fingerprint()


@pytest.mark.parametrize("launcher", [[], ["sh", "-c", '"$@" &', "sh"]])
def test_a_program_of_another_user_is_named_as_the_reason(tmp_path, launcher):
    if os.geteuid() or not shutil.which("setpriv"):
        pytest.skip("only root can start a program as another user")
    command = *launcher, "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "sleep", "0.5"
    done = cli("record", "-o", tmp_path / "out", "--", *command)
    assert "it ran as another user (65534), who cannot read lutrace's files" in done.stderr


ES_PROGRAM = """if True:
    from ctypes import CDLL, c_int, c_void_p
    egl = CDLL("libEGL.so.1")
    egl.eglGetDisplay.restype = egl.eglCreateContext.restype = c_void_p
    display = c_void_p(egl.eglGetDisplay(None))
    egl.eglInitialize(display, None, None)
    context = c_void_p(egl.eglCreateContext(display, None, None, (c_int * 3)(0x3098, 2, 0x3038)))
    assert egl.eglMakeCurrent(display, None, None, context)
"""


@pytest.mark.parametrize("verb", [["run"], ["record"], ["record", "--screenshots", "1"]])
def test_a_context_of_opengl_es_is_not_denied(tmp_path, verb):
    done = cli(*verb, "--", sys.executable, "-c", ES_PROGRAM, cwd=tmp_path, env={"EGL_PLATFORM": "surfaceless"})
    assert done.returncode == 0, done.stderr
    assert done.stderr.endswith(": the command made only contexts that cannot have color tables\n")
    assert "fixed-function" not in done.stderr


BLOCK = """if True:
    import lutrace
    from OpenGL import GL, arrays, osmesa
    pixels = arrays.GLubyteArray.zeros((4, 4, 4))
    osmesa.OSMesaMakeCurrent(osmesa.OSMesaCreateContext(GL.GL_RGBA, None), pixels, GL.GL_UNSIGNED_BYTE, 4, 4)
    with lutrace.record("block.lutrace", probe=True, emulate="off"):
        GL.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, b"abcd")
"""


def test_a_block_inside_an_emulation_is_marked_as_emulated(tmp_path):
    done = cli("run", "--", sys.executable, "-c", BLOCK, cwd=tmp_path, env={"PYOPENGL_PLATFORM": "osmesa"})
    assert done.returncode == 0, done.stderr
    report = lutrace.check(tmp_path / "block.lutrace", strict=True)
    assert (report.only_emulated, report.status, report.differences) == (True, 1, [])


def test_so_is_a_replay():
    check = "check", TRACES / "sgi-sample" / "sub-table.lutrace", "--driver", "egl", "--json", "-"
    (result,) = json.loads(cli("run", "--", *LUTRACE, *check).stdout)["results"]
    assert result["only_emulated"]
