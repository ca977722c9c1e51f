import itertools
import math
import tracemalloc
from pathlib import Path

import pytest

import lutrace
from lutrace.formats import Context, Header, Trace, limits
from lutrace.formats.trace import Stream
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


def test_an_exported_program_finds_an_egl_device(exported, compiler):
    library = compiler.build(Path(__file__).with_name("devices_only.c"), "-shared", "-fPIC", "-ldl")
    done = run(exported(trace_of(call("glPixelTransferf", "RED_SCALE", 0.5))), f"egl:{library}")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "0 results are not allowed"), done.stderr


def peak_memory(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_large_output_buffer_costs_no_more_than_what_is_written():
    trace = trace_of(load("10203040"), read_back(limits.PAYLOAD_BYTES))
    assert peak_memory(lambda: export(trace)) < 4 * limits.MIB


def test_a_stray_write_far_into_a_large_buffer_shows(exported, faulty_driver):
    """That driver takes no notice of targets, so it writes the wider table."""
    wide = load(b"\xa5" * 4000 + bytes(96), target="POST_CONVOLUTION_COLOR_TABLE")
    done = run(exported(trace_of(load("a5a5a5a5"), wide, read_back(1 << 20))), f"osmesa:{faulty_driver}")
    assert "bytes were written that should have been left alone" in done.stdout
    assert done.stdout.endswith("1 result is not allowed\n")


@pytest.mark.parametrize(
    "calls",
    [
        [load("10203040"), call("glPixelStorei", "PACK_SKIP_PIXELS", 1 << 25), read_back(limits.PAYLOAD_BYTES)],
        [load(bytes(5 * limits.MIB), width=1)],
    ],
    ids=["output", "payload"],
)
def test_too_much_data_is_refused_before_it_is_spelled_out(calls):
    def refused():
        with pytest.raises(lutrace.LutraceError, match="more than the limit of 4,194,304 values"):
            export(trace_of(*calls))

    assert peak_memory(refused) < 8 * limits.MIB


def test_a_long_trace_is_refused_at_the_limit_and_before_any_work():
    past_another_limit = call("glDrawPixels", 1 << 20, 1 << 20, "RGBA", "UNSIGNED_BYTE", b"")
    endless = Stream(lambda: itertools.repeat(past_another_limit))
    with pytest.raises(lutrace.LutraceError, match="more than the limit of 5,000 calls; run `lutrace shrink`"):
        export(Trace(Header(), endless))


def test_a_long_chain_of_sharing_contexts_is_created_in_order():
    chain = [Context(number, shares=number - 1) for number in range(2, 2001)]
    program = export(trace_of(Context(1), *chain, load("10203040", context=2000)))
    assert program.index("create_context(0, -1, ") < program.index("create_context(1999, 1998, ")


def test_a_program_is_plain_c99_whatever_the_trace_holds(compiler, tmp_path):
    calls = [call("glPixelTransferf", "RED_SCALE", value) for value in (math.nan, -math.inf)]
    calls += [call("glPixelStorei", "PACK_SKIP_ROWS", -(1 << 31)), call("glGetError"), load("10203040"), read_back(4)]
    calls += [call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", lutrace.formats.Room(1))]
    program = export(trace_of(Context(1, "é" * 20_000), *calls))
    assert "__attribute__" not in program
    (tmp_path / "repro.c").write_text(program)
    compiler.build(tmp_path / "repro.c", "-std=c99", "-pedantic", "-Wvla", "-O0", "-ldl")
