"""Differences name their frames and callers in every report."""

import json
from xml.etree import ElementTree

import jsonschema

import lutrace
from lutrace.formats.landmarks import Caller, with_landmarks
from support import ROOT, call, cli, load, read_back, trace_of

LOADER, READER = Caller("game", "set_palette", "video.c", 41), Caller("game", "<b>shot\x1b[2J", "grab.c", 7)
QUERY = call("glGetError", ret=0)


def captured(*calls, frame_ends=(1, 1, 2)):
    return with_landmarks(trace_of(*calls), frame_ends, {1: LOADER, len(calls) - 1: READER})


def test_every_report_leads_from_a_difference_to_the_source(tmp_path):
    lutrace.write(tmp_path / "t.lutrace", captured(QUERY, load(b"abcd"), read_back(4, error=0, out=b"cbad")))
    files = [each for form in ("json", "junit", "html") for each in (f"--{form}", tmp_path / form)]
    done = cli("check", tmp_path / "t.lutrace", *files)
    page = (tmp_path / "html").read_text("utf-8")
    for text in (done.stdout, ElementTree.parse(tmp_path / "junit").find(".//failure").text, page):
        assert "context 1, frame 3, call 2 glGetColorTable" in text
        assert "loaded by call 1 in frame 2" in text
        assert "set_palette (video.c:41)" in text
        assert "shot\\x1b[2J (grab.c:7)" in text
    assert "<b>" not in page
    document = json.loads((tmp_path / "json").read_text("utf-8"))
    jsonschema.validate(document, json.loads((ROOT / "docs" / "report.schema.json").read_text("utf-8")))
    (difference,) = document["differences"]
    assert (difference["frame"], difference["origin_frame"], difference["caller"]["line"]) == (3, 2, 7)
    assert difference["origin_caller"] == {"module": "game", "function": "set_palette", "file": "video.c", "line": 41}


def test_a_probe_is_located_at_the_call_before_it(faulty_driver):
    found = lutrace.check(captured(QUERY, load(b"abcd"), QUERY), f"osmesa:{faulty_driver}").differences
    assert {(each.probe, each.frame, each.caller) for each in found} == {(True, 2, LOADER)}


def test_an_added_call_is_located_in_the_second_trace():
    old = captured(QUERY, load(b"abcd", error=0))
    new = captured(QUERY, load(b"abcd", error=0), call("glEnable", "COLOR_TABLE"), frame_ends=(2,))
    (added,) = lutrace.diff(old, new).differences
    assert (added.frame, added.caller) == (1, READER)


def test_a_trace_without_them_names_none():
    (found,) = lutrace.check(trace_of(load(b"abcd"), read_back(4, error=0, out=b"cbad"))).differences
    assert (found.frame, found.caller, "frame" in found.message) == (None, None, False)
