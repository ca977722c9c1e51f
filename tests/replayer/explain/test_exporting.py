import pytest

import lutrace
from lutrace.formats import Context
from lutrace.replayer.explain.exporting import export
from support import call, load, read_back, run, trace_of


@pytest.fixture
def exported(compiler, tmp_path):
    def exported(trace):
        (tmp_path / "repro.c").write_text(export(trace))
        return compiler.build(tmp_path / "repro.c", "-O0", "-ldl")

    return exported


def test_an_exported_program_prints_expected_and_actual(exported, faulty_driver):
    label = '*/ "); abort(); // \\ ??/ %n @CALLS@ é\x1b\n'
    done = run(exported(trace_of(Context(1, label), load("10203040"), read_back(4))), f"osmesa:{faulty_driver}")
    assert done.returncode == 1
    assert "    expected 10203040\n    actual   30201040\n    DIFFERS\n" in done.stdout
    assert '== */ "); abort(); // \\ ??/ %n @CALLS@ é\\x1b\\n\n' in done.stdout


@pytest.mark.parametrize("window_system", ["glx", "egl", "osmesa"])
def test_an_exported_program_passes_on_a_driver_that_is_right(display, exported, window_system):
    reading = call("glReadPixels", 2, 2, 1, 1, "RED", "FLOAT", lutrace.formats.Room(4), source=b"abcd")
    done = run(exported(trace_of(call("glPixelTransferf", "RED_SCALE", 0.5), reading)), window_system)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "0 results are not allowed")
