"""No pass is silent about what it did not show."""

import json
from xml.etree import ElementTree

import jsonschema
import pytest

import lutrace
from lutrace.formats import Driver, Header
from support import ROOT, TRACES, cli, load, read_back, replayed, trace_of
from support.irregular import either_way

SHORT = [load("ff000000ff", width=2, format="RGB", error=0), read_back(8, error=0, out=bytes(8))]
LINE = "context 1, call 1 glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE); because of call 0"


@pytest.mark.parametrize(("flags", "status", "tag"), [([], 0, "skipped"), (["--strict"], 1, "failure")])
def test_every_report_lists_what_was_not_judged(tmp_path, flags, status, tag):
    lutrace.write(tmp_path / "a.jsonl", trace_of(*SHORT))
    done = cli("check", "a.jsonl", "--json", "r.json", "--junit", "r.xml", "--html", "r.html", *flags, cwd=tmp_path)
    document = json.loads((tmp_path / "r.json").read_text("utf-8"))
    jsonschema.validate(document, json.loads((ROOT / "docs" / "report.schema.json").read_text("utf-8")))
    (unjudged,) = document["results"][0]["unjudged"]
    assert (done.returncode, document["status"], unjudged["calls"][0]["index"]) == (status, status, 1)
    assert "short" in unjudged["reason"]
    for text in (
        done.stdout,
        ElementTree.parse(tmp_path / "r.xml").find(f".//{tag}").text,
        (tmp_path / "r.html").read_text("utf-8"),
    ):
        assert LINE in text
        assert unjudged["reason"] in text


def test_the_list_is_the_same_call_by_call():
    calls = [load("01020304", error=0), *[read_back(4, error=0), read_back(8, error=0)] * 150]
    (unjudged,) = either_way(lambda: lutrace.check(trace_of(*calls)).unjudged)
    assert (unjudged.reason, unjudged.count) == ("the trace does not have the call's output", 300)
    assert [each.index for each in unjudged.calls] == list(range(1, 101))


def test_calls_that_a_driver_was_not_given(faulty_driver):
    calls = [load("01020104"), load(lutrace.formats.Offset(16), width=1), load(bytes(28)), read_back(4)]
    report = lutrace.check(trace_of(*calls), f"osmesa:{faulty_driver}", probe=False)
    assert [(each.reason.split(",")[0], each.calls[0].index) for each in report.unjudged] == [
        ("the driver has no such function", 1),
        ("the driver had crashed", 3),
    ]


def test_a_diff_lists_an_output_that_one_side_lacks():
    whole = replayed(load("01020304"), read_back(4))
    report = lutrace.diff(trace_of(*whole), trace_of(whole[0], read_back(4, error=0)), strict=True)
    assert (report.status, report.differences, report.unjudged[0].calls[0].index) == (1, [], 1)


def test_emulated_results_alone_fail_a_strict_run():
    emulated = TRACES / "pcsxr.lutrace"
    assert (cli("check", emulated).returncode, cli("diff", emulated, emulated, "--strict").returncode) == (0, 1)
    done = cli("check", emulated, "--strict")
    assert (done.returncode, "only emulated results" in done.stdout) == (1, True)
    assert cli("check", TRACES / "sgi-sample" / "sub-table.lutrace", "--strict").returncode == 0


def test_one_result_from_a_driver_is_enough():
    header = Header(Driver(extensions=("GL_ARB_imaging",), emulated=("GL_EXT_paletted_texture",)))
    palette, table = load("01020304", target="TEXTURE_2D", error=0), load("01020304", error=0)
    reports = [lutrace.check(trace_of(*calls, header=header), strict=True) for calls in ([palette], [palette, table])]
    assert [report.status for report in reports] == [1, 0]
