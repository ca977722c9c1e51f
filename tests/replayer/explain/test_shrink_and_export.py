import random
from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Context, LutraceError
from lutrace.replayer.conformance.suite import suite
from lutrace.replayer.explain.exporting import export
from lutrace.replayer.explain.shrinking import shrink
from support import TRACES, call, load, read_back, replayed, run, trace_of


def noise(count):
    generator = random.Random(0)
    makers = [
        lambda: load(generator.randbytes(16), target="POST_CONVOLUTION_COLOR_TABLE"),
        lambda: read_back(16, target="POST_CONVOLUTION_COLOR_TABLE"),
        lambda: call("glPixelStorei", "PACK_ALIGNMENT", generator.choice((1, 2, 4))),
        lambda: call("glBindTexture", "TEXTURE_2D", generator.randrange(9)),
        lambda: call("glGetError"),
    ]
    return replayed(*(generator.choice(makers)() for _ in range(count)))


def test_a_long_recording_shrinks_to_the_calls_that_matter():
    mesa = lutrace.read(TRACES / "mesa-7.0.4" / "scale-and-bias.lutrace")
    scale, loading, reading = (replace(each, context=1) for each in mesa.calls() if each.context == 9)
    filler = noise(1200)
    shrunk = shrink(
        trace_of(*filler[:400], scale, *filler[400:800], loading, *filler[800:], reading, header=mesa.header)
    )
    assert (shrunk.calls_before, list(shrunk.trace.calls())) == (1203, [scale, loading, reading])
    assert lutrace.check(shrunk.trace).differences[0].cause == "the driver clamps before scale and bias"


def test_a_failed_call_stays_where_it_is_the_cause():
    names = [each.name for each in shrink(TRACES / "mesa-7.0.4" / "buffers.lutrace").trace.calls()]
    assert names.count("glColorTable") == 2
    assert names[-1] == "glGetColorTableParameteriv"


def test_on_a_driver_the_tables_shrink_too(faulty_driver):
    gray = b"".join(bytes([n] * 4) for n in range(256))
    calls = [
        *[load(gray), call("glGetError")] * 20,
        load(gray[:800] + b"\x10\x20\x30\x40" + gray[804:]),
        call("glGetError"),
    ]
    smallest = list(shrink(trace_of(*calls), f"osmesa:{faulty_driver}").trace.calls())
    assert smallest == [load("10203040", error=0), read_back(4, error=0, out=b"\x30\x20\x10\x40")]


def test_a_crash_shrinks_to_its_call(faulty_driver):
    shrunk = shrink(trace_of(load(bytes(4)), load(b"boom" * 4)), f"osmesa:{faulty_driver}")
    assert list(shrunk.trace.calls()) == [load(b"boom", crash="SIGSEGV")]


def test_without_a_difference_there_is_nothing_to_shrink():
    with pytest.raises(LutraceError, match="no difference"):
        shrink(TRACES / "sgi-sample" / "sub-table.lutrace")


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


def test_the_suite_covers_every_layout_and_passes_on_the_reference():
    calls = list(suite().calls())
    for method in ("color_table", "get_color_table"):
        assert (
            len({(each.named["format"], each.named["type"]) for each in calls if each.function.method == method}) >= 90
        )
    report = lutrace.check(suite(), "reference")
    assert (report.ok, report.not_judged) == (True, 0)
