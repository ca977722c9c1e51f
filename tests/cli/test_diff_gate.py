"""diff as a gate in CI: baselines, what is left out, screenshots, and how changes are told."""

import json
import re
from xml.etree import ElementTree

import pytest

import lutrace
from lutrace.formats.landmarks import with_landmarks
from support import call, cli, load, read_back, trace_of
from support.textures import bind, palette

ENTRIES = bytes(range(256)) * 4


def changed(entry, by=1):
    return ENTRIES[: 4 * entry] + bytes([ENTRIES[4 * entry] ^ by]) + ENTRIES[4 * entry + 1 :]


@pytest.fixture
def saved(tmp_path):
    def saved(name, frames):
        calls, ends = [], []
        for frame in frames:
            calls += frame
            ends.append(len(calls))
        lutrace.write(tmp_path / name, with_landmarks(lutrace.replay(trace_of(*calls)), ends))
        return tmp_path / name

    return saved


def game(data=ENTRIES, name=1, frames=3, more=()):
    return [[bind(name), palette(), *more]] + [[load(data), read_back(1024)]] * frames


@pytest.mark.parametrize("frames", [500, 1500])
def test_the_same_change_in_many_frames_is_one_item(saved, tmp_path, frames):
    reports = [each for form in ("json", "junit", "html") for each in (f"--{form}", tmp_path / f"report.{form}")]
    done = cli("diff", saved("a", game(frames=frames)), saved("b", game(changed(7), frames=frames)), *reports)
    told = f"{frames:,} in all, in frames 1 to {frames}"
    assert (done.stdout.count("changed in the second"), told in done.stdout) == (1, True)
    (group,) = json.loads((tmp_path / "report.json").read_text())["groups"]
    assert (group["count"], group["frames"]) == (frames, [1, frames])
    (failure,) = ElementTree.parse(tmp_path / "report.junit").iter("failure")
    page = (tmp_path / "report.html").read_text()
    assert (told in failure.text, told in page, page.count('<details class="difference"')) == (True, True, 1)


def test_changes_of_other_entries_are_other_items(saved):
    done = cli("diff", saved("a", game() * 2), saved("b", game(changed(7)) + game(changed(90))))
    assert re.findall(r"changed in the second trace: entry (\d+)", done.stdout) == ["7", "90"]


@pytest.mark.parametrize("ignore_timing", [False, True])
def test_a_sub_table_counts_entries_as_its_table_does(ignore_timing):
    first, second = (
        trace_of(load(ENTRIES), call("glColorSubTable", "COLOR_TABLE", 100, 8, "RGBA", "UNSIGNED_BYTE", data[:32]))
        for data in (ENTRIES, changed(3))
    )
    (difference,) = lutrace.diff(first, second, ignore_timing=ignore_timing).differences
    assert "entry 103 red" in difference.message


@pytest.mark.parametrize("flags", [[], ["--ignore-timing"]])
def test_a_baseline_accepts_its_change_in_a_new_recording_and_no_other(saved, tmp_path, flags):
    golden, known = saved("golden", game()), ["--baseline", tmp_path / "known.toml"]
    more = [call("glEnable", "COLOR_TABLE")]

    def status(name, frames, *extra):
        return cli("diff", golden, saved(name, frames), *flags, *known, *extra).returncode

    assert status("new", game(changed(7), more=more), "--update-baseline") == 0
    assert status("again", [[], *game(changed(7), name=9, more=more)]) == 0
    assert status("other value", game(changed(7, by=2), more=more)) == 1
    assert status("other call", game(changed(7), more=[*more, call("glEnable", "HISTOGRAM")])) == 1
    assert status("gone", game(more=more)) == 1
    assert cli("check", golden, *known).returncode == 0
    assert lutrace.diff(golden, tmp_path / "new", ignore_timing=bool(flags), baseline=known[1]).ok


def test_a_baseline_knows_a_long_run_of_added_calls_by_all_of_them(saved, tmp_path):
    def added(last):
        return game(more=[*map(palette, range(1, 300)), palette(last)])

    files = saved("golden", game()), "--baseline", tmp_path / "known.toml"
    assert cli("diff", files[0], saved("new", added(400)), *files[1:], "--update-baseline").returncode == 0
    assert cli("diff", files[0], tmp_path / "new", *files[1:], env={"LUTRACE_FAST_PATHS": "0"}).returncode == 0
    assert cli("diff", files[0], saved("other", added(401)), *files[1:]).returncode == 1


