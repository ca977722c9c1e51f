"""diff --ignore-timing: the states that two runs went through."""

import random
from itertools import accumulate

import pytest

import lutrace
from lutrace.formats import Header, Offset
from lutrace.formats.landmarks import with_landmarks
from support import call, load, read_back, trace_of
from support.textures import SHARED, bind, indices, palette, use


def in_frames(frames, uses=False):
    calls = [each for frame in frames for each in frame]
    return with_landmarks(trace_of(*calls, header=Header(uses=uses)), accumulate(map(len, frames)))


def found(first, second, **options):
    report = lutrace.diff(in_frames(first, **options), in_frames(second, **options), ignore_timing=True)
    assert not report.trouble
    return [(each.call, each.symptom) for each in report.differences]


def picture(number):
    return bytes((3 * number + at) % 200 for at in range(64))


def movie(numbers, picture=picture):
    """Every tenth picture has a new palette."""
    frames, colors = [[call("glEnable", SHARED)]], None
    for number in numbers:
        loads = [palette(number // 10, 256, SHARED)] * (number // 10 != colors)
        frames.append([*loads, indices(picture(number))])
        colors = number // 10
    return frames


def by_the_clock(seed, dropped=0.0):
    chance = random.Random(seed)
    return [number for number in range(50) if chance.random() >= dropped for _ in range(chance.randint(1, 4))]


@pytest.mark.parametrize("dropped", [0, 0.3])
@pytest.mark.parametrize("seed", range(5))
def test_repeated_and_dropped_frames_pass(seed, dropped):
    assert found(movie(by_the_clock(seed, dropped)), movie(by_the_clock(seed + 10, dropped))) == []


def test_a_pass_says_how_many_frames_were_dropped():
    report = lutrace.diff(in_frames(movie(range(9))), in_frames(movie([0, 1, 2, 5, 6, 7, 8])), ignore_timing=True)
    assert (report.ok, report.notes) == (True, ["frames that one run has dropped, and so were not compared: 2 images"])


def test_plain_diff_names_the_flag_only_if_that_would_pass():
    def notes(second):
        report = lutrace.diff(*(lutrace.replay(in_frames(each)) for each in (movie(by_the_clock(0)), second)))
        assert report.status == 1
        return " ".join(report.notes)

    assert "--ignore-timing" in notes(movie(by_the_clock(1)))
    assert "--ignore-timing" not in notes(movie(by_the_clock(1)[:40]))


@pytest.mark.parametrize("dropped", [0, 0.3])
def test_one_changed_entry_is_one_difference_that_names_it(dropped):
    second = movie(by_the_clock(1, dropped))
    frame = [frame for frame in second if len(frame) == 2][2]
    data = bytearray(frame[0].args[-1])
    data[4 * 103 + 1] ^= 1
    frame[0] = load(bytes(data), target=SHARED)
    first = in_frames(movie(by_the_clock(0, dropped)))
    (difference,) = lutrace.diff(first, in_frames(second), ignore_timing=True).differences
    assert "entry 103 green" in difference.message


def one_index_off(data):
    return bytes([data[0] ^ 1]) + data[1:]


@pytest.mark.parametrize("change", [one_index_off, lambda data: data[::-1], lambda data: bytes(64)])
def test_changed_indices_fail(change):
    def changed(number):
        return change(picture(number)) if number == 17 else picture(number)

    assert found(movie(by_the_clock(0)), movie(by_the_clock(1), changed)) == [("glTexImage2D", "changed")]


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("change", [one_index_off, lambda data: bytes(255 - each for each in data)])
def test_changed_indices_in_one_of_several_repeats_fail(place, change):
    numbers = [number for number in range(9) for _ in range(3)]
    second = movie(numbers)
    second[1 + 3 * 4 + place] = [indices(change(picture(4)))]
    assert found(movie(numbers), second) == [("glTexImage2D", "added")]


def test_a_palette_that_one_run_never_loads_fails():
    without = [number for number in range(50) if number // 10 != 2]
    assert found(movie(range(50)), movie(without)) == [("glColorTable", "missing")]
    assert found(movie(without), movie(range(50))) == [("glColorTable", "added")]


def test_a_movie_that_freezes_fails():
    assert ("glTexImage2D", "missing") in found(movie(range(10)), movie([0] * 10))


def test_textures_with_no_image_in_common_pair_in_the_order_of_their_first_ones():
    def textures(first):
        return in_frames([[bind(name), indices(picture(name))] for name in range(first, first + 12)])

    report = lutrace.diff(textures(1), textures(21), ignore_timing=True)
    assert [(each.index, each.second_index) for each in report.differences] == [(at, at) for at in range(1, 24, 2)]


def test_an_image_that_a_texture_keeps_is_no_frame():
    first = [[bind(1), palette(), indices(picture(0)), bind(2), palette(), indices(picture(1))]]
    assert found(first, [first[0][:3]]) == [("glTexImage2D", "missing")]


def palettes(*seeds):
    return [[palette(seed)] for seed in seeds]


def test_order_counts_and_so_does_a_return():
    assert found(palettes(0, 1, 2), palettes(0, 2, 1)) == [("glColorTable", "out of order")] * 2
    assert found(palettes(0, 1, 0), palettes(0, 1)) == [("glColorTable", "out of order")]


def test_a_cycle_may_go_round_any_number_of_times_and_skip_steps():
    assert found(palettes(*[0, 1, 2, 3] * 3), palettes(0, 1, 3, 0, 2, 3, 1, 2, 3, 0, 1, 2)) == []


def test_a_frame_of_several_palettes_may_be_repeated():
    frame = [palette(seed) for seed in range(20)]
    assert found([frame], [frame] * 7) == []


def test_a_trace_without_frames_goes_by_its_calls():
    def status(*sides):
        return lutrace.diff(*(trace_of(*map(palette, seeds)) for seeds in sides), ignore_timing=True).status

    assert (status([0, 0, 1], [0, 1, 1]), status([0, 1, 0], [0, 1])) == (0, 1)


def test_a_palette_that_comes_after_its_draw_fails():
    image = [bind(1), indices()]
    assert found([[*image, palette(), use(1)]], [[*image, use(1), palette()]], uses=True) == [
        ("glTexImage2D", "other palette")
    ]


def test_a_mode_is_a_state():
    frame = [load(bytes(8)), call("glEnable", "COLOR_TABLE")]
    assert found([frame], [frame[:1]]) == [("glEnable", "missing")]


def test_lists_and_buffers_count_by_what_they_load():
    def through_list(name, data):
        return [call("glNewList", name, "COMPILE"), load(data), call("glEndList"), call("glCallList", name)]

    def through_buffer(name, data):
        filling = call("glBufferData", "PIXEL_UNPACK_BUFFER", 8, data, "STATIC_DRAW")
        loading = call("glColorTable", "COLOR_TABLE", "RGBA", 2, "RGBA", "UNSIGNED_BYTE", Offset(0))
        return [call("glBindBuffer", "PIXEL_UNPACK_BUFFER", name), filling, loading]

    for way in (through_list, through_buffer):
        assert found([way(1, b"abcdefgh")], [way(5, b"abcdefgh")] * 2) == []
        assert found([way(1, b"abcdefgh")], [way(5, b"abcdefgX")]) == [("glColorTable", "changed")]


def test_a_wrong_result_that_only_one_run_has_fails():
    right, wrong = ([[load(b"abcd", error=0), read_back(4, error=0, out=out)]] for out in (b"abcd", b"cbad"))
    assert found(right, wrong) == found(wrong, right) == [("glGetColorTable", "wrong values")]
    assert found(wrong, wrong * 2) == []


@pytest.mark.parametrize(("last", "is_named"), [(1, True), (2, False)])
def test_plain_diff_names_the_flag_for_long_runs_that_load_the_same_tables(last, is_named):
    first, second = (
        trace_of(*[palette(0, error=0)] * count, palette(seed, error=0)) for count, seed in ((21_000, 1), (30, last))
    )
    assert any("--ignore-timing" in note for note in lutrace.diff(first, second).notes) == is_named


def test_a_sub_table_that_goes_to_another_texture_is_another_state():
    def run(names, patched):
        calls = []
        for name, first in zip(names, (b"abcdefgh", b"ijklmnop"), strict=True):
            calls += [call("glBindTexture", "TEXTURE_2D", name), load(first, target="TEXTURE_2D", error=0)]
        for which in patched:
            calls.append(call("glBindTexture", "TEXTURE_2D", names[which]))
            calls.append(call("glColorSubTable", "TEXTURE_2D", 1, 1, "RGBA", "UNSIGNED_BYTE", b"wxyz", error=0))
        return trace_of(*calls)

    good = run((1, 2), [0] * 40)
    assert lutrace.diff(good, run((7, 5), [0] * 3), ignore_timing=True).ok
    (wrong,) = lutrace.diff(good, run((1, 2), [0] * 40 + [1]), ignore_timing=True).differences
    assert (wrong.call, wrong.second_index) == ("glColorSubTable", 85)
