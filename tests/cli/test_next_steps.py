"""The HTML report's commands are run as a shell would run them, and it says what it leaves out."""

import base64
import io
import re
import shutil
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import lutrace
from lutrace.formats import Room
from lutrace.replayer.reports import html
from lutrace.replayer.reports.steps import _for_windows
from support import TRACES, call, cli, load, read_back, replayed, run, trace_of
from support.inspecting import colors, image
from support.shell import INSTALLED_FIRST

PATH = {"PATH": INSTALLED_FIRST, "BROWSER": "true"}
BYTES = "RGBA", "UNSIGNED_BYTE"

pytestmark = pytest.mark.usefixtures("folder")


def page_of(*words, status=1):
    done = cli(*words, "--html", "report.html")
    assert done.returncode == status, done.stderr
    return Path("report.html").read_text("utf-8")


def steps_in(page):
    """By purpose, the first command that has it."""
    pairs = re.findall(r'<dt>(.*?)</dt><dd><div class="command"><code>(.*?)</code>', page)
    return {unescape(purpose): unescape(command) for purpose, command in reversed(pairs)}


def shell(command):
    done = run("bash", "-c", command, env=PATH)
    return done.returncode, done.stdout + done.stderr


def follow(steps, *purposes):
    for purpose in purposes:
        status, output = shell(steps[purpose])
        assert status == 0, output


@pytest.mark.posix
@pytest.mark.parametrize("name", ["a b'$(touch x).lutrace", "-\n\x1b\udcff.lutrace"])
def test_each_command_works_whatever_the_name(name):
    shutil.copy(TRACES / "rainbow.lutrace", name)
    steps = steps_in(page_of("check", f"./{name}"))
    follow(steps, "See it in the viewer", "Cut the trace down to it", "Write that as a C program")
    assert (Path("repro-2.c").exists(), Path("x").exists()) == (True, False)
    status, output = shell(steps["Accept it in a baseline"])
    assert (status, "1 difference, 1 known" in output, Path("known.toml").read_text().count("[[known]]")) == (
        1,
        True,
        1,
    )
    assert shell(steps["Made by"])[0] == 1


@pytest.mark.posix
def test_the_commands_keep_the_terms_of_the_comparison():
    lutrace.write("a.lutrace", trace_of(load("808080ff", error=0), read_back(4, error=0, out=b"\x81\x80\x80\xff")))
    assert cli("check", "a.lutrace").returncode == 0
    steps = steps_in(page_of("check", "a.lutrace", "--exact"))
    follow(steps, "Cut the trace down to it", "See it in the viewer", "Accept it in a baseline")
    assert all("--exact" in command for purpose, command in steps.items() if "C program" not in purpose)


@pytest.mark.posix
def test_a_diff_cuts_down_the_trace_that_is_wrong():
    follow(steps_in(page_of("diff", "good.lutrace", "bad.lutrace")), "Cut the second trace down to it")
    steps = steps_in(page_of("diff", "bad.lutrace", "good.lutrace", "--ignore-calls", "glHistogram"))
    follow(steps, "Cut the trace down to it", "Write that as a C program", "See it in the viewer")
    assert " known" in shell(steps["Accept it in a baseline"])[1]


@pytest.mark.posix
def test_a_stale_entry_is_a_finding_with_its_remedy():
    cli("check", "bad.lutrace", "--baseline", "k.toml", "--update-baseline")
    Path("k.toml").write_text(
        Path("k.toml").read_text() + '\n[[known]]\ndriver = "recorded"\nreason = "x"\nindex = 9999\n'
    )
    page = page_of("check", "bad.lutrace", "--baseline", "k.toml")
    assert re.search(r'class="difference stale".*1 baseline entry matches nothing.*index 9999', page)
    follow(steps_in(page), "Bring the baseline up to date", "Made by")


def test_accepting_a_call_without_a_difference_changes_nothing(command_line):
    done = command_line("check", "bad.lutrace", "--baseline", "k.toml", "--accept", 0)
    assert (done.returncode, "no difference at call 0" in done.stderr, Path("k.toml").exists()) == (2, True, False)


@pytest.mark.posix
def test_conformance_has_a_scorecard_and_a_way_to_each_case(mesa7):
    page = page_of("conformance", "--driver", "mesa-7.6", "--case", "pixel store: *", "--case", "proxies: *")
    rows = re.findall(r"<tr><td class=\"\w+\">([a-z ]+)</td>" + r"<td class=\"number\">(\d*)</td>" * 2, page)
    assert [row[0] for row in rows] == ["pixel store", "proxies", "all"]
    steps = steps_in(page)
    cases = [purpose for purpose in steps if purpose.startswith("pixel store: ")]
    assert len(cases) == int(rows[0][2]) > 4
    assert "cut to" in shell(steps[cases[0]])[1]
    assert shell(steps["Cut this case down, into a file"])[0] == 1
    follow(steps, "Write that as a C program", "See it in the viewer")
    assert " known" in shell(steps["Accept it in a baseline"])[1]
    assert "there is no case" in cli("conformance", "--driver", "reference", "--case", "none").stderr


