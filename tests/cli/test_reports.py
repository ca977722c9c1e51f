import json
from xml.etree import ElementTree

import jsonschema
import pytest

import lutrace
from lutrace.formats import Context, Driver, Header
from support import ROOT, call, cli, load, read_back, trace_of

HOSTILE = '</script><img src=x onerror="document.title=1">]]>&\x00\x1b'


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """A differing table, a differing image, a crash, a known error, and a file that cannot be read."""
    folder = tmp_path_factory.mktemp("reports")
    calls = [
        *(Context(1, HOSTILE), call("glPixelStorei", "PACK_ALIGNMENT", 1, error=0), load("102030ff405060ff", error=0)),
        read_back(8, error=0, out=bytes.fromhex("302010ff605040ff")),
        call("glDrawPixels", 2, 2, "RGBA", "UNSIGNED_BYTE", bytes(16), context=2, error=0, out=bytes(15) + b"\x77"),
        load("01020304", context=3, crash=HOSTILE),
        load("01020304", context=4, error="INVALID_ENUM"),
    ]
    lutrace.write(folder / "a.lutrace", trace_of(*calls, header=Header(Driver(renderer=f"acme {HOSTILE}"))))
    (folder / "known.toml").write_text('[[known]]\ndriver = "acme"\ncontext = 4\nreason = "<filed>"')
    outputs = [word for form in ("json", "junit", "html") for word in (f"--{form}", f"report.{form}")]
    assert cli("check", "a.lutrace", "absent", "--baseline", "known.toml", *outputs, cwd=folder).returncode == 2
    return folder


def test_json_follows_its_schema(reports):
    document = json.loads((reports / "report.json").read_text())
    jsonschema.validate(document, json.loads((ROOT / "docs" / "report.schema.json").read_text()))
    first = {key: document["differences"][0][key] for key in ("context", "index", "call", "kind", "cause", "label")}
    assert first == {
        "context": 1,
        "index": 2,
        "call": "glGetColorTable",
        "kind": "output",
        "cause": "the driver swaps red and blue",
        "label": HOSTILE,
    }


def test_junit_tells_failures_errors_and_known_differences_apart(reports):
    root = ElementTree.parse(reports / "report.junit").getroot()
    assert [case[0].tag for case in root.iter("testcase")] == ["failure", "failure", "error", "skipped", "error"]
    assert [root.get(name) for name in ("tests", "failures", "errors")] == ["5", "2", "2"]
    assert [suite.get("skipped") for suite in root] == ["1", "0"]
    assert "</script><img" in root.find(".//failure").text


def test_the_page_works_in_a_browser(reports, browser):
    page = browser.new_page()
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.goto((reports / "report.html").as_uri())
    assert page.title() == "lutrace report"
    assert page.locator(".label").first.inner_text().startswith('</script><img src=x onerror="document.title=1">')
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [2] * 6
    strip = page.locator(".strips .actual img")
    strip.hover(position={"x": strip.bounding_box()["width"] * 0.75, "y": 5})
    rows = [line.split() for line in page.locator("#tip").inner_text().splitlines()]
    assert rows[:3] == [["entry", "1", "expected", "actual"], ["red", "64", "96", "differs"], ["green", "80", "80"]]
    image = page.locator(".images .expected img")
    image.hover(position={"x": image.bounding_box()["width"] - 5, "y": image.bounding_box()["height"] - 5})
    assert page.locator("#tip").inner_text().split()[-4:] == ["alpha", "0", "119", "differs"]
    assert page.locator(".state").first.inner_text().split()[:2] == ["GL_PACK_ALIGNMENT", "1"]
    assert "GL_INVALID_ENUM" in page.locator(".known .differs").text_content()
    assert ([url for url in requests if not url.startswith(("file:", "data:"))], complaints) == ([], [])


def test_junit_has_only_what_jenkins_allows(reports):
    """By junit-10.xsd of its xUnit plugin: each element's required and optional attributes, and its children."""
    allowed = {
        "testsuites": ("", "name time tests failures errors", "testsuite"),
        "testsuite": ("name tests failures errors", "skipped time", "testcase system-out system-err"),
        "testcase": ("name", "classname time", "failure error skipped system-out system-err"),
        **dict.fromkeys(("failure", "error", "skipped"), ("", "type message", "")),
        "system-out": ("", "", ""),
    }
    for element in ElementTree.parse(reports / "report.junit").iter():
        required, optional, children = (set(words.split()) for words in allowed[element.tag])
        assert required <= element.attrib.keys() <= required | optional
        assert {child.tag for child in element} <= children
