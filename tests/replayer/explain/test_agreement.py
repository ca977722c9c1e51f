"""A cause is named only as far as the whole run agrees with it."""

from dataclasses import replace

import numpy as np
import pytest

import lutrace
from lutrace.formats import Header, Trace
from lutrace.replayer.compare.pixels import Leeway
from lutrace.replayer.explain.guesses import CAUSES
from lutrace.replayer.explain.slicing import Slice
from lutrace.replayer.explain.trials import TrialRunner
from lutrace.replayer.reference import Answers
from support import call, load, read_back
from support.random_calls import RandomCalls


def table(seed, width=16):
    return np.random.default_rng(seed).integers(1, 256, (width, 4), np.uint8)


def case(entries, result=None, name="glColorTable", **rest):
    given = entries[:, [2, 1, 0, 3]] if rest.get("format") == "BGRA" else entries
    out = (entries if result is None else result).astype(np.uint8).tobytes()
    target = {"target": rest.get("target", "COLOR_TABLE")}
    return [replace(load(given.tobytes(), error=0, **rest), name=name), read_back(len(out), error=0, out=out, **target)]


def swapped(seed, width=16, **rest):
    return case(table(seed, width), table(seed, width)[:, [2, 1, 0, 3]], **rest)


def checked(*cases):
    """Each case in a context of its own, so that no slice holds another."""
    calls = [replace(call, context=number) for number, calls in enumerate(cases, 1) for call in calls]
    return lutrace.check(Trace(Header(), calls)).differences


@pytest.mark.parametrize(
    ("faulty", "condition"),
    [
        ({"format": "BGRA"}, "only with loads of GL_BGRA"),
        ({"name": "glColorTableSGI"}, "only through glColorTableSGI"),
        ({"target": "TEXTURE_2D"}, "only for GL_TEXTURE_2D"),
        ({"internal": "RGBA8"}, "only with the internal format GL_RGBA8"),
        ({"width": 256}, "only with 256 entries"),
    ],
)
def test_a_cause_of_some_calls_says_which(faulty, condition):
    found = checked(*(swapped(seed, **faulty) for seed in range(3)), *(case(table(seed)) for seed in range(40)))
    assert {(each.cause, each.conditions) for each in found} == {
        (f"the driver swaps red and blue, {condition}", (condition,))
    }


def test_a_cause_from_some_size_on():
    found = checked(*(swapped(0, width) if width > 16 else case(table(0, width)) for width in (4, 8, 16, 32, 64, 128)))
    assert {each.cause for each in found} == {"the driver swaps red and blue, only with 32 entries or more"}


def test_one_result_on_each_side_will_do_if_they_differ_in_one_argument():
    (found,) = checked(swapped(0, format="BGRA"), case(table(1)))
    assert found.cause == "the driver swaps red and blue, only with loads of GL_BGRA"
    (found,) = checked(swapped(0, format="BGRA", internal="RGBA8"), case(table(1)))
    assert (found.cause, found.pattern) == (None, "red and blue are swapped")


def test_a_cause_that_comes_and_goes_is_only_a_pattern():
    found = checked(*(swapped(seed) if seed % 2 else case(table(seed)) for seed in range(10)))
    assert {(each.cause, each.pattern) for each in found} == {(None, "red and blue are swapped")}


@pytest.mark.parametrize("edge", [0, 127, 40])
def test_alpha_of_one_bit_is_not_called_dropped_though_most_tables_are_opaque(edge):
    tables = [table(seed) | np.uint8([0, 0, 0, 128]) for seed in range(30)] + [table(30, 256)]
    tables[-1][7, 3] = 0
    found = checked(*(case(t, np.column_stack([t[:, :3], (t[:, 3] > edge) * 255])) for t in tables))
    pattern = "alpha is either 0 or the maximum" if edge == 40 else "alpha keeps only 1 bit"
    assert {(each.cause, each.pattern) for each in found} == {(None, pattern)}


def test_another_fault_does_not_cost_a_true_cause():
    garbage = [case(table(seed), table(50 + seed)) for seed in range(3)]
    found = checked(*map(swapped, range(3)), *garbage)
    assert [each.cause for each in found] == ["the driver swaps red and blue"] * 3 + [None] * 3


def test_a_contradiction_late_in_a_long_trace_counts():
    sound = [each for seed in range(600) for each in case(table(seed % 7))]
    found = checked([*sound, *swapped(0)], swapped(1))
    assert [each.cause for each in found] == [None, None]


def test_a_deviation_changes_nothing_without_the_calls_that_it_needs():
    runner, tried = TrialRunner(Answers(), Leeway()), set()
    for seed in range(25):
        trace = lutrace.replay(RandomCalls(seed, wildness=0).trace(length=12))
        calls = list(trace.calls())
        piece = Slice(trace.header, [], list(range(len(calls))), calls)
        for name, cause in CAUSES.items():
            if not cause.may_show_in(calls):
                tried.add(name)
                assert runner.wrong_places(piece, (cause,)) == set(), (seed, name)
    assert len(tried) > 35


