import re

import pytest

import lutrace
from lutrace.formats import Context, Room, gl
from lutrace.formats.landmarks import Caller, with_landmarks
from support import TRACES, call, load, read_back, trace_of
from support.inspecting import bind, command, image
from support.irregular import either_way, irregular_calls

PCSXR = TRACES / "pcsxr.lutrace"


@pytest.fixture
def dump(monkeypatch):
    """Takes a trace in memory, which stands for whatever file is named."""

    def run(trace, *flags):
        monkeypatch.setattr("lutrace.cli.files.inputs.Source.read", lambda *_, **__: trace)
        return command("dump", "trace", *flags)

    return run


def indices(done):
    return [int(number) for number in re.findall(r"^ *(\d+) gl", done.out, re.MULTILINE)]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--calls 7", [7]),
        ("--calls 2-4,319-", [2, 3, 4, 319, 320]),
        ("--function teximage2d", [2, 6]),
        ("--function GLTEX*,pixelstorei", [0, 2, 6]),
        ("--function glColorTable --calls 0-7", [3, 4, 7]),
        ("--target texture_2d --function bind* --calls 0-9 --context 1", [1, 5, 9]),
        ("--target Unpack_Alignment", [0]),
    ],
)
def test_filters_combine_and_keep_indices(dump, flags, expected):
    trace = with_landmarks(lutrace.read(PCSXR))  # without frames, so that each call is one line
    done, everything = dump(trace, *flags.split()), dump(trace).out.splitlines()
    assert done.out.splitlines() == everything[:2] + [everything[2 + index] for index in expected]


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--calls 321", 0, "no call matches; .* has calls 0-320$"),
        ("--frames 0", 0, "no call matches; .* and no frames"),
        ("--context 2", 0, "no call matches; .* no context 2"),
        ("--function glColorTableSGI", 0, "no call matches"),
        ("--function colourtable", 2, "did you mean glColorTable"),
        ("--target colour_table", 2, "did you mean GL_COLOR_TABLE"),
        ("--calls 5-2", 2, "ends before it starts"),
        ("--frames x", 2, "expected N, A-B"),
    ],
)
def test_a_filter_that_matches_nothing_says_so(tmp_path, flags, status, message):
    lutrace.write(tmp_path / "a", with_landmarks(lutrace.read(PCSXR)))
    done = command("dump", tmp_path / "a", *flags.split())
    assert (done.status, indices(done), done.err.count("\n")) == (status, [], 1)
    assert re.search(message, done.err)


def test_frames_and_callers_are_named(dump):
    calls = bind(1), bind(2), Context(2, "menu"), bind(3, context=2)
    trace = with_landmarks(trace_of(*calls), [1, 1], {1: Caller("game", "draw\x1b", "a.c", 9)})
    lines = [
        *("context 1", "frame 0", "     0 glBindTexture(GL_TEXTURE_2D, 1)"),
        *("frame 2", "     1 glBindTexture(GL_TEXTURE_2D, 2)  # draw\\x1b (a.c:9)"),
        *("context 2: menu", "     2 glBindTexture(GL_TEXTURE_2D, 3)"),
    ]
    assert dump(trace).out.splitlines() == lines
    assert dump(trace, "--frames", "1-").out.splitlines() == [lines[0], *lines[3:]]
    assert dump(trace, "--calls", "2").out.splitlines() == [lines[5], "frame 2", lines[6]]
    assert "has calls 0-2 in frames 0-2" in dump(trace, "--frames", "1").err


def test_a_target_finds_what_bears_on_it(dump):
    push, pop = call("glPushAttrib", gl.ENABLE_BIT), call("glPopAttrib")
    calls = [
        *(load(bytes(4)), call("glEnable", "COLOR_TABLE"), load(None, width=1, target="PROXY_COLOR_TABLE")),
        *(call("glEnable", "POST_CONVOLUTION_COLOR_TABLE"), bind(gl.COLOR_TABLE), push, pop),
        *(push, call("glDisable", "COLOR_TABLE"), pop),
        *(call("glNewList", 5, "COMPILE"), load(bytes(4)), call("glEndList")),
        *(call("glNewList", 6, "COMPILE"), call("glCallList", 5), call("glEndList")),
        *(call("glCallList", 7), call("glListBase", 4), call("glCallLists", 1, "UNSIGNED_INT", (2,))),
        *(bind(3, "TEXTURE_CUBE_MAP"), image([[0]], target="TEXTURE_CUBE_MAP_NEGATIVE_Y")),
        *(call("glDeleteTextures", 1, (2,)), call("glDeleteTextures", 1, (3,))),
        *(Context(2, shares=1), call("glCallList", 6, context=2), Context(3), call("glCallList", 6, context=3)),
    ]
    assert indices(dump(trace_of(*calls), "--target", "color_table")) == [0, 1, 2, 8, 9, 11, 14, 18, 23]
    assert indices(dump(trace_of(*calls), "--target", "GL_TEXTURE_CUBE_MAP_ARB")) == [19, 20, 22]


def test_full_prints_whole_payloads_and_arrays(dump):
    data = bytes(range(64))
    values = call("glPixelMapuiv", "PIXEL_MAP_I_TO_I", 32, tuple(range(32)))
    copy = call("glReadPixels", 0, 0, 16, 1, "RGBA", "UNSIGNED_BYTE", Room(64), source=data, out=data[:8] * 8)
    out = dump(trace_of(load(data), read_back(64, out=data), values, copy), "--full").out
    assert (out.count(f"<64 bytes: {data.hex()}>"), "..." in out) == (3, False)
    assert "30, 31})" in out
    assert out.endswith(f"-> <64 bytes: {data[:8].hex() * 8}>\n")


@pytest.mark.parametrize("colored", ["", "1"])
@pytest.mark.parametrize(
    "flags", ["--full", "--frames 2-3,7 --full", "--target texture_2d --calls 90-", "--function *sub*"]
)
def test_batches_print_like_single_calls(dump, tmp_path, monkeypatch, flags, colored):
    monkeypatch.setenv("FORCE_COLOR", colored)
    monkeypatch.delenv("NO_COLOR", raising=False)
    lutrace.write(tmp_path / "a", lutrace.replay(trace_of(*irregular_calls(3))))
    callers = {index: Caller(file="a.py", line=index) for index in range(0, 500, 3)}
    trace = with_landmarks(lutrace.read(tmp_path / "a"), range(0, 500, 50), callers)
    out = either_way(lambda: dump(trace, *flags.split())).out
    assert ("frame 2" in out, "# a.py:" in out, "\x1b[48;2" in out) == (True, True, bool(colored))


def test_the_calls_before_a_bad_line_are_printed(tmp_path):
    lutrace.write(tmp_path / "a.jsonl", trace_of(bind(1)))
    with open(tmp_path / "a.jsonl", "a") as file:
        file.write("nonsense\n")
    done = command("dump", tmp_path / "a.jsonl")
    assert (done.status, indices(done)) == (2, [0])
