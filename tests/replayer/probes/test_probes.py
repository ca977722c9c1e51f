"""Probes read back what has changed in content, and nothing twice."""

import random
from collections import Counter

import pytest

import lutrace
from lutrace.formats import batches, fast_paths
from lutrace.replayer.probes import probed
from support import call, load, replayed, trace_of
from support.irregular import either_way, irregular_calls

SHARED = "SHARED_TEXTURE_PALETTE_EXT"
READS = ("glGetColorTable", "glGetColorTableEXT", "glGetColorTableSGI", "glGetTexImage")


def texture(name, indices=b"\0\1\1\0"):
    image = "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 4, 1, 0, "COLOR_INDEX", "UNSIGNED_BYTE", indices
    return [call("glBindTexture", "TEXTURE_2D", name), call("glTexImage2D", *image)]


def probes(*calls):
    return [each for each in replayed(*calls, probe=True) if each.added == "probe" and each.name in READS]


def test_loading_the_same_entries_again_is_not_probed():
    calls = [load(entry) for entry in (b"aaaa", b"aaaa", b"bbbb", b"bbbb", b"aaaa")]
    assert [each.out for each in probes(*calls)] == [b"aaaa", b"bbbb", b"aaaa"]


@pytest.mark.parametrize(
    "again",
    [
        [load(b"abcd"[::-1], format="ABGR_EXT")],
        [call("glPixelTransferf", "RED_SCALE", 0.5), load(b"abcd")],
        [load(b"abcd" * 3)],
    ],
)
def test_the_same_entries_are_probed_again_after_another_way_of_loading_or_a_failure(again):
    assert [each.out for each in probes(load(b"abcd"), *again)] == [b"abcd"] * 2


@pytest.mark.parametrize(("switch", "images"), [("1", 5 * 2), ("0", 5 * 41)])
def test_each_image_is_read_once_through_each_palette(monkeypatch, switch, images):
    monkeypatch.setenv(fast_paths.VARIABLE, switch)
    calls = [each for name in range(1, 6) for each in texture(name)]
    calls += [load(b"abcdefgh", target=SHARED), call("glEnable", SHARED)]
    for palette in (b"ABCDEFGH", b"abcdefgh") * 10:
        calls += [load(palette, target=SHARED), call("glDisable", SHARED), call("glEnable", SHARED)]
    assert Counter(each.name for each in probes(*calls))["glGetTexImage"] == images


def test_only_new_indices_are_read_again():
    calls = [*texture(1), load(b"abcdefgh", target="TEXTURE_2D"), *texture(1, bytes(4)), *texture(1, bytes(4))]
    assert [each.out for each in probes(*calls) if each.name == "glGetTexImage"] == [b"abcdefghefghabcd", b"abcd" * 4]


@pytest.mark.parametrize("seed", range(4))
def test_probes_see_every_result_that_probing_after_each_change_sees(seed):
    calls = [each.with_bytes(lambda data: data[:1] * len(data)) for each in irregular_calls(seed, 200)]
    assert either_way(lambda: {(each.name, each.args, each.out) for each in probes(*calls, *calls)})


@pytest.mark.parametrize("seed", range(16))
def test_batches_get_the_probes_that_single_calls_get(monkeypatch, seed):
    calls = [each for name in range(3) for each in texture(name)]
    calls += [each.with_bytes(lambda data: bytes([sum(data) % 3]) * len(data)) for each in irregular_calls(seed)]
    in_batches = list(map(repr, probed(trace_of(*calls)).calls()))
    monkeypatch.setattr(batches, "FEWEST_CALLS", len(calls) + 1)
    assert in_batches == list(map(repr, probed(trace_of(*calls)).calls()))


def test_a_faulty_driver_is_found_out_at_the_same_call(faulty_driver):
    dice = random.Random(0)
    trace = trace_of(*(load(dice.choice([b"abad", b"efeh"])) for _ in range(100)), load(b"abcd"), load(b"abcd"))

    def first_difference():
        difference = lutrace.check(trace, f"osmesa:{faulty_driver}").differences[0]
        return difference.message, difference.cause

    assert "probe after call 100 " in either_way(first_difference)[0]


def atlas(updates, side=512):
    image = "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", side, side, 0, "COLOR_INDEX", "UNSIGNED_BYTE", bytes(side * side)
    calls = [
        call("glBindTexture", "TEXTURE_2D", 1),
        call("glTexImage2D", *image),
        load(b"abcdefgh", target="TEXTURE_2D"),
    ]
    place = ("TEXTURE_2D", 0), (4, 1, "COLOR_INDEX", "UNSIGNED_BYTE", b"\1" * 4)
    return calls + [call("glTexSubImage2D", *place[0], 0, row, *place[1]) for row in range(updates)]


def test_small_updates_of_a_large_image_are_read_back_together_and_none_is_missed():
    images = [each.out for each in probes(*atlas(200)) if each.name == "glGetTexImage"]
    assert [image.count(b"efgh") // 4 for image in images] == [*range(17), 80, 144, 200]


def test_each_update_of_a_small_image_is_read_back():
    assert Counter(each.name for each in probes(*atlas(64, side=64)))["glGetTexImage"] == 65


def test_the_last_updates_are_read_back_from_a_texture_that_is_no_longer_bound():
    *_, last = probes(*atlas(20), *texture(2), load(b"ABCDEFGH", target="TEXTURE_2D"))
    assert last.out.count(b"efgh") == 4 * 20


def test_a_palette_that_comes_again_between_small_updates_does_not_have_the_image_read_again():
    calls = atlas(60)
    for place in range(len(calls), 20, -1):
        calls.insert(place, load((b"abcdefgh", b"ABCDEFGH")[place % 2], target="TEXTURE_2D"))
    assert Counter(each.name for each in probes(*calls))["glGetTexImage"] == 17 + 1 + 1


def test_a_new_image_is_read_back_although_updates_of_the_old_one_were_not():
    *_, last = probes(*atlas(20), *texture(1)[1:], load(b"abcd"))[:-1]
    assert last.out == b"abcdefghefghabcd"
