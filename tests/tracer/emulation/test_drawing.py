"""What programs draw under emulation. The expected colors are worked out here, from the programs' own data."""

import itertools

import pytest

import lutrace
from lutrace.replayer.conformance.suite import suite
from lutrace.replayer.explain.exporting import export
from support import cli
from support.native import GLX

REDS = [f"{red:02x}0000ff" for red in (0x10, 0x20, 0x30, 0x40)]
BLUES = [f"0000{blue:02x}ff" for blue in (0x50, 0x60, 0x70, 0x80)]
FORWARD, BACKWARD = (0, 1, 2, 7), (3, 2, 1, 0)
CLEAR = ["00000000"] * 4


def through(palette, indices):
    return [palette[index % 4] for index in indices]


def inverted(colors):
    return [f"{int(color, 16) ^ 0xFFFFFF00:08x}" for color in colors]


DOUBLED = ["400000ff", "600000ff", "800000ff"]
EXPECTED = {
    "inverted_image": [[*DOUBLED, "ffffff00"], [*inverted(DOUBLED), "00000000"], [*DOUBLED, "ffffff00"]],
    "shared_cycling": [through(palette, indices) for palette in (REDS, BLUES) for indices in (FORWARD, BACKWARD)]
    + [BLUES],
    "volume": [through(REDS, FORWARD), through(REDS, BACKWARD)],
    "levels_and_parts": [through(REDS, (3, 2, 3, 2)), [*through(REDS, (0, 1, 0)), BLUES[0]], BLUES],
    "second_unit": [BLUES],
    "compiled": [CLEAR, REDS, BLUES],
    "compiled_and_executed": [REDS, REDS, BLUES],
    "plain_list": [REDS, BLUES] * 2,
    "image_in_list": [inverted(REDS), REDS],
    "uploads": [[*REDS[:2], "001000ff", "002000ff"]],
    "statistics": [["3", "1"], [BLUES[0], BLUES[3]], CLEAR],
    "texture_table": [BLUES[::-1], REDS[::-1], [f"{gray * 3}ff" for gray in ("ff", "aa", "55", "00")]],
}


@pytest.mark.parametrize("name", EXPECTED)
def test_draws_what_a_driver_with_tables_would(scenario, name):
    recording = scenario("drawing.c", name)
    assert [line.split() for line in recording.out.splitlines()] == EXPECTED[name]
    report = lutrace.check(recording.path)
    assert report.ok, report.differences


@pytest.mark.parametrize("name", ["shared_cycling", "compiled", "levels_and_parts"])
def test_probes_do_not_change_the_picture(scenario, name):
    recording = scenario("drawing.c", name, "--probe")
    assert [line.split() for line in recording.out.splitlines()] == EXPECTED[name]
    assert lutrace.check(recording.path).ok
    assert recording.named("glGetTexImage")


@pytest.mark.parametrize("name", ["shared_cycling", "volume", "levels_and_parts", "second_unit", "compiled", "uploads"])
def test_the_recording_replays_on_mesa_7(record, compiler, mesa7, name):
    report = lutrace.check(record(compiler.build("drawing.c", *GLX), name).path, f"osmesa:{mesa7}")
    assert report.ok, report.differences


def test_run_emulates_and_writes_nothing(display, compiler, tmp_path):
    done = cli("run", "--", compiler.build("drawing.c", *GLX), "volume", cwd=tmp_path)
    assert [line.split() for line in done.stdout.splitlines()[:-1]] == EXPECTED["volume"]
    assert (done.stderr, list(tmp_path.iterdir())) == ("", [])


@pytest.mark.slow
@pytest.mark.parametrize("part", range(3))
def test_the_conformance_suite_passes_under_emulation(record, compiler, tmp_path, part):
    """It has more calls, and larger tables, than one export takes. Of the topics that draw, some cases are taken."""
    whole = suite()
    huge = {each.context for each in whole.calls() if getattr(each.named.get("room"), "size", 0) > 10_000}
    items = [each for each in whole.items if getattr(each, "context", None) not in huge]
    second, third = (
        next(at for at, item in enumerate(items) if getattr(item, "label", "").startswith(topic))
        for topic in ("reloads", "drawn textures")
    )
    starts = [at for at in range(third, len(items)) if getattr(items[at], "label", "")]
    cases = [items[start:stop] for start, stop in itertools.pairwise(starts)]
    some = [item for case in cases[::4] if len(case) < 50 and "between texels" not in case[0].label for item in case]
    items = [items[:second], items[second:third], some][part]
    (tmp_path / "suite.c").write_text(export(lutrace.formats.Trace(whole.header, items)))
    recording = record(compiler.build(tmp_path / "suite.c", "-O0"), "egl")
    assert recording.out.endswith("\n0 results are not allowed\n"), recording.out[: recording.out.find("DIFFERS")][
        -600:
    ]
    report = lutrace.check(recording.path)
    assert report.ok, report.differences
    assert report.read_backs > 100
