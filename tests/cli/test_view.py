import base64
import json
import re
import zlib

import pytest

import lutrace
from lutrace.formats.landmarks import with_landmarks
from support import LUTRACE, cli, load, run, trace_of


def document_in(page):
    data = zlib.decompress(base64.b64decode(re.search(r'<script id="data"[^>]*>([^<]*)', page)[1]))
    return json.loads(data[4 : 4 + int.from_bytes(data[:4], "little")])


@pytest.mark.posix
def test_without_an_output_the_page_goes_to_the_browser(folder):
    browser = folder / "browser"
    browser.write_text('#!/bin/sh\necho "$1" > opened\n')
    browser.chmod(0o755)
    done = cli("view", "good.lutrace", env={"BROWSER": str(browser)})
    (page,) = (folder / "tmp").iterdir()
    assert (done.returncode, done.stdout, done.stderr) == (0, f"the page is at {page}\n", "")
    assert (folder / "opened").read_text("utf-8").strip() == page.as_uri()


@pytest.mark.posix
def test_without_a_browser_it_says_where_the_page_is(folder):
    done = cli("view", "good.lutrace", env=dict.fromkeys(["BROWSER", "DISPLAY", "WAYLAND_DISPLAY", "TERM"]))
    (page,) = (folder / "tmp").iterdir()
    assert (done.returncode, done.stdout) == (0, f"the page is at {page}\n")
    assert "no browser" in done.stderr
    assert document_in(page.read_text("utf-8"))["name"] == "good.lutrace"


@pytest.mark.posix
def test_a_second_trace_may_come_from_a_pipe_and_the_page_go_into_one(folder):
    done = run("sh", "-c", 'cat bad.lutrace | "$@"', "-", *LUTRACE, "view", "good.lutrace", "-", "-o", "-")
    shown = {each["message"] for each in document_in(done.stdout)["comparison"]["differences"]}
    assert shown >= {each.message for each in lutrace.diff("good.lutrace", "bad.lutrace").differences} != set()
    assert (done.returncode, list((folder / "tmp").iterdir())) == (0, [])


def test_a_drivers_differences_stand_at_the_traces_own_calls(folder, faulty_driver):
    lutrace.write("a.lutrace", with_landmarks(trace_of(load("00000000"), load("102030ff405060ff")), [1, 2]))
    assert (
        cli("view", "a.lutrace", "--frames", "1-9", "--driver", f"osmesa:{faulty_driver}", "-o", "a.html").returncode
        == 0
    )
    (difference,) = document_in((folder / "a.html").read_text("utf-8"))["comparison"]["differences"]
    assert (difference["call"], difference["cause"].split(",")[0]) == (1, "the driver swaps red and blue")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["good.lutrace", "--frames", "0-3"], "has no frames; choose a part with --calls"),
        (["framed.lutrace", "--frames", "2"], "there is no frame 2; the trace has 2 frames"),
        (["framed.lutrace", "--calls", "2-5"], "there is no call 2; the trace has 2 calls"),
        (["good.lutrace", "--frames", "5-3"], "ends before it starts"),
        (["good.lutrace", "bad.lutrace", "--driver", "egl"], "not both"),
        (["good.lutrace", "-o", "bad.lutrace"], "would overwrite a trace"),
    ],
)
def test_a_mistake_is_named_and_loses_nothing(folder, words, message):
    lutrace.write("framed.lutrace", with_landmarks(trace_of(load("00000000"), load("00000000")), [1, 2]))
    (folder / "page.html").write_text("before")
    done = cli("view", "-o", "page.html", *words)
    assert (done.returncode, (folder / "page.html").read_text("utf-8")) == (2, "before")
    assert message in done.stderr


def test_a_page_opens_at_a_call_and_holds_what_it_can_around_it(folder, command_line, monkeypatch):
    monkeypatch.setattr("lutrace.replayer.viewer.excerpts.MOST_CALLS", 500)
    lutrace.write("a.lutrace", trace_of(*[load("00000000")] * 2000))
    assert command_line("view", "a.lutrace", "--call", 1500, "-o", "a.html").returncode == 0
    document = document_in((folder / "a.html").read_text("utf-8"))
    assert (document["startCall"], document["firstCall"], document["columns"]["callLines"]) == (1500, 1300, 400)
    assert "no call 2005" in command_line("view", "a.lutrace", "--call", 2005, "-o", "a.html").stderr


@pytest.mark.parametrize("flags", [[], ["--ignore-timing"]])
def test_every_change_of_a_diff_is_on_the_page(folder, flags):
    for name, last in (("a", b"a"), ("b", b"b")):
        lutrace.write(f"{name}.lutrace", trace_of(*[load(n.to_bytes(3, "big") + last, error=0) for n in range(1200)]))
    assert cli("view", "a.lutrace", "b.lutrace", *flags, "-o", "a.html").returncode == 0
    found = document_in((folder / "a.html").read_text("utf-8"))["comparison"]
    assert {*(each["call"] for each in found["differences"]), *found["others"]} == set(range(1200))
