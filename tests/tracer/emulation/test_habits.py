"""Display lists, the many ways to define and draw a texture, and pixel layouts, under each recorder."""

import json
import sys

import pytest

import lutrace
from lutrace.formats import gl
from support import cli, run
from support.native import PROGRAMS
from support.random_programs.script import encode

EXPECTED = {
    "base_is_read_when_a_list_runs": [0x10, 0x20, 0xEF, 0xDF],
    "a_callee_comes_to_load_a_palette": [0x10, 0x20, 0x30],
    "images_are_compiled_before_any_table": [0x10, 0xEF, 0x10],
    "a_list_edits_a_texture_that_the_trace_lacks": [0xEF],
    "a_list_is_executed_as_it_is_compiled": [0x20, 0x30],
    "a_list_works_on_the_matrix_that_is_current": [0x40, 0x20, gl.MODELVIEW, 1],
    "lists_nest_64_deep": [64],
    "list_names_are_the_drivers": [1, 1, 3, 6, 1, 0],
    "an_error_in_a_list_is_raised_when_it_runs": [gl.NO_ERROR, gl.INVALID_ENUM],
    "other_images_replace_indices": [0xFF] * 5,
    "generated_mipmaps_follow_the_palette": [0x10, 0x20, 0x10, 0x20],
    "an_unsized_format_is_paletted": [0x10],
    "newer_draws_get_the_palette": [0x10, 0x20],
    "native_code_draws_and_binds": [0x20, 0x30],
    "newer_layouts_pass_through_tables": [0xBF, 0x40] * 4,
    "a_deep_frame_buffer_keeps_its_bits": [0xFFFF, 0xFFFF, 0xFFFF, 1000],
    "depth_passes_the_tables_by": [0.25, 0.75],
    "a_looked_up_texture_is_read_into_a_buffer": [0xEF],
    "the_texture_table_reaches_a_render_target_and_the_border": [0xEF, 0xCC, 0xFF, 1],
    "a_robust_read_passes_the_tables_and_its_bound_holds": [gl.INVALID_OPERATION, ord("."), 0xFF],
    "bounded_getters_give_what_the_plain_ones_do": [gl.INVALID_OPERATION, True, gl.NO_ERROR, True] * 5,
}
RECORDERS = {
    "native": (["--recorder", "native"], {}),
    "without fast paths": (["--recorder", "native"], {"LUTRACE_FAST_PATHS": "0"}),
    "with probes": (["--recorder", "native", "--probe"], {}),
    "python": (["--recorder", "python"], {}),
    "in a block": (None, {"PYOPENGL_PLATFORM": "osmesa", "PYOPENGL_ERROR_CHECKING": "0"}),
}


@pytest.fixture(scope="module", params=RECORDERS)
def recorded(request, tmp_path_factory):
    (options, environment), path = RECORDERS[request.param], tmp_path_factory.mktemp("habits") / "habits.lutrace"
    if options:
        done = cli("record", "-o", path, *options, "--", sys.executable, PROGRAMS / "habits.py", env=environment)
    else:
        done = run(sys.executable, PROGRAMS / "in_a_block.py", path, PROGRAMS / "habits.py", env=environment)
    assert (done.returncode, done.stderr.count("\n")) == (0, bool(options)), done.stderr
    return json.loads(done.stdout), path


def test_each_habit_sees_what_a_driver_with_tables_would_give(recorded):
    assert recorded[0] == {name: [*seen, gl.NO_ERROR] for name, seen in EXPECTED.items()}


def test_the_reference_agrees_with_the_recording(recorded):
    report = lutrace.check(recorded[1])
    assert report.ok, report.differences


FAULTY_HOST = """if True:
    import sys, lutrace.cli
    from lutrace.replayer.reference import Model
    sound = Model.draw_pixels
    def faulty(self, **args):
        Model.draw_pixels = sound
        raise ValueError("planted")
    Model.draw_pixels = faulty
    sys.exit(lutrace.cli.main(sys.argv[1:]))
"""


def test_an_internal_error_costs_one_call_its_emulation(compiler, tmp_path):
    script = ["glColorTable COLOR_TABLE LUMINANCE 1 LUMINANCE UNSIGNED_BYTE x40", "glEnable COLOR_TABLE"]
    script += ["glDrawPixels 1 1 RGB UNSIGNED_BYTE xffffff", "look"] * 2
    plain = ["nothing"] * 2 + [
        line for value in ("ff", "40") for line in (f"glDrawPixels 1 1 RGB UNSIGNED_BYTE x{value * 3}", "look")
    ]
    for name, steps in (("script", script), ("plain", plain)):
        (tmp_path / name).write_text(encode(steps))
    shell = "sh", "-c", f'exec {compiler.build("interpreter.c", "-lOSMesa")} <"$0"'
    done = run(sys.executable, "-c", FAULTY_HOST, "record", "--", *shell, "script", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, run(*shell, "plain", cwd=tmp_path).stdout)
    assert "glDrawPixels was left to the driver and is not recorded: internal error" in done.stderr
    assert [call.name for call in lutrace.read(tmp_path / "trace.lutrace").calls()].count("glDrawPixels") == 1


def test_a_frame_buffer_object_is_judged_by_its_own_bits(tmp_path):
    script = """if True:
        import ctypes
        gl, pixels, out = ctypes.CDLL("libOSMesa.so.8"), ctypes.create_string_buffer(48), ctypes.create_string_buffer(4)
        gl.OSMesaCreateContext.restype = gl.OSMesaGetProcAddress.restype = ctypes.c_void_p
        gl.OSMesaMakeCurrent(ctypes.c_void_p(gl.OSMesaCreateContext(0x1907, None)), pixels, 0x1401, 4, 4)
        def call(name, *args):
            ctypes.CFUNCTYPE(None)(gl.OSMesaGetProcAddress(name.encode()))(*args)
        call("glBindFramebufferEXT", 0x8D40, 1), call("glBindRenderbufferEXT", 0x8D41, 1)
        call("glRenderbufferStorageEXT", 0x8D41, 0x8058, 4, 4)
        call("glFramebufferRenderbufferEXT", 0x8D40, 0x8CE0, 0x8D41, 1)
        gl.glClear(0x4000), gl.glColorTable(0x80D0, 0x1907, 1, 0x1907, 0x1401, b"abc"), gl.glEnable(0x80D0)
        for frame_buffer in (1, 0):
            call("glBindFramebufferEXT", 0x8CA8, frame_buffer)
            gl.glReadPixels(0, 0, 1, 1, 0x1908, 0x1401, out)
            print(out.raw.hex())
    """
    done = cli("record", "--", sys.executable, "-c", script, cwd=tmp_path)
    assert done.stdout.split() == ["61626300", "616263ff"]
    report = lutrace.check(tmp_path / "trace.lutrace")
    assert (report.ok, report.read_backs) == (True, 2)
