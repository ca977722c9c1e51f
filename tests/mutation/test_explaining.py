"""A few faults from end to end, on a live driver. `make mutation` runs them all."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import lutrace
from mutation import run
from mutation.faults import FAULTS
from support import call, cli, load, read_back, trace_of

ENTRIES = bytes((37 * at * at + 11 * at + 5) % 251 for at in range(4096))


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["deep-formats-keep-8-bits", "size-queries-are-crossed", "bind-keeps-the-palette"])
def test_the_suite_notices_and_explains(library, fault):
    assert run.judged(fault, run.groups_for(library, fault)) == (True, True, [])


def test_every_fault_has_labels():
    assert set(run.LABELS) == {fault.name for fault in FAULTS}


TAKES = {
    "bgr-is-packed-as-rgb": (
        [load(ENTRIES[:64]), read_back(48, "BGR")],
        "the driver swaps red and blue, only with read-backs as GL_BGR",
    ),
    "read-back-stops-at-256": (
        [load(ENTRIES), read_back(4096)],
        "nothing is written for entries from number 256 on, only with 512 entries or more",
    ),
    "sgi-load-mistakes-a-target": (
        [
            load(ENTRIES[:64], target="POST_CONVOLUTION_COLOR_TABLE"),
            call(
                "glColorTableSGI", "POST_CONVOLUTION_COLOR_TABLE", "RGBA", 16, "RGBA", "UNSIGNED_BYTE", ENTRIES[64:128]
            ),
            read_back(64, target="POST_CONVOLUTION_COLOR_TABLE"),
        ],
        "the earlier contents stay, as if glColorTableSGI had no effect, "
        "only for GL_POST_CONVOLUTION_COLOR_TABLE, only through glColorTableSGI",
    ),
    "disable-clears-the-wrong-table": (
        [
            call("glEnable", "POST_CONVOLUTION_COLOR_TABLE"),
            call("glDisable", "POST_COLOR_MATRIX_COLOR_TABLE"),
            call("glIsEnabled", "POST_CONVOLUTION_COLOR_TABLE"),
        ],
        "the result is as if glEnable(GL_POST_CONVOLUTION_COLOR_TABLE) had no effect, "
        "only after glDisable(GL_POST_COLOR_MATRIX_COLOR_TABLE)",
    ),
    "copies-read-no-alpha": (
        [call("glCopyColorTable", "COLOR_TABLE", "RGBA", 0, 0, 16, source=ENTRIES[:64]), read_back(64)],
        "the driver drops alpha, only with copies",
    ),
    "intensity-comes-from-alpha": (
        [load(ENTRIES[:64], internal="INTENSITY8"), read_back(16, "RED")],
        "luminance or intensity is taken from alpha, not from red, only with the base format GL_INTENSITY",
    ),
    "rgb-is-kept-as-565": (
        [load(ENTRIES[:256], internal="RGB"), read_back(192, "RGB")],
        "red and blue keep only 5 bits and green keeps only 6 bits, only with the internal format GL_RGB",
    ),
}


@pytest.mark.parametrize("fault", TAKES)
def test_a_live_driver_is_asked_what_a_fault_takes(library, monkeypatch, fault):
    """The trace alone could not tell: it has one load."""
    calls, finding = TAKES[fault]
    monkeypatch.setenv("FAULT", fault)
    found = lutrace.check(trace_of(*calls), f"osmesa:{library}", probe=False).differences
    assert [each.cause or each.pattern for each in found] == [finding]


def test_a_slice_that_has_lost_the_harmful_call_does_not_keep_it_from_the_others(library, monkeypatch):
    monkeypatch.setenv("FAULT", "disable-clears-the-wrong-table")
    (enable, harm, ask), finding = TAKES["disable-clears-the-wrong-table"]
    idle, undo = [call("glGetError")] * 30, call("glEnable", "POST_COLOR_MATRIX_COLOR_TABLE")
    padding = call("glPixelStorei", "PACK_ALIGNMENT", 1), call("glPixelStorei", "UNPACK_ALIGNMENT", 1)
    cases = [[enable, harm, undo, *idle, ask]] + [[*padding, enable, harm, *idle, ask]] * 10
    calls = [replace(each, context=number) for number, case in enumerate(cases, 1) for each in case]
    found = lutrace.check(trace_of(*calls), f"osmesa:{library}", probe=False).differences
    assert [each.pattern for each in found] == [finding.split(", only")[0]] + [finding] * 10


def test_one_fault_is_one_item_in_every_report(library, monkeypatch, tmp_path):
    monkeypatch.setenv("FAULT", "blue-is-packed-from-green")
    calls = [each for at in range(300) for each in (load(ENTRIES[at : at + 64]), read_back(16, "BLUE"))]
    lutrace.write(tmp_path / "t.jsonl", trace_of(*calls))
    files = [each for form in ("json", "junit", "html") for each in (f"--{form}", tmp_path / f"report-{form}")]
    done = cli("check", tmp_path / "t.jsonl", "--driver", f"osmesa:{library}", "--no-probe", *files)
    pattern = "blue equals green, only with read-backs as GL_BLUE"
    assert done.stdout.count(f"pattern: {pattern}") == 1
    assert "and 299 more differences with this pattern" in done.stdout
    document = json.loads((tmp_path / "report-json").read_text())
    assert [(each["title"], each["members"]) for each in document["groups"]] == [(pattern, list(range(300)))]
    assert {each["pattern"] for each in document["differences"]} == {pattern}
    (failure,) = ElementTree.parse(tmp_path / "report-junit").iter("failure")
    assert pattern in failure.text
    page = (tmp_path / "report-html").read_text()
    assert (page.count('<details class="difference"'), page.count(pattern)) == (1, 1)
