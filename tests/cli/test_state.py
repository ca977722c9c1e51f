import json
import re

import pytest

import lutrace
from lutrace.formats import Context
from lutrace.formats.landmarks import Caller, with_landmarks
from support import ROOT, TRACES, call, load, trace_of
from support.inspecting import bind, command, image, sub_table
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
