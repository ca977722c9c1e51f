import json
import re

import pytest

import lutrace
from lutrace.formats import Context
from lutrace.formats.landmarks import Caller, with_landmarks
from support import ROOT, TRACES, call, load, trace_of
from support.inspecting import bind, command, image, sub_image, sub_table
from support.shell import bash

pytestmark = pytest.mark.usefixtures("folder")
PCSXR = TRACES / "pcsxr.lutrace"


@pytest.fixture
def game(monkeypatch):
    calls = [
        *(Context(1, "menu\x1b[2J"), load(None, width=2), call("glNewList", 1, "COMPILE")),
        *(sub_table(0, bytes.fromhex("ff8000ff")), call("glEndList"), call("glCallList", 1)),
        *(
            call("glEnable", "COLOR_TABLE"),
            bind(7),
            image([[1, 2]]),
            load(None, width=0, target="POST_CONVOLUTION_COLOR_TABLE"),
        ),
        *(Context(2, shares=1), call("glPixelTransferf", "RED_SCALE", float("inf"), context=2)),
    ]
    trace = with_landmarks(trace_of(*calls), [4], {4: Caller("game", "fade\x07", "fx.c", 7)})
    monkeypatch.setattr("lutrace.cli.files.inputs.Source.read", lambda *_, **__: trace)


@pytest.mark.usefixtures("game")
def test_the_text_names_contents_and_setters():
    out = command("state", "game").out
    assert out.replace("\n", "").isprintable()
    assert {line.strip() for line in out.splitlines()} >= {
        "trace after call 9 (frame 1)",
        "GL_COLOR_TABLE: 2 entries of GL_RGBA, enabled",
        "#ff8000ff undefined",
        "1 of 2 entries is undefined: the payload is a null pointer (call 0)",
        "entry 0 set by call 4 glCallList in frame 1 from fade\\x07 (fx.c:7),"
        " which ran call 2 glColorSubTable in frame 0",
        "GL_POST_CONVOLUTION_COLOR_TABLE: empty, disabled",
        "level 0: 2x1 of GL_COLOR_INDEX8_EXT, indices 1-2",
        "GL_COLOR_TABLE = on  set by call 5 glEnable in frame 1",
        "as in context 1: 7",
    }


@pytest.mark.usefixtures("game")
def test_swatches_mark_undefined_entries(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b[48;2;255;128;0m  \x1b[0m??" in command("state", "game").out


@pytest.mark.usefixtures("game")
def test_the_docs_have_every_key_of_the_json():
    keys = set()
    json.loads(command("state", "game", "--json", "-").out, object_hook=keys.update, parse_constant=pytest.fail)
    assert len(keys) > 40
    assert keys <= set(re.findall(r"`(\w+)`", (ROOT / "docs" / "inspecting.md").read_text("utf-8")))


def test_json_goes_to_a_file_or_through_a_pipe(folder):
    assert "texture 198" in command("state", PCSXR, "--call", 3, "--json", "state.json").out
    piped = json.loads(bash(f"cat {PCSXR} | lutrace state - --call 3 --json -").stdout)
    assert piped == json.loads((folder / "state.json").read_text("utf-8")) | {"trace": "-"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--call 1", "has no call 1; its last is 0"),
        ("--frame 0", "has no frames; use --call"),
        ("--context 2", "has no context 2"),
        ("--call=-1", "expected a whole number"),
        ("--call 0 --frame 0", "not allowed with"),
        ("--json a", "would overwrite the input"),
    ],
)
def test_trouble_is_one_line(flags, message):
    lutrace.write("a", trace_of(bind(1)))
    done = command("state", "a", *flags.split())
    assert (done.status, done.out, done.err.count("\n"), message in done.err) == (2, "", 1, True)


def changes(calls, *flags):
    lutrace.write("in.lutrace", with_landmarks(trace_of(*calls), [4], {4: Caller("game", "fade", "fx.c", 7)}))
    return command("state", "in.lutrace", *flags)


BEFORE = [load(bytes(16)), bind(7), image([[1, 2], [3, 4]]), load(bytes(1024), target="TEXTURE_2D")]


def test_changes_name_values_and_setters():
    later = [sub_table(1, b"abcdefgh"), sub_image(0, 0, [[1, 9]]), load(bytes(64), target="TEXTURE_2D")]
    later += [call("glEnable", "COLOR_TABLE"), bind(8), image([[1, 2]])]
    assert changes(BEFORE + later, "--since-frame", 0).out.splitlines()[1:] == [
        "context 1",
        "  GL_COLOR_TABLE: 2 of 4 entries changed: 1-2",
        "    entry 1: #00000000 -> #61626364",
        "    entry 2: #00000000 -> #65666768",
        "    by call 4 glColorSubTable in frame 1 from fade (fx.c:7)",
        "  texture 7 (GL_TEXTURE_2D), level 0: 1 of 4 texels changed, from (1, 0) to (1, 0)",
        "    by call 5 glTexSubImage2D in frame 1",
        "  the palette of texture 7 (GL_TEXTURE_2D): 256 entries of GL_RGBA -> 16 entries of GL_RGBA",
        "    by call 6 glColorTable in frame 1",
        "  texture 8 (GL_TEXTURE_2D), level 0: new, 2x1 of GL_COLOR_INDEX8_EXT",
        "    by call 9 glTexImage2D in frame 1",
        "  GL_COLOR_TABLE: off -> on",
        "    by call 7 glEnable in frame 1",
        "  GL_TEXTURE_BINDING_2D on unit 0: 7 -> 8",
        "    by call 8 glBindTexture in frame 1",
    ]


def test_the_same_values_again_are_no_change_and_a_deletion_is_one():
    calls = [*BEFORE, *BEFORE, call("glDeleteTextures", 1, (7,)), load(bytes([1]) * 64, context=2)]
    assert "nothing has changed" in changes(calls, "--since-call", 3, "--call", 7).out
    found = json.loads(changes(calls, "--since-call", 3, "--json", "-").out)["changes"]
    assert [(each["context"], each["detail"], each["set_by"]["call"]) for each in found] == [
        (1, "deleted", 8),
        (1, "7 -> 0", 8),
        (2, "new, 16 entries of GL_RGBA", 9),
    ]
    assert changes(calls, "--since-call", 5, "--call", 3).status == 2


def test_callers_are_listed_in_the_order_of_the_source():
    fade, start = Caller("game", "fade", "fx.c", 70), Caller("game", "start\x1b", "fx.c", 8)
    calls = [
        *[load(bytes(4)), call("glGetError")] * 1000,
        call("glEnable", "COLOR_TABLE"),
        bind(1, added="state"),
        bind(2),
    ]
    callers = dict.fromkeys(range(2000), fade) | {2000: start, 2001: start}
    lutrace.write("in.lutrace", with_landmarks(trace_of(*calls), [], callers))
    assert command("info", "in.lutrace", "--callers").out.splitlines() == [
        "start\\x1b (fx.c:8)",
        "      1  glEnable(GL_COLOR_TABLE)",
        "fade (fx.c:70)",
        "  1,000  glColorTable(GL_COLOR_TABLE, GL_RGBA)",
        "an unknown place",
        "      1  glBindTexture(GL_TEXTURE_2D)",
    ]
    assert "record it with --callers" in command("info", "good.lutrace", "--callers").err
