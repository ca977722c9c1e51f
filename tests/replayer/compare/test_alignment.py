"""diff of an old version of a program against a new one."""

import random
from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Context, Driver, Header, Room
from lutrace.formats.extensions import is_table_call
from lutrace.replayer.compare.alignment import aligner, sequences
from lutrace.replayer.compare.pairs.sides import Side
from support import call, load, read_back, replayed, trace_of
from support.irregular import either_way, irregular_calls, palette_calls

QUERY = call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1))


def recording(*calls, **options):
    return lutrace.replay(trace_of(*calls), **options)


def told(report):
    return [(each.symptom, each.index, each.second_index, each.consequence_count) for each in report.differences]


def diff(old, new, **options):
    return lutrace.diff(recording(*old, **options), recording(*new, **options))


def frames(numbers):
    """A fade: each frame has a palette of its own, and the same calls besides."""
    return [each for n in numbers for each in (load(n.to_bytes(4) * 2), call("glEnable", "COLOR_TABLE"), read_back(8))]


def test_an_added_query_hides_no_changed_palette():
    old = frames(range(10))
    new = [*old[:2], QUERY, *old[2:]]
    new[16], new[25] = load("0000000500000105"), load("ff00000800000008")
    report = diff(old, new)
    assert told(report) == [("added", 2, 2, 0), ("changed", 15, 16, 1), ("changed", 24, 25, 1)]
    added, changed, _ = report.differences
    assert added.message == (
        "context 1, before call 2 glGetColorTableParameteriv(GL_COLOR_TABLE, GL_COLOR_TABLE_WIDTH): "
        "added in the second trace as its call 2"
    )
    assert changed.detail == "changed in the second trace: entry 1 blue is 1, expected 0; 1 of 2 entries differs"
    assert (changed.consequences[0].index, report.compared) == (17, 30)


def test_a_run_is_one_difference_that_names_its_first_calls():
    (missing,) = diff(frames(range(10)), frames([0, 1, 2, 5, 6, 7, 8, 9])).differences
    assert (missing.symptom, missing.index) == ("missing", 9)
    assert missing.detail.startswith("missing from the second trace, with 5 calls after it: glEnable(GL_COLOR_TABLE), ")
    assert missing.detail.endswith(", ...")


def test_changed_arguments_are_named():
    old, new = [load("01020304"), read_back(4)], [load("01020304" * 2, "RGB"), read_back(8)]
    (changed,) = diff(old, new).differences
    assert changed.detail.split(": ")[1].split("; ") == [
        "internalformat is GL_RGB, expected GL_RGBA",
        "width is 2, expected 1",
        "data has 8 bytes, expected 4",
    ]
    assert [each.detail for each in changed.consequences] == [
        "changed in the second trace: room is <out 8>, expected <out 4>"
    ]


def test_a_larger_output_buffer_alone_is_a_change():
    assert told(diff([load("01020304"), read_back(4)], [load("01020304"), read_back(8)])) == [("changed", 1, 1, 0)]


def test_when_every_palette_has_changed_each_is_held_against_its_old_self():
    old, new = frames(range(50)), frames(range(1000, 1050))
    new.insert(31, read_back(8))
    found = told(diff(old, new))
    assert [(index, second) for symptom, index, second, _ in found if symptom == "changed"] == [
        (3 * n, 3 * n + (n > 10)) for n in range(50)
    ]
    assert len(found) == 51


def test_a_result_goes_under_the_change_that_it_depends_on_and_not_the_latest():
    def program(scale, other):
        scaling = call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_SCALE", (scale,) * 4)
        patch = call("glColorSubTable", "COLOR_TABLE", 0, 1, "RGBA", "UNSIGNED_BYTE", bytes(4))
        return [scaling, load("80" * 8), load(other, target="POST_CONVOLUTION_COLOR_TABLE"), patch, read_back(8)]

    assert told(diff(program(1.0, "01020304"), program(0.5, "05060708"))) == [
        ("changed", 0, 0, 1),
        ("changed", 2, 2, 0),
    ]


@pytest.mark.parametrize("symptom", ["added", "missing"])
def test_results_follow_a_call_that_one_trace_lacks(symptom):
    plain = [load("01020304"), read_back(8)]
    skipping = [plain[0], call("glPixelStorei", "PACK_SKIP_PIXELS", 1), plain[1]]
    (difference,) = (diff(plain, skipping) if symptom == "added" else diff(skipping, plain)).differences
    assert (difference.symptom, difference.consequence_count) == (symptom, 1)


def test_a_drivers_fault_is_not_blamed_on_a_change():
    old = replayed(load("01020304"), read_back(4), load("11223344"), read_back(4))
    new = replayed(QUERY, load("05060708"), read_back(4), load("11223344"), read_back(4))
    new[2], new[4] = replace(new[2], out=bytes.fromhex("77060708")), replace(new[4], out=bytes.fromhex("11227744"))
    report = lutrace.diff(trace_of(*old), trace_of(*new))
    assert [(each.kind, each.index) for each in report.differences] == [
        *(("calls", 0), ("calls", 0), ("output", 1), ("output", 3))
    ]
    assert report.differences[2].detail.startswith("entry 0 red is 119, expected 5")


def test_one_faulty_driver_under_both_versions_is_no_news():
    def swapped(entry):
        result = read_back(4, error=0, out=bytes([entry[2], entry[1], entry[0], entry[3]]))
        return trace_of(load(entry, error=0), result, header=Header(Driver(renderer="acme")))

    assert told(lutrace.diff(swapped(b"abcd"), swapped(b"efgh"))) == [("changed", 0, 0, 1)]


