"""Frames and callers in both file forms, and on their way through a replay."""

import io
import json
import zlib

import msgpack
import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import Context, Header, Trace, TraceError, TraceWarning, limits
from lutrace.formats.files import packed
from lutrace.formats.holding import held_if_short
from lutrace.formats.landmarks import Caller, landmarks, with_landmarks
from lutrace.formats.marks import FrameEnd, Marks
from lutrace.formats.trace import Batch
from support import WINDOWS, call, cli, load

SKY, SEA = Caller("game", "draw_sky", "sky.c", 12), Caller("libsea.so+0x1f")
CALL = '{"call":"glEnable","args":["GL_COLOR_TABLE"]}'


def loads(count):
    return Trace(Header(), [load(bytes([number % 251, 1, 2, 3])) for number in range(count)])


def all_of(trace):
    marks = landmarks(trace)
    return list(marks.frame_ends), [marks.caller_of(index) for index, _ in enumerate(trace.calls())]


def marked(count):
    callers = {index: (SKY, SEA)[index % 3] for index in range(count) if index % 3 < 2}
    return with_landmarks(loads(count), [0, *range(0, count, 7), count, count], callers)


@pytest.fixture
def typed(tmp_path):
    def typed(*lines):
        (tmp_path / "typed.jsonl").write_text("\n".join(['{"lutrace":1}', *lines]))
        return lutrace.read(tmp_path / "typed.jsonl")

    return typed


def test_looking_things_up():
    marks = landmarks(with_landmarks(loads(5), [0, 2, 2], {1: SKY}))
    assert marks.frame_count == 4
    assert [list(marks.calls_in(frame)) for frame in range(5)] == [[], [0, 1], [], [2, 3, 4], []]
    assert [marks.frame_of(index) for index in range(5)] == [1, 1, 3, 3, 3]
    assert [marks.caller_of(index) for index in range(3)] == [None, SKY, None]
    assert landmarks(with_landmarks(loads(2), [2])).frame_count == 1
    bare = landmarks(loads(2))
    assert (bare.frame_count, bare.frame_of(0), bare.caller_of(0)) == (0, None, None)
    assert [str(each) for each in (SKY, SEA, Caller("game", "f"))] == [
        "draw_sky (sky.c:12)",
        "libsea.so+0x1f",
        "f (game)",
    ]


@given(st.data())
def test_both_forms_convert_without_loss(tmp_path_factory, data):
    folder, count = tmp_path_factory.mktemp("forms"), data.draw(st.integers(1, 80))
    ends = sorted(data.draw(st.lists(st.integers(0, count), max_size=8)))
    names = st.none() | st.text(max_size=4)
    some = st.builds(Caller, st.text(max_size=4), names, names, st.none() | st.integers(0, 99))
    trace = with_landmarks(loads(count), ends, data.draw(st.dictionaries(st.integers(0, count - 1), some, max_size=8)))
    wanted = all_of(trace)
    for name in ("a.jsonl", "b.lutrace", "c.jsonl"):
        lutrace.write(folder / name, trace)
        trace = lutrace.read(folder / name)
        assert all_of(trace) == wanted
    assert (folder / "a.jsonl").read_bytes() == (folder / "c.jsonl").read_bytes()


def test_they_are_not_items_and_split_no_batch(tmp_path):
    lutrace.write(tmp_path / "marked.lutrace", marked(5000))
    trace = lutrace.read(tmp_path / "marked.lutrace")
    assert [type(item) for item in trace.items] == [Context, Batch]
    assert list(trace.calls()) == list(loads(5000).calls())
    assert lutrace.diff(lutrace.replay(trace), lutrace.replay(loads(5000))).ok
    lutrace.write(tmp_path / "marked.jsonl", trace)
    assert (tmp_path / "marked.jsonl").read_text().count("draw_sky") == 1


def test_a_held_trace_keeps_them():
    held = held_if_short(marked(20))
    assert all_of(held) == all_of(held) == all_of(marked(20))


def test_a_cut_trace_has_those_before_the_cut(tmp_path):
    file = io.BytesIO()
    writer = packed.Writer(file, Header())
    for index, each in enumerate(loads(3).calls()):
        writer.mark(Marks([FrameEnd(index + 1)], [index], [(SKY, SEA)[index % 2]]))
        writer.write(each)
        writer.flush()
    (tmp_path / "cut.lutrace").write_bytes(file.getvalue()[:-9])
    with pytest.warns(TraceWarning, match="cut short"):
        assert all_of(lutrace.read(tmp_path / "cut.lutrace", salvage=True)) == ([1, 2], [SKY, SEA])