@pytest.mark.parametrize("ignore_timing", [False, True])
@pytest.mark.parametrize("frames", [3, 100])
@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"ignore_calls": ["glColorTableSGI"]}, 0),
        ({"ignore_calls": ["glColorSubTable"]}, 1),
        ({"ignore_targets": ["color_table"]}, 0),
        ({"ignore_targets": ["GL_TEXTURE_2D"]}, 1),
        ({"ignore_frames": [range(1, 200)]}, 0),
        ({"ignore_frames": [range(2)]}, 1),
    ],
)
def test_what_is_left_out_is_no_difference(saved, options, status, frames, ignore_timing):
    traces = saved("a", game(frames=frames)), saved("b", game(changed(7), frames=frames))
    assert lutrace.diff(*traces, **options, ignore_timing=ignore_timing).status == status


def test_the_flags_that_leave_out(saved):
    traces = saved("a", game()), saved("b", game(changed(7)))
    assert cli("diff", *traces, "--ignore-frames", "1,2", "--ignore-frames", "3-").returncode == 0
    for flag, name in (("--ignore-calls", "glColourTable"), ("--ignore-targets", "GL_COLOUR_TABLE")):
        done = cli("diff", *traces, flag, name)
        assert (done.returncode, "did you mean" in done.stderr) == (2, True)


def shots(*grays, width=200):
    return [
        [] if gray is None else [call("lutraceScreenshot", width, 100, bytes([gray]) * 300 * width, added="screenshot")]
        for gray in grays
    ]


@pytest.mark.parametrize(
    ("second", "options", "status"),
    [
        (shots(10, 21), {}, 0),
        (shots(10, 21), {"exact": True}, 1),
        (shots(10, 25), {}, 1),
        (shots(10, 25), {"tolerance": 5}, 0),
        (shots(10, 25), {"ignore_frames": [range(1, 2)]}, 0),
        (shots(10, 20, width=100), {}, 1),
        (shots(10), {}, 1),
        (shots(10, None), {}, 0),
        (shots(10, 10, 20), {}, 1),
        (shots(10, 10, 20), {"ignore_timing": True}, 0),
        (shots(20, 10), {"ignore_timing": True}, 1),
        (shots(None, None, 20), {}, 2),
        (game(), {}, 2),
    ],
)
def test_screenshots(saved, second, options, status):
    assert (
        lutrace.diff(saved("a", shots(10, 20)), saved("b", second), screenshots_only=True, **options).status == status
    )


def test_plain_diff_passes_screenshots_by(saved):
    assert lutrace.diff(saved("a", game(more=shots(1)[0])), saved("b", game())).ok


def test_the_report_shows_both_screenshots_whole(saved, tmp_path):
    first, second = saved("a", shots(10, 20, 30)), saved("b", shots(10, 50, 60))
    done = cli("diff", first, second, "--screenshots-only", "--html", tmp_path / "r.html")
    assert "is (50, 50, 50), expected (20, 20, 20); 20,000 of 20,000 pixels differ, by up to 30" in done.stdout
    assert "2 in all, in frames 1 to 2" in done.stdout
    captions = re.findall(r'alt="(\w+), 200 by 100"', (tmp_path / "r.html").read_text())
    assert captions == ["expected", "actual", "difference"] * 2


def test_a_screenshot_of_the_wrong_length_is_trouble(saved):
    short = saved("a", [[call("lutraceScreenshot", 2, 2, b"abc")]])
    done = cli("diff", short, short, "--screenshots-only")
    assert (done.returncode, "needs 3 bytes for each pixel" in done.stderr) == (2, True)


def test_the_fixture_takes_the_options_and_the_baseline(saved, pytester):
    golden, slow, other = saved("a", game()), saved("b", game(frames=9)), saved("c", game(changed(7), frames=9))
    pytester.makepyfile(
        f"""
        def test_slow(lutrace_diff):
            lutrace_diff({str(golden)!r}, {str(slow)!r}, ignore_timing=True)

        def test_other(lutrace_diff):
            lutrace_diff({str(golden)!r}, {str(other)!r}, ignore_timing=True)
        """
    )
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*entry 7 red*"])
    known = pytester.path / "known.toml"
    cli("diff", golden, other, "--ignore-timing", "--baseline", known, "--update-baseline")
    pytester.runpytest_subprocess("--lutrace-baseline", known, "-k", "other").assert_outcomes(passed=1)
