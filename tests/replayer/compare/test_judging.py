"""check and diff allow what the specification leaves open, and nothing more."""

import struct

import numpy as np
import pytest

import lutrace
from lutrace.formats import Context, Driver, Framebuffer, Header, Offset, Room
from support import call, load, read_back, replayed, trace_of

RGBA8 = "RGBA", "UNSIGNED_BYTE"


def got(out, *args, error=0, **rest):
    return read_back(len(out) // 2, *args, error=error, out=bytes.fromhex(out), **rest)


def query(pname, value, target="COLOR_TABLE"):
    return call("glGetColorTableParameteriv", target, f"COLOR_TABLE_{pname}", Room(1), error=0, out=(value,))


def status(*calls, header=None, **options):
    return lutrace.check(trace_of(*calls, header=header), **options).status


def test_a_message_says_which_entry_and_which_load():
    table = bytearray(b"\xff" * 1024)
    wrong = bytearray(table)
    wrong[23:71:4] = bytes(12)
    calls = [Context(3), load(bytes(table), context=3, error=0), got(wrong.hex(), context=3)]
    (difference,) = lutrace.check(trace_of(*calls)).differences
    assert difference.message == (
        "context 3, call 1 glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE): "
        "entry 5 alpha is 0, expected 255; 12 of 256 entries differ; loaded by call 0"
    )


@pytest.mark.parametrize(("out", "expected"), [("50505050", 0), ("514f5050", 0), ("52505050", 1), ("5050504e", 1)])
def test_rounding_may_go_one_unit_either_way(out, expected):
    assert status(load("50505050"), got(out)) == expected


def test_a_size_that_was_not_reported_may_be_any_finer_one():
    in_ten_bits = [load("79000000", "RGB10"), got(struct.pack("<f", 485 / 1023).hex(), "RED", "FLOAT")]
    assert status(*in_ten_bits) == 0
    assert status(*in_ten_bits, *(query(f"{name}_SIZE", 8) for name in ("RED", "GREEN", "BLUE"))) == 1


def test_exact_and_tolerance_override():
    assert status(load("50505050"), got("51505050"), exact=True) == 1
    assert [status(load("50505050"), got("55505050"), tolerance=steps) for steps in (4, 5)] == [1, 0]
    assert [
        status(load("505050ff", "RGB"), got("505050ff"), **options) for options in ({"tolerance": 0}, {"exact": True})
    ] == [0, 1]


@pytest.mark.parametrize(("alphas", "expected"), [("0000", 0), ("ffff", 0), ("00ff", 1), ("8080", 1)])
def test_absent_alpha_is_0_or_1_throughout(alphas, expected):
    assert status(load(bytes(8), "RGB"), got(alphas, "ALPHA")) == expected


@pytest.mark.parametrize(("luminance", "expected"), [("10", 0), ("60", 0), ("30", 1)])
def test_luminance_is_red_or_the_sum(luminance, expected):
    assert status(load("102030ff"), got(luminance, "LUMINANCE")) == expected


def test_storage_follows_the_request_until_the_driver_says_otherwise():
    coarse = [load("18181818", "RGBA4"), got("11221122")]
    assert status(*coarse) == 0
    assert status(coarse[0], got("00111111")) == 1
    assert status(*coarse, query("RED_SIZE", 8)) == 1
    assert status(load("18181818"), got("11181818"), query("RED_SIZE", 4)) == 0
    fine = [load("3412" * 4, "RGBA16", 1, type="UNSIGNED_SHORT"), got("1212", "RED", "UNSIGNED_SHORT")]
    assert (status(*fine), status(*fine, query("RED_SIZE", 16))) == (0, 1)


@pytest.mark.parametrize(("drawn", "expected"), [(0x10, 0), (0xF0, 0), (0x80, 1)])
def test_a_tie_takes_either_neighbour_and_nothing_between(drawn, expected):
    drawing = call("glDrawPixels", 1, 1, "RED", "FLOAT", struct.pack("<f", 0.5), error=0, out=bytes([drawn, 0, 0, 255]))
    assert status(load("10000000f0000000", "RGB"), call("glEnable", "COLOR_TABLE"), drawing) == expected


def test_any_applicable_error_will_do_and_no_other():
    assert [
        status(load(bytes(12), "BGRA", error=error))
        for error in ("INVALID_ENUM", "INVALID_VALUE", "INVALID_OPERATION", 0)
    ] == [0, 0, 1, 1]


def test_the_largest_table_is_the_drivers_choice_but_must_stay_so():
    large, small = load(bytes(256), error="TABLE_TOO_LARGE"), load(bytes(128), error="TABLE_TOO_LARGE")
    assert status(load("01020304", error=0), large, got("01020304")) == 0
    assert status(small) == 1
    assert status(load(bytes(512), error=0), large) == 1


def test_a_proxy_may_fail_but_then_in_full():
    proxy = load(None, width=1024, target="PROXY_COLOR_TABLE", error=0)
    width, format = query("WIDTH", 0, "PROXY_COLOR_TABLE"), query("FORMAT", 0x1908, "PROXY_COLOR_TABLE")
    assert [status(proxy, width), status(proxy, format), status(proxy, width, format)] == [0, 0, 1]


def test_signed_formulas_go_by_version():
    calls = [load("01", "RGBA16", 1, "RED", "BYTE"), query("RED_SIZE", 16), got("0402", "RED", "UNSIGNED_SHORT")]
    assert [status(*calls, header=Header(Driver(version=version))) for version in ("4.6.0", "2.1", "")] == [0, 1, 0]


def test_the_programs_own_polls_are_the_second_stream():
    failing = load(bytes(12), error="INVALID_VALUE")
    assert status(failing, call("glGetError", ret="INVALID_VALUE"), call("glGetError", ret=0)) == 0
    assert status(failing, call("glGetError", ret=0)) == 1
    assert status(failing, call("glGetError", ret="INVALID_VALUE"), call("glGetError", ret="INVALID_VALUE")) == 1
    several = [failing, load(bytes(4), "BGRA", error="INVALID_ENUM"), call("glGetError", ret="INVALID_ENUM")]
    assert status(*several, call("glGetError", ret="INVALID_VALUE")) == 0


def test_stray_and_missing_writes_show():
    assert (
        "should have left alone, from byte 4"
        in lutrace.check(trace_of(load("01020304"), got("0102030400"))).differences[0].detail
    )
    assert status(load("01020304"), got("a5a5a5a5")) == 1


@pytest.mark.parametrize(
    "undefined",
    [
        load("01", width=1),
        load(struct.pack("<f", float("nan")), width=1, format="RED", type="FLOAT"),
        call("glCopyColorTable", "COLOR_TABLE", "RGBA", 0, 0, 1),
        call("glCopyColorTable", "COLOR_TABLE", "RGBA", 64, 0, 1, source=bytes(4)),
    ],
    ids=["short payload", "NaN", "no source", "outside the window"],
)
def test_what_cannot_be_judged_is_counted_and_never_passed(undefined):
    report = lutrace.check(trace_of(undefined, got("77", "RED"), header=Header(framebuffer=Framebuffer(64, 16))))
    assert (report.differences, report.compared, report.not_judged, report.status) == ([], 0, 1, 2)


def test_a_driver_without_the_extension_is_one_finding():
    calls = [load("01020304", error="INVALID_OPERATION"), got("a5a5a5a5", error="INVALID_OPERATION")] * 50
    failing = trace_of(*calls, header=Header(Driver(extensions=())))
    for report in (lutrace.check(failing), lutrace.diff(lutrace.replay(failing), failing)):
        (finding,) = report.differences
        assert (report.status, finding.kind, finding.consequence_count) == (1, "extension", 0)
        assert "GL_ARB_imaging" in finding.message


def test_consequences_fold_under_their_root():
    calls = [
        load("01020304", error=0),
        load("05060708" * 3, error=0),
        call("glGetError", ret=0),
        got("05060708"),
        got("05060708"),
    ]
    (root,) = lutrace.check(trace_of(*calls)).differences
    assert (root.index, [each.index for each in root.consequences]) == (1, [2, 3, 4])


def test_nothing_compared_is_trouble():
    assert status(load("01020304"), read_back(4)) == 2
    assert status(call("glPixelStorei", "PACK_ALIGNMENT", 1, error=0)) == 2
    assert lutrace.diff(trace_of(load("01020304")), trace_of(load("01020304"))).status == 2


def diff_status(first, second, *before, **options):
    return lutrace.diff(trace_of(*before, got(first)), trace_of(*before, got(second)), **options).status


def test_diff_excuses_only_what_both_may_do():
    loading = load("505050ff", "RGB")
    assert diff_status("50505000", "514f50ff", loading) == 0
    assert diff_status("50505000", "505050ff", loading, exact=True) == 1
    assert diff_status("50505000", "53505000", loading) == 1
    assert diff_status("77777700", "77777700", loading) == 0
    assert [diff_status("50505000", "545050ff", loading, tolerance=steps) for steps in (3, 4)] == [1, 0]
    assert diff_status("50505000", "51505000", loading, tolerance=0) == 1


def test_two_palettes_that_differ_in_one_alpha():
    first, second = (
        trace_of(*replayed(load("01020304" + entry, target="TEXTURE_2D"))) for entry in ("050607ff", "050607fe")
    )
    (difference,) = lutrace.diff(first, second).differences
    assert (difference.kind, difference.index) == ("calls", 0)
    assert "entry 1 alpha is 254, expected 255" in difference.message


@pytest.mark.parametrize(
    ("tail", "symptoms"),
    [([], ["missing"]), ([call("glEnd")], ["missing", "added"]), ([got("01020304")] * 2, ["added"])],
)
def test_traces_of_different_calls_are_said_to_be_so(tail, symptoms):
    report = lutrace.diff(trace_of(load("01020304"), got("01020304")), trace_of(load("01020304"), *tail))
    assert [(each.kind, each.symptom) for each in report.differences] == [("calls", each) for each in symptoms]


def test_threads_may_interleave_and_number_their_contexts_otherwise():
    def thread(value, context):
        return [load(value * 4, context=context), got(value * 4, context=context)]

    (a, b), (c, d) = thread("11", 2), thread("22", 1)
    assert lutrace.diff(trace_of(*thread("11", 1), *thread("22", 2)), trace_of(c, a, d, b)).ok


@pytest.mark.parametrize(("red", "ok"), [(77 / 255, True), (19 / 63, True), (0.32, False)])
def test_a_lookup_may_go_through_finer_storage_than_was_asked_for(red, ok):
    entry = load(np.float32(0.3009).tobytes(), width=1, internal="LUMINANCE6_ALPHA2", format="RED", type="FLOAT")
    result = {"source": b"abcd", "error": 0, "out": np.float32(red).tobytes()}
    read = call("glReadPixels", 0, 0, 1, 1, "RED", "FLOAT", Room(4), **result)
    assert lutrace.check(trace_of(entry, call("glEnable", "COLOR_TABLE"), read)).ok == ok


def test_a_load_that_a_replay_had_to_skip_is_no_difference(faulty_driver):
    calls = load(b"aaaa" * 8), load(Offset(1), width=4), read_back(32)
    report = lutrace.check(trace_of(*calls), f"osmesa:{faulty_driver}", probe=False)
    assert report.differences == []
    assert report.unjudged[-1].reason == "the pointer is an offset, but no buffer is bound"


@pytest.mark.parametrize(("red", "ok"), [("43", True), ("10", False)])
def test_a_scale_that_is_no_number_leaves_the_other_components_their_bias(red, ok):
    scale = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_SCALE", (1.0, float("nan"), 1.0, 1.0))
    bias = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_BIAS", (0.2,) * 4)
    assert (lutrace.check(trace_of(scale, bias, load("10203040"), got(red, "RED"))).differences == []) == ok


@pytest.mark.parametrize(("entries", "ok"), [("01020304" + "62" * 4, True), ("62" * 8, False)])
def test_a_sub_table_reaches_the_table_that_a_skipped_load_left(entries, ok):
    part = call("glColorSubTable", "COLOR_TABLE", 0, 1, *RGBA8, bytes.fromhex("01020304"), error=0)
    calls = load(b"b" * 8), load(Offset(0), width=4), part, query("WIDTH", 2), got(entries)
    assert lutrace.check(trace_of(*calls)).ok == ok
