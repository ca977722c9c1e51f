import os
import stat
import subprocess
import sys

import pytest

import lutrace
from lutrace.formats.landmarks import Caller, landmarks
from lutrace.tracer.launch import linux
from support import cli
from support.native import GLX

WAYS = {
    "LINKED": GLX,
    "GLX_LOOKUP": GLX,
    "GLX_LOOKUP_ARB": GLX,
    "DEFAULT": GLX,
    "DLOPEN": ("-lX11",),
    "GLVND": ("-lOpenGL", "-lGLX", "-lX11"),
    "EGL": ("-lEGL",),
    "OSMESA": ("-lOSMesa",),
    "GLEW": ("-lGLEW", *GLX),
    "EPOXY": ("-lepoxy", "-lX11"),
    "SDL": ("-lSDL2",),
}


def assert_the_two_calls(recording):
    assert (recording.status, recording.out) == (0, "ok\n"), recording.err
    calls = [(call.context, call.name, call.out) for call in recording.calls]
    assert calls == [(1, "glColorTable", None), (1, "glGetColorTable", b"ok\n\0")]


@pytest.mark.parametrize("way", WAYS)
def test_each_way_of_finding_functions_gives_the_same_trace(record, flavor, way):
    assert_the_two_calls(record(flavor.compiler.build("entry_points.c", f"-D{way}", *WAYS[way]), env=flavor.env))


@pytest.fixture
def plugin_host(compiler):
    compiler.build("entry_points.c", "-shared", "-fPIC", *GLX, name="plugins/libplugin.so")
    return compiler.build("plugin_host.c", "-Wl,--enable-new-dtags,-rpath,$ORIGIN/plugins")


def test_a_plugin_is_found_by_runpath_and_recorded(record, plugin_host):
    assert_the_two_calls(record(plugin_host, "libplugin.so"))


def test_a_deeply_bound_plugin_gets_a_message(record, plugin_host):
    recording = record(plugin_host, "libplugin.so", "deep")
    assert recording.status == 0
    assert "libplugin.so is loaded with RTLD_DEEPBIND" in recording.err


def test_another_preload_and_its_rtld_next_still_work(record, compiler):
    other = compiler.build("other_preload.c", "-shared", "-fPIC")
    program = compiler.build("entry_points.c", *GLX)
    recording = record(program, options=["--emulate", "off"], env={"LD_PRELOAD": str(other)})
    assert recording.out == "wrapped 1\n"
    assert len(recording.named("glColorTable")) == 1


def test_a_static_program_gets_a_message(record, tmp_path):
    subprocess.run(["cc", "-static", "-x", "c", "-", "-o", tmp_path / "static"], input=b"int main(){}", check=True)
    assert "is linked statically" in record("./static").err


def test_a_setuid_program_gets_a_message(record, tmp_path):
    subprocess.run(["cc", "-x", "c", "-", "-o", tmp_path / "setuid"], input=b"int main(){}", check=True)
    os.chmod(tmp_path / "setuid", stat.S_ISUID | 0o700)
    assert "is setuid or setgid" in record("./setuid").err


@pytest.fixture
def program_32(compiler):
    if not linux.LIBRARY_32.exists():
        pytest.skip("there is no multilib compiler")
    return compiler.build(
        "osmesa_client.c", "-m32", compiler.build("faulty_driver.c", "-m32", "-shared", "-fPIC", name="lib32.so")
    )


@pytest.mark.parametrize(("mode", "read_back"), [("off", "cbad"), ("on", "abcd")])
def test_a_32_bit_program_behind_a_script(record, program_32, mode, read_back):
    recording = record("sh", "-c", f"LD_LIBRARY_PATH=/nowhere {program_32} abcd abcd abcd", options=["--emulate", mode])
    assert recording.out.split() == [read_back] * 3
    assert [call.out for call in recording.named("glGetColorTable")] == [read_back.encode()] * 3
    assert recording.err.count("\n") == 1


