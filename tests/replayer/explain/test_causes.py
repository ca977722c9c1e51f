"""Each cause is named where a driver shows it, and not where something else went wrong."""

import functools
from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Context, Driver, Header, Room, Trace
from lutrace.replayer.reference.deviations import CATALOG
from lutrace.replayer.reports import html, plain
from support import TRACES, call, load, read_back, trace_of

ENTRIES = "10203040" + "50607080"
RGBA8 = "RGBA", "UNSIGNED_BYTE"
BAD_LENGTH = "X error BadLength"
SCALE = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_SCALE", (0.5, 0.5, 0.5, 0.5))
BIAS = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_BIAS", (0.2, 0.2, 0.2, 0.2))
HALF_RED = call("glPixelTransferf", "RED_SCALE", 0.5)


def got(out, *args, **rest):
    return read_back(len(out) // 2, *args, error=0, out=bytes.fromhex(out), **rest)


def parameter(suffix, pname, values, target="COLOR_TABLE"):
    return call(f"glColorTableParameter{suffix}", target, f"COLOR_TABLE_{pname}", values)


def answered(suffix, pname, *out, target="COLOR_TABLE", **rest):
    return call(
        f"glGetColorTableParameter{suffix}", target, f"COLOR_TABLE_{pname}", Room(len(out)), error=0, out=out, **rest
    )


def listed(*calls):
    return [call("glNewList", 1, "COMPILE"), *calls, call("glEndList")]


def copy(target="COLOR_TABLE", **rest):
    return call("glCopyColorTable", target, "RGBA", 0, 0, 2, source=bytes.fromhex(ENTRIES), **rest)


def store(side, **modes):
    return [call("glPixelStorei", f"{side}_{mode}", value) for mode, value in modes.items()]


# Results written out as a driver with the deviation would give them. The others come from real recordings.
WRITTEN = {
    "negates-texture-lookups": [
        load("10203040", target="TEXTURE_COLOR_TABLE_SGI"),
        call("glEnable", "TEXTURE_COLOR_TABLE_SGI"),
        call("glTexImage2D", "TEXTURE_2D", 0, "RGBA8", 1, 1, 0, *RGBA8, b"abcd"),
        call(
            "lutraceDrawTexels",
            0,
            "TEXTURE_2D",
            0,
            "NEAREST",
            0,
            "REPLACE",
            1,
            (0,),
            error=0,
            out=bytes.fromhex("f0e0d0c0"),
        ),
    ],
    "ignores-unpack-swap-bytes": [
        *store("UNPACK", SWAP_BYTES=1),
        load("00ff", width=1, format="RED", type="UNSIGNED_SHORT"),
        got("fe", "RED"),
    ],
    "ignores-pack-swap-bytes": [
        *store("PACK", SWAP_BYTES=1),
        load("10203040"),
        got("40302010", "RGBA", "UNSIGNED_INT_8_8_8_8"),
    ],
    "ignores-unpack-row-length": [
        *store("UNPACK", ROW_LENGTH=2, SKIP_ROWS=1),
        load(ENTRIES + "90a0b0c0", width=1),
        got("50607080"),
    ],
    "ignores-pack-row-length": [
        *store("PACK", ROW_LENGTH=2, SKIP_ROWS=1),
        load("10203040"),
        got("a5a5a5a510203040a5a5a5a5"),
    ],
    "ignores-unpack-alignment": [
        *store("UNPACK", SKIP_ROWS=1),
        load(ENTRIES, width=1, format="RGB"),
        got("405060", "RGB"),
    ],
    "ignores-pack-alignment": [*store("PACK", SKIP_ROWS=1), load("10203040"), got("a5a5a5102030a5", "RGB")],
    "ignores-bias": [SCALE, BIAS, load("10203040"), got("08101820")],
    "ignores-scale": [SCALE, BIAS, load("10203040"), got("43536373")],
    "ignores-scale-and-bias": [SCALE, BIAS, load("10203040"), got("10203040")],
    "transfer-on-table-load": [HALF_RED, load("10203040"), got("08203040")],
    "no-transfer-on-palette-load": [
        HALF_RED,
        load("10203040", target="TEXTURE_2D"),
        got("10203040", target="TEXTURE_2D"),
    ],
    "swaps-red-and-blue": [load(ENTRIES), got("3020104070605080")],
    "drops-alpha": [load(ENTRIES), got("102030ff506070ff")],
    "zeroes-alpha": [load(ENTRIES), got("1020300050607000")],
    "ignores-enabled-table": [
        load(ENTRIES),
        call("glEnable", "COLOR_TABLE"),
        call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"abcd", error=0, out=b"abcd"),
    ],
    "accepts-any-width": [load(bytes(12), error=0)],
    "runs-after-begin": [call("glBegin", "POINTS"), load(ENTRIES), call("glEnd", error=0)],
    "skips-unpack-images": [*store("UNPACK", SKIP_IMAGES=1), load(ENTRIES, width=1), got("50607080")],
    "skips-pack-images": [*store("PACK", SKIP_IMAGES=1, IMAGE_HEIGHT=2), load("10203040"), got("a5" * 8 + "10203040")],
    "swaps-copied-bytes": [*store("UNPACK", SWAP_BYTES=1), copy(), got("00" * 8)],
    "signed-bgra-is-abgr": [load(ENTRIES), got("2018100840383028", "BGRA", "BYTE")],
    "low-blue-in-233-rev": [load("0000ffff" + "ff00ffff"), got("6067", "RGB", "UNSIGNED_BYTE_2_3_3_REV")],
    "unswapped-packed-types": [
        *store("PACK", SWAP_BYTES=1),
        load("00ff00ff", width=1, format="LUMINANCE_ALPHA", type="UNSIGNED_SHORT"),
        got("ff00", "RED", "UNSIGNED_SHORT"),
        load("10203040"),
        got("40302010", "RGBA", "UNSIGNED_INT_8_8_8_8"),
    ],
    "copies-into-palette": [copy("TEXTURE_2D", error=0)],
    "unloaded-format-is-zero": [answered("iv", "FORMAT", 0, target="TEXTURE_2D")],
    "one-integer": [parameter("iv", "SCALE", (2, 3, 4, 5)), answered("fv", "SCALE", 2.0, 1e30, 0.0, 7.5)],
    "one-value-in-lists": [*listed(SCALE), call("glCallList", 1), answered("fv", "SCALE", 0.5, 0.0, 0.0, 0.0)],
    "truncates-integer-query": [
        parameter("fv", "SCALE", (0.75, 1.25, -1.75, 2.75)),
        answered("iv", "SCALE", 0, 1, -1, 2),
    ],
    "garbles-post-matrix-query": [
        parameter("fv", "SCALE", (2.0, 3.0, 4.0, 5.0), "POST_COLOR_MATRIX_COLOR_TABLE"),
        answered("iv", "BIAS", 2, 3, 4, 5, target="POST_COLOR_MATRIX_COLOR_TABLE"),
    ],
    "listed-copy-is-sub-table": [
        *listed(copy()),
        call("glCallList", 1),
        call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), error=0, out=(0,)),
    ],
    "pop-keeps-shared-palette": [
        call("glPushAttrib", "ENABLE_BIT"),
        call("glEnable", "SHARED_TEXTURE_PALETTE_EXT"),
        call("glPopAttrib"),
        call("glIsEnabled", "SHARED_TEXTURE_PALETTE_EXT", error=0, ret=1),
    ],
    "shares-default-textures": [
        load("01020304" * 2, target="TEXTURE_2D"),
        Context(2, shares=1),
        load(ENTRIES, target="TEXTURE_2D", context=2),
        got(ENTRIES, target="TEXTURE_2D"),
    ],
    "crashes-on-unloaded-table": [call("glColorSubTable", "COLOR_TABLE", 0, 1, *RGBA8, b"abcd", crash="SIGABRT")],
    "crashes-on-negative-load": [load(ENTRIES, width=-1, crash=BAD_LENGTH)],
    "crashes-on-unknown-layout": [load(ENTRIES, format="LIGHTING", crash=BAD_LENGTH)],
    "crashes-on-proxy-sub-table": [
        call("glColorSubTable", "PROXY_COLOR_TABLE", 0, 1, *RGBA8, b"abcd", crash=BAD_LENGTH)
    ],
}


