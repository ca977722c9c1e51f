"""Small traces that ask for much memory or work get a result or a named limit."""

import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import Context, Room, limits
from lutrace.formats.errors import TraceError
from lutrace.formats.trace import Offset
from lutrace.replayer.reference import pages
from support import call, load, read_back, replayed, trace_of

RGBA8 = "RGBA", "UNSIGNED_BYTE"
INDICES = "COLOR_INDEX", "UNSIGNED_BYTE"
UNPACK = "PIXEL_UNPACK_BUFFER"
LARGEST = limits.PAYLOAD_BYTES
SIDE = 4096


def in_contexts(count, *calls):
    return [item for number in range(1, count + 1) for item in (Context(number), *(each(number) for each in calls))]


def at(name, *args, **results):
    return lambda context: call(name, *args, context=context, **results)


def buffer(name):
    return (
        call("glBindBuffer", UNPACK, name),
        call("glBufferData", UNPACK, LARGEST, None, "STATIC_DRAW"),
        call("glBufferSubData", UNPACK, LARGEST - 4, 4, b"abcd"),
    )


def textures(count, *calls):
    return [each for name in range(1, count + 1) for each in (call("glBindTexture", "TEXTURE_2D", name), *calls)]


def image(side, internal, layout, data):
    return call("glTexImage2D", "TEXTURE_2D", 0, internal, side, side, 0, *layout, data)


def listed(name, *calls):
    return [call("glNewList", name, "COMPILE"), *calls, call("glEndList")]


HISTOGRAM = at("glHistogram", "HISTOGRAM", 1 << 16, "RGBA", 0)
CHEAP = {
    "buffers": [each for name in range(1, 41) for each in buffer(name)],
    "textures from one buffer": [*buffer(1), *textures(40, image(SIDE, "RGBA", RGBA8, Offset(0)))],
    "histograms": in_contexts(100, HISTOGRAM),
    "indices without data": textures(40, image(SIDE, "COLOR_INDEX8_EXT", INDICES, None)),
    "counted pixels without data": [
        *(HISTOGRAM(1), call("glEnable", "HISTOGRAM"), call("glMatrixMode", "COLOR"), call("glScalef", 2.0, 1.0, 1.0)),
        image(SIDE, "RGBA", RGBA8, b""),
    ],
}


@pytest.mark.parametrize("name", CHEAP)
def test_what_has_no_data_takes_no_memory(name):
    tracemalloc.start()
    try:
        report = lutrace.check(trace_of(*CHEAP[name], Context(1), call("glIsEnabled", "COLOR_TABLE")), "reference")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert report.differences == []
    assert peak < 48 * limits.MIB


def test_pixels_without_data_are_all_counted():
    counting = call("glHistogram", "HISTOGRAM", 1, "ALPHA", 1), call("glEnable", "HISTOGRAM")
    counts = call("glGetHistogram", "HISTOGRAM", 0, "ALPHA", "UNSIGNED_BYTE", Room(1))
    assert replayed(*counting, call("glDrawPixels", 5, 3, *RGBA8, b""), counts)[-1].out == bytes([15])