def test_a_difference_that_a_report_has_no_room_for_can_be_shrunk(command_line):
    pairs = [(load(n.to_bytes(4, "big"), error=0), read_back(4, error=0, out=b"\xff" * 4)) for n in range(1100)]
    lutrace.write("a.lutrace", trace_of(*(each for pair in pairs for each in pair)))
    assert "cut to 2" in command_line("shrink", "a.lutrace", "--call", 2151, "-o", "b.jsonl").stdout


def images_in(page):
    return [np.array(Image.open(io.BytesIO(base64.b64decode(data)))) for data in re.findall(r'base64,([^"]*)', page)]


def test_a_large_image_is_shown_whole_and_close_with_its_first_row_on_top():
    pixels = np.zeros((300, 600, 4), np.uint8)
    pixels[:4] = 255
    wrong = pixels.copy()
    wrong[250, 401, 0] = wrong[290, 7, 0] = 200
    trace = trace_of(call("glDrawPixels", 600, 300, *BYTES, pixels.tobytes(), error=0, out=wrong.tobytes()))
    page = html.render([lutrace.check(trace)])
    expected, _, marks, _, actual, _ = images_in(page)
    assert (expected.shape, expected[0].min(), expected[-1].max()) == ((100, 200, 4), 255, 0)
    assert np.argwhere(marks[..., 3]).tolist() == [[250 // 3, 401 // 3], [290 // 3, 7 // 3]]
    assert np.argwhere(actual[..., 0]).tolist() == [[250 - 172, 401 - 337]]
    assert "pixels (337, 172) to (464, 299), with 1 of the 2 that differ" in page


def test_a_long_table_and_a_long_list_of_consequences_say_what_is_shown():
    entries = colors(4096)
    wrong = entries.copy()
    wrong[3000] ^= 0x80
    reads = [call("glGetColorTable", "COLOR_TABLE", *BYTES, Room(entries.size), error=0, out=wrong.tobytes())] * 31
    page = html.render([lutrace.check(trace_of(load(entries.tobytes(), error=0), *reads))])
    assert "entries 2488 to 3511, with 1 of the 1 that differ" in page
    assert "30 consequences, of which these are the first 20" in page


def test_one_change_to_many_values_is_one_card():
    def fade(step):
        scales = (call("glPixelTransferf", "POST_COLOR_MATRIX_RED_SCALE", n + step, context=n) for n in range(1, 1001))
        return trace_of(*replayed(load("01020304"), *scales))

    page = html.render([lutrace.diff(fade(0.25), fade(0.5))])
    assert (page.count('class="difference"'), "1,000 differences" in page) == (1, True)


def test_added_calls_are_marked_among_the_errors():
    calls = [call("glPixelStorei", "PACK_ALIGNMENT", 1, error=0, added="state"), load("01020304", error=0)]
    page = html.render([lutrace.check(trace_of(*calls, read_back(4, error=0, out=b"wxyz", added="probe")))])
    assert re.findall(r'<span class="tag">(.*?)</span>', page) == ["added by lutrace", "lutrace's probe"]


def test_a_wrong_table_is_shown_with_what_it_does_to_an_image():
    texture = [image([[0, 0], [0, 0]]), load("01020304", target="TEXTURE_2D")]
    reads = [read_back(4, target="TEXTURE_2D"), call("glGetTexImage", "TEXTURE_2D", 0, *BYTES, Room(16))]
    calls = [
        each if each.out is None else each.with_bytes(lambda data: data[::-1]) for each in replayed(*texture, *reads)
    ]
    page = html.render([lutrace.check(trace_of(*calls))])
    assert [each[0, 0].tolist() for each in images_in(page)[3:5]] == [[1, 2, 3, 4], [4, 3, 2, 1]]


def test_a_single_wrong_pixel_of_a_large_picture_gets_a_mark_that_shows():
    pixels = bytes(4 * 1024 * 1024)
    drawn = call("glDrawPixels", 1024, 1024, *BYTES, pixels, error=0, out=pixels[:-9000] + b"\xff" + pixels[-8999:])
    assert np.count_nonzero(images_in(html.render([lutrace.check(trace_of(drawn))]))[2][..., 3]) >= 6


@pytest.mark.posix
def test_a_second_fault_in_the_same_table_gets_its_own_repro(mesa7):
    table = load(bytes(range(255, -1, -1)), "LUMINANCE8", 256, "LUMINANCE")
    drawn = call("glDrawPixels", 1, 1, *BYTES, b"\x10\x80\xf0\xff")
    lutrace.write("a.lutrace", trace_of(table, call("glEnable", "COLOR_TABLE"), drawn))
    steps = steps_in(page_of("check", "a.lutrace", "--driver", "mesa-7.6"))
    (command,) = [command for purpose, command in steps.items() if "second fault" in purpose]
    assert "by red alone" in shell(command)[1]


@pytest.mark.parametrize(
    ("name", "spelt"), [(r"C:\a.lutrace", r"C:\a.lutrace"), ("a & b", '"a & b"'), ("$a's", "'$a''s'")]
)
def test_names_are_quoted_for_windows(name, spelt):
    assert _for_windows(name) == spelt
