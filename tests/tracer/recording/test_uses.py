"""A trace tells which texture was drawn with which palette, once for each change."""

from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Trace, gl
from support import cli

LOAD, TEXTURE = "load", gl.TEXTURE_2D


def loads_and_uses(recording):
    calls = (each for each in recording.calls if each.function.loads_table or each.name == "lutraceUse")
    return [LOAD if each.function.loads_table else each.args for each in calls]


@pytest.mark.parametrize("fast_paths", ["1", "0"])
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("many_draws", [LOAD, (0, TEXTURE, 1, 0), (0, TEXTURE, 2, 0)] * 2),
        ("disabled", [LOAD]),
        ("two_units", [LOAD, LOAD, (0, TEXTURE, 1, 0), (1, TEXTURE, 2, 0)]),
        ("in_a_list", [LOAD, LOAD, (0, TEXTURE, 1, 1)]),
    ],
)
def test_each_texture_that_is_sampled_is_told_once_after_a_change(scenario, name, expected, fast_paths):
    recording = scenario("uses.c", name, env={"LUTRACE_FAST_PATHS": fast_paths})
    assert loads_and_uses(recording) == expected
    assert lutrace.check(recording.path).warnings == []


def test_diff_sees_a_palette_that_comes_after_its_draw(scenario):
    first, again, late = (
        scenario("uses.c", name, output=f"{at}.lutrace") for at, name in enumerate(["in_time"] * 2 + ["late"])
    )
    assert lutrace.diff(first.path, again.path).ok
    done = cli("diff", first.path, late.path)
    assert (done.returncode, "lutraceUse" in done.stdout) == (1, True)


def test_a_recording_without_uses_is_no_different(scenario):
    trace = lutrace.read(scenario("uses.c", "many_draws").path)
    items = [each for each in trace.items if not hasattr(each, "shapes") and not hasattr(each, "args")]
    older = Trace(replace(trace.header, uses=False), [*items, *(each for each in trace.calls() if each.function.is_gl)])
    assert lutrace.diff(older, trace).ok
    assert lutrace.diff(trace, older).ok


def test_a_warning_names_the_function_that_draws(scenario):
    done = cli("check", scenario("uses.c", "no_palette", "--callers").path)
    warning, caller = [line for line in done.stdout.splitlines() if "warning:" in line or "called from:" in line]
    assert warning.endswith("texture 1 is drawn with no palette")
    assert "no_palette" in caller or "draw" in caller
    assert done.returncode == 0