def test_what_both_drivers_may_do_is_not_blamed_on_a_change_either():
    first = replayed(load("505050ff", "RGB"), read_back(4))
    second = [*replayed(QUERY), first[0], replace(first[1], out=bytes.fromhex("515050ff"))]
    assert told(lutrace.diff(trace_of(*first), trace_of(*second))) == [("added", 0, 0, 0)]


def test_probes_come_and_go_with_their_loads():
    report = diff(frames([1, 2, 4]), frames([1, 2, 3, 5]), probe=True)
    assert sorted(each.symptom for each in report.differences) == ["added", "changed"]
    assert not any(each.probe for each in report.differences)


@pytest.mark.parametrize("gap", [30, 3 * aligner.WINDOW])
@pytest.mark.parametrize("symptom", ["added", "missing"])
def test_a_gap_of_any_length_in_a_long_trace(gap, symptom):
    short = frames(range(3000))
    long = [*short[:300], *frames(range(10**6, 10**6 + gap // 3)), *short[300:]]
    long[-3] = load("ffffffff" * 2)
    gone, changed = (diff(short, long) if symptom == "added" else diff(long, short)).differences
    assert (gone.symptom, gone.index, f"with {gap - 1:,} calls after it" in gone.detail) == (symptom, 300, True)
    assert sorted((changed.index, changed.second_index)) == [len(short) - 3, len(long) - 3]


def counting(monkeypatch, owner, name):
    """A list that grows with each call of that function."""
    original, seen = getattr(owner, name), []
    monkeypatch.setattr(owner, name, lambda *args: seen.append(None) or original(*args))
    return seen


@pytest.mark.parametrize("symptom", ["added", "missing"])
def test_a_long_gap_is_passed_in_bulk_and_still_explains_results(monkeypatch, symptom):
    first, last = [load("01020304"), *[QUERY] * 5], [read_back(4), *[QUERY] * 5]
    gap = [load(bytes([n % 251] * 4), target="TEXTURE_2D") for n in range(2000)]
    gap[1000] = call("glColorSubTable", "COLOR_TABLE", 0, 1, "RGBA", "UNSIGNED_BYTE", b"abcd")
    gap[500] = gap[1000]
    traces = [trace_of(*replayed(*calls)) for calls in ([*first, *last], [*first, *gap, *last])]
    singly = counting(monkeypatch, Side, "next_call")
    (difference,) = lutrace.diff(*traces[:: 1 if symptom == "added" else -1]).differences
    assert (difference.symptom, difference.consequence_count, len(singly) < 100) == (symptom, 1, True)


def test_a_call_that_waits_in_one_context_does_not_slow_another(monkeypatch):
    other, busy = replace(QUERY, context=2), [Context(1), *palette_calls(2000), Context(2)]
    traces = [lutrace.replay(trace_of(Context(2), *[other] * count, *busy, other)) for count in (1, 2)]
    singly = counting(monkeypatch, Side, "next_call")
    assert (len(lutrace.diff(*traces).differences), len(singly) < 200) == (1, True)


def test_a_small_edit_starts_no_search_for_a_long_gap(monkeypatch):
    old = frames(range(aligner.WINDOW // 2))
    searches = counting(monkeypatch, sequences, "anchor")
    assert (told(diff(old, [*old[:7], QUERY, *old[7:]])), searches) == ([("added", 7, 7, 0)], [])


def test_frames_that_repeat_exactly():
    old = frames([1, 2] * 2000)
    new = [*old[:7], *[QUERY] * 6, *old[7:9000], QUERY, *old[9000:]]
    assert told(diff(old, new)) == [("added", 7, 7, 0), ("added", 9000, 9006, 0)]


@pytest.mark.parametrize("longer", [0, 1])
def test_a_long_tail_is_counted_in_full(longer):
    calls = palette_calls(3000)
    programs = [calls[:100], calls[:100]]
    programs[longer] = calls
    (tail,) = diff(*programs).differences
    assert (tail.index, "with 2,899 calls after it" in tail.detail) == (100, True)


def test_a_context_more_renumbers_the_others():
    old = frames(range(200))
    new = [QUERY, Context(2), *(replace(each, context=2) for each in frames([*range(199), 777]))]
    report = diff(old, new)
    assert [(each.symptom, each.second_index) for each in report.differences] == [("added", 0), ("changed", 598)]


def test_threads_are_aligned_each_by_itself():
    def interleaved(seed, first, second):
        queues, dice = [list(first), [replace(each, context=2) for each in second]], random.Random(seed)
        return [dice.choice([queue for queue in queues if queue]).pop(0) for _ in range(len(first) + len(second))]

    a, b = frames(range(100)), frames(range(500, 600))
    report = diff(interleaved(1, a, b), interleaved(2, [*a[:30], QUERY, *a[30:]], b[:60] + b[63:]))
    assert sorted((each.context, each.symptom) for each in report.differences) == [(1, "added"), (2, "missing")]


@pytest.mark.parametrize("seed", range(8))
def test_random_edits_are_found_alike_with_and_without_the_fast_paths(seed):
    dice, old = random.Random(seed), irregular_calls(seed, 400)
    new = list(old)
    for _ in range(4):
        at = dice.randrange(len(new))
        new[at : at + dice.randrange(3)] = [call("glEnable", "MINMAX"), call("glDisable", "MINMAX")] * dice.randrange(3)
    first, second = trace_of(*replayed(*old)), trace_of(*replayed(*new))

    def compared():
        report = lutrace.diff(first, second)
        return (
            [(each.message, each.consequence_count) for each in report.differences],
            report.compared,
            report.table_calls,
        )

    messages, _, calls = either_way(compared)
    assert 0 < len(messages) <= 10
    assert all(" the second trace" in message for message, _ in messages)
    assert calls == sum(map(is_table_call, old))
