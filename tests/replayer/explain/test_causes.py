"""Each cause is named where a driver shows it, and not where something else went wrong."""

import functools
from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Context, Driver, Header, Room, Trace
from lutrace.replayer.reference.deviations import CATALOG
from support import TRACES, call, load, read_back, trace_of

ENTRIES = "10203040" + "50607080"
SCALE = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_SCALE", (0.5, 0.5, 0.5, 0.5))
BIAS = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_BIAS", (0.2, 0.2, 0.2, 0.2))
HALF_RED = call("glPixelTransferf", "RED_SCALE", 0.5)


def got(out, *args, **rest):
    return read_back(len(out) // 2, *args, error=0, out=bytes.fromhex(out), **rest)


def store(side, **modes):
    return [call("glPixelStorei", f"{side}_{mode}", value) for mode, value in modes.items()]


# Results written out as a driver with the deviation would give them. The others come from real recordings.
WRITTEN = {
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
    return [each.deviations for each in report.differences if each.index == len(calls) - 1]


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