@pytest.mark.parametrize("driver", ["reference", "wgl" if WINDOWS else "osmesa"])
def test_a_replay_keeps_them(driver):
    assert all_of(lutrace.replay(marked(200), driver)) == all_of(marked(200))


@pytest.mark.parametrize("count", [9, 600])
def test_a_probe_has_the_frame_and_the_caller_of_the_call_before_it(count):
    source = marked(count)
    probed = lutrace.replay(source, probe=True)
    before, after, index = landmarks(source), landmarks(probed), -1
    for place, each in enumerate(probed.calls()):
        index += not each.added
        assert (after.frame_of(place), after.caller_of(place)) == (before.frame_of(index), before.caller_of(index))
    assert place >= 2 * index
    assert after.frame_count == before.frame_count


def test_typed_frames_and_callers(typed):
    trace = typed(
        '{"caller":7,"file":"a.c","line":3}',
        CALL,
        '{"frame_end":"flush"}  # not a frame, since this context swaps later',
        '{"caller":null}',
        CALL,
        '{"frame_end":"flush","by":2}',
        '{"caller":7}',
        CALL,
        '{"frame_end":"swap","times":2}',
    )
    assert all_of(trace) == ([2, 3, 3], [Caller(file="a.c", line=3), None, Caller(file="a.c", line=3)])
    assert list(trace.calls()) == [call("glEnable", "COLOR_TABLE")] * 3
    assert ["frames", "3"] in [line.split() for line in cli("info", trace.name).stdout.splitlines()]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"frame_end": True}, 'expected "swap" or "flush"'),
        ({"frame_end": "swap", "times": 0}, "1 or more"),
        ({"frame_end": "swap", "times": limits.FRAMES}, "more than the limit"),
        ({"frame_end": "swap", "by": -1}, "whole number"),
        ({"frame_end": "swap", "caller": 1}, "a line of their own"),
        ({"frame": 1}, "frame_end"),
        ({"caller": 1}, "caller 1 is new"),
        ({"caller": "a.c:3"}, "expected a number"),
        ({"caller": 1, "file": ["a.c"]}, "file: expected a string"),
        ({"caller": 1, "file": "\ud800"}, "Unicode|surrogate"),
        ({"caller": 1, "line": 1 << 40}, "over the limit"),
    ],
)
def test_a_mistake_is_reported_with_its_line(typed, record, message):
    with pytest.raises(TraceError, match=f"line 3: .*({message})"):
        list(typed('{"frame_end":"swap"}', json.dumps(record)).items)


def test_a_misspelt_key_earns_a_warning(typed):
    with pytest.warns(TraceWarning, match="did you mean function"):
        list(typed('{"caller":1,"file":"a.c","funtion":"f"}').items)


def columns(*numbers):
    return np.array(numbers, "<u4").tobytes()


@pytest.mark.parametrize(
    "marks",
    [
        [],
        {"ends": b"123"},
        {"ends": columns(2, 0, 0, 1)},
        {"ends": columns(0, 2, 0, 1)},
        {"ends": columns(0, 0, 0, 0)},
        {"ends": columns(0, 0, 0, limits.FRAMES + 1)},
        {"changes": columns(0, 1)},
        {"changes": columns(1, 0)},
        {"changes": columns(0, 0, 0, 0)},
        {"callers": 5},
        {"callers": [5]},
        {"callers": [{"file": b"a.c"}]},
    ],
)
def test_damaged_columns_are_refused(tmp_path, marks):
    def compressed(value):
        return zstandard.compress(msgpack.packb(value))

    data, checksum = b"", 0
    for record in ({"lutrace": 2}, {"chunk": compressed(json.loads(CALL)), "marks": compressed(marks)}, {"end": 1}):
        unsealed = msgpack.packb(record | {"crc32": bytes(4)})[:-4]
        checksum = zlib.crc32(unsealed, checksum)
        data += unsealed + checksum.to_bytes(4, "big")
    (tmp_path / "bad.lutrace").write_bytes(data)
    with pytest.raises(TraceError, match=r"frame|caller|expected a string"):
        list(lutrace.read(tmp_path / "bad.lutrace", name="bad").items)