@functools.cache
def recorded():
    """For each deviation, the first context of a real recording in which it alone is named."""
    found = {}
    for path in sorted(TRACES.glob("*/*.lutrace")):
        trace = lutrace.read(path)
        calls = list(trace.calls())
        for difference in lutrace.check(trace).differences:
            if len(difference.deviations) == 1:
                own = [
                    replace(each, context=1)
                    for each in calls[: difference.index + 1]
                    if each.context == difference.context
                ]
                found.setdefault(difference.deviations[0], (trace.header, own))
    return found


def case(name):
    return (Header(), WRITTEN[name]) if name in WRITTEN else recorded()[name]


def named_at_last(header, calls):
    report = lutrace.check(trace_of(*calls, header=header))
    last = sum(not isinstance(each, Context) for each in calls) - 1
    return [each.deviations for each in report.differences if each.index == last]


@pytest.mark.parametrize("name", CATALOG)
def test_it_is_named(name):
    assert named_at_last(*case(name)) == [(name,)]


@pytest.mark.parametrize("name", CATALOG)
def test_it_is_not_named_for_another_wrong_result_of_the_same_call(name):
    header, (*before, last) = case(name)
    if name == "wrong-error-from-list":  # which covers any error, but only one from a list
        before, other = [], load(bytes(12), error="STACK_OVERFLOW")
    elif last.out is None or name == "unchecked-read-back":
        other = last.answered(error=0x0503)
    elif isinstance(last.out, bytes):
        other = last.answered(last.error, bytes((37 * at + 0xC7) % 256 for at in range(len(last.out))))
    else:
        other = last.answered(last.error, (-3,))
    assert named_at_last(header, [*before, other]) == [()]


