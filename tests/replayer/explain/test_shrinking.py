import random
from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import LutraceError
from lutrace.replayer.explain.shrinking import shrink
from support import BAD_ACCESS, TRACES, call, load, read_back, replayed, trace_of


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


@pytest.mark.slow
def test_a_crash_shrinks_to_its_call(faulty_driver):
    shrunk = shrink(trace_of(load(bytes(4)), load(b"boom" * 4)), f"osmesa:{faulty_driver}")
    assert list(shrunk.trace.calls()) == [load(b"boom", crash=BAD_ACCESS)]


def test_without_a_difference_there_is_nothing_to_shrink():
    with pytest.raises(LutraceError, match="no difference"):
        shrink(TRACES / "sgi-sample" / "sub-table.lutrace")