def test_a_failed_load_of_indices_is_held_against_a_cause_like_any_other():
    changed = [load(bytes(8)), load(table(0).tobytes()[:12], error="INVALID_VALUE"), *case(table(0)[:3])[1:]]
    kept = [case(table(1))[0], load(b"ab", width=2, format="COLOR_INDEX", error="INVALID_ENUM"), case(table(1))[1]]
    (found,) = checked(changed, kept)
    assert found.context == 1
    assert found.cause != "the driver lets a failed call change the table"


def test_a_load_that_the_driver_accepted_is_not_called_a_failed_one():
    (found,) = checked(case(table(0, 6)) + case(table(1, 8)))
    assert "failed-load-changes-table" not in found.deviations
    refused = [load(table(0, 6).tobytes(), error="INVALID_VALUE"), case(table(0, 6))[1]]
    assert [each.deviations for each in checked(refused)] == [("failed-load-changes-table",)]


def test_a_cause_is_not_named_for_an_error_if_the_call_that_it_is_about_went_right():
    refused = load(table(1, 12).tobytes(), error="INVALID_VALUE")
    overlong = call("glColorSubTable", "COLOR_TABLE", 7, 2, "RGBA", "UNSIGNED_BYTE", table(2, 2).tobytes(), error=0)
    loaded, intact = case(table(0, 8), np.vstack([table(0, 8), np.full((8, 4), 0xA5)]))
    (found,) = checked([loaded, refused, call("glGetError", ret="INVALID_VALUE"), intact, overlong])
    assert (found.cause, found.pattern) == (None, "glColorSubTable raises no error where GL_INVALID_VALUE is due")


def test_a_cause_that_predicts_no_values_is_not_named_where_the_table_would_be_wrong_anyway():
    loaded, garbled = case(table(0), table(50))
    failed = load(table(1).tobytes(), width=16, type="UNSIGNED_SHORT_5_6_5", error="INVALID_OPERATION")
    cause = "the driver lets a failed call change the table"
    assert [each.cause for each in checked([loaded, failed, garbled], case(table(2, 32), table(51, 32)))] == [
        cause,
        None,
    ]
    assert [each.cause for each in checked([loaded, failed, garbled], case(table(2), table(51)))] == [None, None]


def skipping(seed, sub_table=None):
    """A driver that ignores the skip gives the first half of each payload. `sub_table` makes entries 4 to 11."""
    whole, part = table(seed, 32), table(seed + 100, 24)
    calls, result = (
        [call("glPixelStorei", "UNPACK_SKIP_PIXELS", 16), load(whole.tobytes(), width=16)],
        whole[:16].copy(),
    )
    if sub_table:
        calls.append(call("glColorSubTable", "COLOR_TABLE", 4, 8, "RGBA", "UNSIGNED_BYTE", part.tobytes()))
        result[4:12] = sub_table(part)
    return [*calls, read_back(64, error=0, out=result.tobytes())]


@pytest.mark.parametrize("garbled", [lambda part: part[:8] * 37, lambda part: np.minimum(part[:8] * 2.0 + 9, 255)])
def test_another_fault_in_the_same_result_puts_no_condition_on_a_cause(garbled):
    found = checked(*map(skipping, range(4)), *(skipping(seed, garbled) for seed in range(3)))
    assert [each.cause for each in found] == ["the driver ignores GL_UNPACK_SKIP_PIXELS"] * 4 + [None] * 3


def test_a_fault_of_one_function_is_one_finding_though_it_spoils_only_a_part_of_some_results():
    found = checked(*map(skipping, range(4)), *(skipping(seed, lambda part: part[16:]) for seed in range(3)))
    assert [each.cause or each.pattern for each in found] == ["glColorTable ignores GL_UNPACK_SKIP_PIXELS"] * 7


def test_a_cause_of_some_calls_gives_way_to_a_pattern_that_covers_more():
    """Ignoring the scale fits the first two results, and no result that has the pattern speaks against it."""
    scale, bias = (
        call("glColorTableParameterfv", "COLOR_TABLE", f"COLOR_TABLE_{name}", (value,) * 4)
        for name, value in (("SCALE", 0.25), ("BIAS", 0.2))
    )

    def with_plain_part(seed, name, added):
        whole, part = table(seed) // 2, table(seed + 100, 8)
        change = call(name, "COLOR_TABLE", 4, 8, "RGBA", "UNSIGNED_BYTE", part.tobytes())
        loaded, read = case(whole, np.vstack([whole[:4] + added, part, whole[12:] + added]))
        return [bias, loaded, change, read] if added else [loaded, scale, change, read]

    found = checked(
        *(with_plain_part(seed, "glColorSubTableEXT", 0) for seed in range(2)),
        *(with_plain_part(seed, "glColorSubTable", 51) for seed in range(4)),
        *([scale, *case(table(seed) & 0xFC, table(seed) // 4)] for seed in range(3)),
    )
    pattern = "the result is as if sub-tables skipped the table's scale and bias"
    assert [(each.cause, each.pattern) for each in found] == [(None, pattern)] * 6