@pytest.mark.parametrize(("type", "out"), [("UNSIGNED_BYTE", "20"), ("BYTE", "90"), ("INT", "00000080")])
def test_a_luminance_that_overflows_its_integer_is_unclamped(type, out):
    assert named_at_last(Header(), [load("506070ff"), got(out, "LUMINANCE", type)]) == [("unclamped-luminance",)]


def test_a_second_fault_in_one_table_keeps_its_own_cause():
    drawn = call("glDrawPixels", 1, 1, *RGBA8, b"\0\xff\xff\xff", error=0, out=b"\x10\x10\x10\xff")
    calls = load(ENTRIES, "LUMINANCE"), got("101010ff505050ff"), call("glEnable", "COLOR_TABLE"), drawn
    report = lutrace.check(trace_of(*calls))
    (root,) = report.differences
    assert [each.deviations for each in (root, *root.consequences)] == [("spreads-luminance",), ("looks-up-by-red",)]
    for text in ("\n".join(plain.body_lines(report)), html.render([report])):
        assert "cause: the driver looks up luminance and intensity tables by red alone" in text


def test_deviations_combine():
    (difference,) = lutrace.check(
        trace_of(*store("UNPACK", SKIP_PIXELS=1), load(ENTRIES, width=1), got("30201040"))
    ).differences
    assert difference.cause == "the driver ignores GL_UNPACK_SKIP_PIXELS, and swaps red and blue"


def test_a_cause_that_other_results_contradict_is_not_named():
    calls = [load(ENTRIES), got(ENTRIES), load("11223344"), got("33221144")]
    assert named_at_last(Header(), calls) == [()]


def test_labels_and_driver_names_are_no_evidence():
    calls = [Context(1, "the driver ignores GL_UNPACK_SKIP_PIXELS"), load(ENTRIES), got("77" * 8)]
    (difference,) = lutrace.check(Trace(Header(Driver(version="2.0 Mesa 7.0.4")), calls)).differences
    assert difference.cause is None


def test_one_cause_in_one_context_is_reported_once():
    calls = [each for n in range(1, 9) for each in (load(f"{n}0000000"), got(f"0000{n}000"))]
    (root,) = lutrace.check(
        trace_of(*calls, call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1)))
    ).differences
    assert (root.cause, root.consequence_count) == ("the driver swaps red and blue", 7)


def test_a_draw_does_not_take_the_cause_of_a_read_back_of_its_table(mesa7):
    report = lutrace.check(TRACES / "rainbow.lutrace", "mesa-7.6")
    everything = (each for root in report.differences for each in (root, *root.consequences))
    assert {each.deviations for each in everything if each.index == 5 and not each.probe} == {("looks-up-by-red",)}