def test_a_load_has_the_bytes_that_the_buffer_had_then():
    size, start = 1 << 16, LARGEST - (1 << 16)
    later = call("glBufferSubData", UNPACK, LARGEST - 4, 4, b"wxyz")
    out = replayed(*buffer(1), load(Offset(start), width=size // 4), later, read_back(size))[-1].out
    assert out == bytes(size - 4) + b"abcd"


PLACES = st.sampled_from([0, 1, 65535, 65536, 65537, 131072, 140000, 150000])
SPANS = st.tuples(PLACES, PLACES).map(sorted)


@given(st.lists(st.tuples(SPANS, st.sampled_from([None, 0, 1, 2]))), SPANS, SPANS)
def test_pages_hold_what_a_bytearray_would(writes, outer, inner):
    sparse, plain = pages.Pages(150000), bytearray(150000)
    for (start, stop), value in writes:
        plain[start:stop] = data = bytes([value or 0]) * (stop - start)
        if value is None:
            sparse.clear(start, stop)
        else:
            sparse.write(start, data)
    assert bytes(sparse) == plain
    for (start, stop), _ in writes:
        assert sparse[start:stop] == bytes(sparse.part(start, stop)) == plain[start:stop]
    assert sparse.part(*outer)[slice(*inner)] == plain[slice(*outer)][slice(*inner)]


DOT = call("glTexSubImage2D", "TEXTURE_2D", 0, 0, 0, 1, 1, *INDICES, b"\1")
GREEDY = {
    "histograms": in_contexts(8, HISTOGRAM, at("glEnable", "HISTOGRAM"), at("glDrawPixels", 1, 1, *RGBA8, bytes(4))),
    "textures": [
        load(bytes(4), target="SHARED_TEXTURE_PALETTE_EXT"),
        call("glEnable", "SHARED_TEXTURE_PALETTE_EXT"),
        *textures(8, image(512, "COLOR_INDEX8_EXT", INDICES, None), DOT),
    ],
    "pixel maps": in_contexts(8, at("glPixelMapfv", "PIXEL_MAP_R_TO_R", 1 << 16, ())),
    "stacks": in_contexts(
        8, at("glActiveTexture", 0x84C0 + 31), *[at("glPushAttrib", 0xFFFFFFFF, error="NO_ERROR")] * 64
    ),
}


@pytest.mark.parametrize("name", GREEDY)
def test_memory_is_bounded_in_all(monkeypatch, name):
    monkeypatch.setattr(limits, "HELD_BYTES", 2 * limits.MIB)
    with pytest.raises(TraceError, match=r"more than the limit of [\d,]+ bytes in all"):
        lutrace.check(trace_of(*GREEDY[name]), "reference")


def test_memory_that_is_freed_or_that_has_data_behind_it_is_free(monkeypatch):
    monkeypatch.setattr(limits, "HELD_BYTES", 2 * limits.MIB)
    again = [load(bytes(4), target="TEXTURE_2D"), *[image(256, "COLOR_INDEX8_EXT", INDICES, None), DOT] * 20]
    with_data = textures(
        20, image(256, "COLOR_INDEX8_EXT", INDICES, bytes(1 << 16)), load(bytes(4), target="TEXTURE_2D")
    )
    assert lutrace.check(trace_of(*again, *with_data), "reference").ok


def test_list_work_is_bounded_in_all(monkeypatch):
    monkeypatch.setattr(limits, "REPEATED_COMMANDS", 20_000)
    doubling = [each for name in range(2, 14) for each in listed(name, *[call("glCallList", name - 1)] * 2)]
    calls = [*listed(1, call("glDisable", "COLOR_TABLE")), *doubling]
    assert len(replayed(*calls, call("glCallList", 13))) == len(calls) + 1
    with pytest.raises(TraceError, match="repeat more than the limit of 20,000 commands in all"):
        replayed(*calls, *[call("glCallList", 13)] * 100)


def test_a_scene_of_instances_may_be_drawn_any_number_of_times(monkeypatch):
    monkeypatch.setattr(limits, "REPEATED_COMMANDS", 0)
    scene = [*listed(1, load(b"abcd"), call("glEnable", "COLOR_TABLE")), *listed(2, *[call("glCallList", 1)] * 400)]
    text = call("glCallLists", 400, "UNSIGNED_INT", (1,) * 400)
    assert replayed(*scene, *[call("glCallList", 2), text] * 10, read_back(4))[-1].out == b"abcd"


BLANK = {
    "room": [read_back(4096)],
    "image": [call("glDrawPixels", 32, 32, *RGBA8, b"")],
    "pack buffer": [
        call("glBindBuffer", "PIXEL_PACK_BUFFER", 1),
        call("glBufferData", "PIXEL_PACK_BUFFER", 4096, None, "STREAM_READ"),
        call("glReadPixels", 0, 0, 32, 32, *RGBA8, Offset(0)),
    ],
}


@pytest.mark.parametrize("name", BLANK)
def test_output_without_data_is_bounded_in_all(monkeypatch, name):
    monkeypatch.setattr(limits, "FREE_BLANK_BYTES", 1024)
    monkeypatch.setattr(limits, "BLANK_BYTES", 10_000)
    with_data = [load(bytes(4096)), read_back(4096), read_back(5000)]
    assert replayed(*with_data * 3)[-1].out == bytes(4096) + b"\xa5" * 904
    with pytest.raises(TraceError, match="over the limit of 10,000 bytes in all"):
        replayed(*BLANK[name] * 3)


@pytest.mark.parametrize("mode", ["REDUCE", "REPLICATE_BORDER", "CONSTANT_BORDER"])
def test_an_image_without_data_goes_through_the_stages_as_zeros_would(mode):
    stages = [
        call("glPixelTransferf", "RED_BIAS", 0.25),
        call("glConvolutionFilter2D", "CONVOLUTION_2D", "RGBA", 3, 2, *RGBA8, bytes(range(100, 124))),
        call("glConvolutionParameteri", "CONVOLUTION_2D", "CONVOLUTION_BORDER_MODE", mode),
        *(call("glEnable", "CONVOLUTION_2D"), call("glMatrixMode", "COLOR"), call("glRotatef", 30.0, 0.0, 0.0, 1.0)),
    ]
    without, zeros = replayed(*stages, *(call("glDrawPixels", 5, 4, *RGBA8, data) for data in (b"", bytes(80))))[-2:]
    assert any(zeros.out)
    assert without.out == zeros.out
