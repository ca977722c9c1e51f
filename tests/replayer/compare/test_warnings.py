"""What a program does that nobody means, and what a driver refuses as it may."""

import json

import pytest

import lutrace
from support import call, cli, load, read_back, trace_of
from support.textures import SHARED, bind, indices, palette, texture, use, with_uses, without_uses

ENABLE, FAILING = call("glEnable", "COLOR_TABLE"), load(bytes(12))


def warnings(trace):
    report = lutrace.check(trace, "reference")
    assert report.status == 0
    return [(each.index, each.detail) for each in report.warnings]


@pytest.mark.parametrize(
    ("calls", "index", "detail"),
    [
        ([bind(1), indices(), use(1), palette(), use(1)], 2, "texture 1 is drawn with no palette"),
        (
            [*texture(1), call("glEnable", SHARED), use(1)],
            4,
            "texture 1 is drawn with no palette; the shared palette is enabled, and empty",
        ),
        (
            [bind(1), palette(width=2), indices(), use(1)],
            3,
            "texture 1 is drawn with index 3, past the end of a palette of 2 entries",
        ),
        ([load(b"abcd"), load(b"efgh")], 0, "GL_COLOR_TABLE is loaded and never enabled"),
        ([ENABLE, FAILING], 1, "it fails with GL_INVALID_VALUE, and the program's glGetError never returns that"),
    ],
)
def test_a_mistake_is_one_warning(calls, index, detail):
    assert warnings(with_uses(*calls)) == [(index, detail)]


def test_without_uses_only_a_texture_that_no_draw_can_show_is_warned_of():
    assert warnings(without_uses(bind(1), indices())) == [(1, "texture 1 can only be drawn with no palette")]
    assert warnings(without_uses(bind(1), indices(), palette())) == []


@pytest.mark.parametrize(
    "calls",
    [
        [bind(1), indices(), palette(), use(1)],
        [bind(1), indices(), *texture(2), use(2)],  # 1 is never drawn
        [bind(1), indices(), palette(target=SHARED), call("glEnable", SHARED), use(1)],
        [bind(1), indices(b"\0\1"), palette(width=2), use(1)],
        [load(b"abcd"), read_back(4)],
        [load(b"abcd"), call("glNewList", 1, "COMPILE"), ENABLE, call("glEndList"), call("glCallList", 1)],
        [ENABLE, FAILING, call("glGetError")],
        [call("glColorTable", "PROXY_COLOR_TABLE", "RGBA", 3, "RGBA", "UNSIGNED_BYTE", None)],
    ],
)
def test_a_right_program_gets_none(calls):
    assert warnings(with_uses(*calls)) == []


def test_a_mistake_in_each_frame_is_said_once():
    frames = [each for name in range(1, 300) for each in (bind(name), indices(), use(name), use(name))]
    [warning] = lutrace.check(with_uses(*frames), "reference").warnings
    assert (warning.index, warning.more) == (2, 298)


def inverted_black(**results):
    table = call(
        "glColorTable",
        "COLOR_TABLE",
        "LUMINANCE",
        512,
        "LUMINANCE",
        "UNSIGNED_BYTE",
        b"\xff" * 512,
        error=results["error"],
    )
    draw = call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"\0\0\0\xff", error=0, out=results["out"])
    return trace_of(table, call("glEnable", "COLOR_TABLE", error=0), draw)


TAKEN, REFUSED = inverted_black(error=0, out=b"\xff" * 4), inverted_black(error="TABLE_TOO_LARGE", out=b"\0\0\0\xff")
EFFECT = "call 2 glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE): pixel 0 red is 0, expected 255; 1 of 1 pixels differs"


def test_an_allowed_refusal_is_reported_with_its_effect_and_fails_strict(tmp_path):
    lutrace.write(path := tmp_path / "refused.jsonl", REFUSED)
    done = cli("check", path, "--json", tmp_path / "report.json")
    assert done.returncode == 0
    assert "the driver refused it with GL_TABLE_TOO_LARGE, which the specification allows" in done.stdout
    [refusal] = json.loads((tmp_path / "report.json").read_text())["results"][0]["refusals"]
    assert refusal["effect"] == EFFECT
    assert [lutrace.check(each, strict=True).status for each in (TAKEN, REFUSED)] == [0, 1]


def test_diff_says_which_trace_has_the_refusal():
    [refusal] = lutrace.diff(TAKEN, REFUSED).refusals
    assert refusal.detail.startswith("in the second trace")


def test_a_real_driver_refuses_it(mesa7):
    [refusal] = lutrace.check(TAKEN, "mesa-7.6").refusals
    assert refusal.effect == EFFECT
