"""Scripts that know nothing of Windows. They reach GL through ctypes, PyOpenGL and GLFW's DLL."""

import lutrace
from lutrace.formats.landmarks import landmarks
from support import ROOT
from support.native import PROGRAMS


def test_a_script_draws_paletted_textures_and_has_its_lines_noted(wine, record):
    options = "--recorder", "native", "--callers"
    recording = record(wine.python_exe, PROGRAMS / "with_pyopengl.py", "paletted", options=options)
    assert (recording.status, recording.out) == (0, "102030\n405060\n"), recording.err
    marks = landmarks(lutrace.read(recording.path))
    assert {marks.caller_of(index).function for index in range(len(recording.calls))} == {"paletted"}


def test_both_recorders_see_the_same_calls_of_the_demo(wine, record):
    script = wine.python_exe, ROOT / "traces" / "programs" / "invert.py"
    native = record(*script, options=["--recorder", "native"])
    assert native.status == 0, native.err
    calls = native.calls
    assert native.loaded
    assert calls == record(*script, options=["--recorder", "python"]).calls
