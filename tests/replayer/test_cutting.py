"""A cut trace begins with the state at its first frame."""

import pytest

import lutrace
from lutrace.formats.landmarks import Caller, landmarks, with_landmarks
from support import TRACES, call, cli, load, read_back, trace_of
from support.random_calls import RandomCalls
from support.textures import bind, indices, palette


def results(trace, last):
    return [(each.name, each.error, each.out, each.ret) for each in lutrace.replay(trace).calls()][-last:]


@pytest.mark.parametrize("seed", range(40))
def test_the_frames_that_are_kept_give_the_results_that_they_gave_in_the_whole(seed):
    whole = RandomCalls(seed, wildness=0).trace(1 + seed % 2, 200)
    count = sum(1 for _ in whole.calls())
    whole = with_landmarks(whole, [count - 60])
    assert results(lutrace.cut(whole, range(1, 2)), 60) == results(whole, 60)


def test_only_what_is_left_of_a_movie_comes_along():
    def part(row, value):
        return call(
            "glTexSubImage2D", "TEXTURE_2D", 0, 2 * row, 0, 2, 1, "COLOR_INDEX", "UNSIGNED_BYTE", bytes([value] * 2)
        )

    texels = call("glGetTexImage", "TEXTURE_2D", 0, "RGBA", "UNSIGNED_BYTE", lutrace.formats.Room(16))
    frames = [each for frame in range(500) for each in (palette(frame), part(frame % 2, frame % 4), texels)]
    whole = with_landmarks(trace_of(bind(1), indices(), *frames), range(5, 1503, 3))
    result = lutrace.cut(whole, range(400, 402))
    assert sum(each.added == "state" for each in result.calls()) <= 6
    assert results(result, 6) == results(whole, 300)[:6]


def test_frames_count_from_0_and_callers_stay(tmp_path):
    callers = {index: Caller(function=f"f{index}") for index in range(5)}
    calls = [load(b"aaaa"), load(b"bbbb"), read_back(4), read_back(4), read_back(4)]
    lutrace.write(tmp_path / "a.jsonl", with_landmarks(trace_of(*calls), [2, 3, 3, 4, 5], callers))
    assert cli("convert", tmp_path / "a.jsonl", tmp_path / "b.lutrace", "--frames", "1-3").returncode == 0
    marks = landmarks(lutrace.read(tmp_path / "b.lutrace"))
    assert list(marks.frame_ends) == [2, 2, 3]
    assert [marks.caller_of(index).function for index in range(3)] == ["f1", "f2", "f3"]


def test_a_cut_of_a_real_game_checks_alone(mesa7):
    whole = lutrace.read(TRACES / "pcsxr.lutrace")
    last = landmarks(whole).frame_count - 1
    report = lutrace.check(lutrace.cut(whole, range(last - 2, last + 9)), "mesa-7.6", strict=True)
    assert (report.ok, report.warnings, report.draws_read_back > 0) == (True, [], True)


@pytest.mark.parametrize(("ends", "words"), [([], "the trace has no frames"), ([1], "the trace has 1 frame")])
def test_a_frame_that_is_not_there_is_trouble(tmp_path, ends, words):
    lutrace.write(tmp_path / "a.jsonl", with_landmarks(trace_of(load(b"aaaa")), ends))
    done = cli("convert", tmp_path / "a.jsonl", tmp_path / "b.jsonl", "--frames", "4-")
    assert (done.returncode, words in done.stderr, (tmp_path / "b.jsonl").exists()) == (2, True, False)
