"""The Linux tests' drawings, as WGL programs."""

from tracer.emulation.test_drawing import EXPECTED

from support.native import PROGRAMS
from windows.mingw import WGL
from windows.native.recording import line, preloaded


def printed(scenario):
    return "".join(f"{row if isinstance(row, str) else ' '.join(row)}\n" for row in EXPECTED[scenario]) + "ok\n"


def test_programs_draw_right_and_give_the_calls_that_ld_preload_sees(wine, mingw, bits, launcher, record, tmp_path):
    program = mingw.build(PROGRAMS / "drawing.c", *WGL, bits=bits)
    command = launcher, "wait", *(line(program, scenario) for scenario in EXPECTED)
    native = record(*command)
    assert (native.status, native.out) == (0, "".join(map(printed, EXPECTED))), native.err
    through_linux = preloaded(wine, tmp_path, *command)
    assert through_linux.out == native.out
    assert len({call.context for call in native.calls}) == len(EXPECTED)
    assert native.calls == through_linux.calls


def test_run_emulates_and_writes_nothing(wine, mingw, bits, tmp_path):
    program = mingw.build(PROGRAMS / "drawing.c", *WGL, bits=bits)
    done = wine.lutrace("run", "--", program, "shared_cycling", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, printed("shared_cycling"), "")
    assert not list(tmp_path.iterdir())