def test_a_32_bit_program_has_callers(record, program_32):
    marks = landmarks(lutrace.read(record(program_32, "abcd", options=["--callers"]).path))
    assert marks.caller_of(0) == Caller(program_32.name, "main")


def test_a_32_bit_program_without_its_interposer_gets_a_message(record, program_32, tmp_path):
    (tmp_path / "interposer.so").symlink_to(linux.LIBRARY)
    assert "gcc-multilib" in record(program_32, "abcd", env={"LUTRACE_INTERPOSERS": str(tmp_path)}).err


def test_without_the_interposer_recording_says_what_is_missing(tmp_path):
    environment = {"LUTRACE_INTERPOSERS": str(tmp_path)}
    assert "install a C compiler" in cli("record", "--", "true", env=environment, cwd=tmp_path).stderr
    assert cli("record", "--recorder", "native", "--", "true", env=environment, cwd=tmp_path).returncode == 2


def test_a_real_driver_answers_for_what_it_has(record, compiler, faulty_driver):
    recording = record(compiler.build("osmesa_client.c", faulty_driver), "abcd", "efgh", options=["--probe"])
    assert recording.out == "cbad\ngfeh\n"
    assert "GL_ARB_imaging" not in lutrace.read(recording.path).header.driver.emulated
    (difference,) = lutrace.check(recording.path).differences
    assert (difference.probe, difference.cause) == (True, "the driver swaps red and blue")


@pytest.mark.parametrize(("mode", "read_back"), [("off", "aaaa"), ("on", "part")])
def test_a_symbol_that_the_library_lacks_is_there_only_under_emulation(
    record, compiler, faulty_driver, mode, read_back
):
    recording = record(compiler.build("osmesa_client.c", faulty_driver), "aaaa", "sub", options=["--emulate", mode])
    assert (recording.status, recording.out.split()) == (0, ["aaaa", read_back])


def test_bare_ctypes_gives_the_same_trace(record):
    script = """if True:
        import ctypes
        gl = ctypes.CDLL("libOSMesa.so.8")
        pixels, out = ctypes.create_string_buffer(1024), ctypes.create_string_buffer(8)
        gl.OSMesaCreateContext.restype = ctypes.c_void_p
        gl.OSMesaMakeCurrent(ctypes.c_void_p(gl.OSMesaCreateContext(0x1908, None)), pixels, 0x1401, 16, 16)
        gl.glColorTable(0x80D0, 0x1908, 1, 0x1908, 0x1401, b"ok\\n")
        gl.glGetColorTable(0x80D0, 0x1908, 0x1401, out)
        print(out.value.decode(), end="")
    """
    assert_the_two_calls(record(sys.executable, "-c", script))


def test_a_driver_with_mangled_names_is_recorded(record, compiler):
    names = "glGetError", "glGetString", "glGetIntegerv", "glColorTable", "glGetColorTable"
    mangling = [f"-D{name}=m{name}" for name in names]
    driver = compiler.build("faulty_driver.c", "-shared", "-fPIC", "-Wl,-Bsymbolic", *mangling, name="libmangled.so")
    recording = record(compiler.build("osmesa_client.c", *mangling, driver), "abcd", options=["--emulate", "off"])
    calls = lutrace.read(recording.path).calls()
    assert [(each.name, each.out and each.out[:4]) for each in calls] == [
        ("glColorTable", None),
        ("glGetColorTable", b"cbad"),
    ]


def test_mesa_7_is_recorded_as_it_is(record, compiler, mesa7):
    program = compiler.build("osmesa_client.c", mesa7, f"-Wl,-rpath,{mesa7.parent}")
    recording = record(program, "abcd", "efgh", "ijkl")
    report = lutrace.check(recording.path)
    assert (report.ok, report.read_backs, report.identity.version, report.identity.emulated) == (
        True,
        3,
        "2.1 Mesa 7.6.1",
        (),
    )
