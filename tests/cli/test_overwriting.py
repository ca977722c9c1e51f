import gzip
import json
import os
import shutil
import sys

import pytest

import lutrace
from lutrace.formats.files.recognizing import holds_trace
from support import TRACES, cli, run

PACKED = (TRACES / "sgi-sample" / "sub-table.lutrace").read_bytes()
CALL = '{"call":"glGetError","args":[]}\n'
CAPTURE = b"at\x10\x02\x00\x00\x90\x05\x08"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "loss"),
    [
        ("check --html bad.lutrace good.lutrace", "a trace"),
        ("check good.lutrace --json ./good.lutrace", "the input good.lutrace"),
        pytest.param("check notes --junit symbolic", "the input notes", marks=pytest.mark.posix),
        ("check notes --junit hard", "the input notes"),
        ("check deep --html deep/garbage.lutrace", f"the input deep{os.sep}garbage.lutrace"),
        ("check good.lutrace --json new --html deep/../new", "the output of --json"),
        ("check good.lutrace --json - --junit /dev/stdout", "the output of --json"),
        ("check good.lutrace --baseline known.toml --json known.toml", "the input known.toml"),
        ("check good.lutrace --baseline new --update-baseline --json new", "the output of --baseline"),
        ("check good.lutrace --update-baseline --baseline hangs.jsonl", "a trace"),
        ("check good.lutrace --json capture", "an apitrace capture"),
        ("diff good.lutrace notes --html notes", "the input notes"),
        ("diff good.lutrace bad.lutrace --html hangs.jsonl", "a trace"),
        ("conformance --baseline known.toml -o known.toml", "the input known.toml"),
        ("conformance -o new --junit new", "the output of -o"),
        ("conformance --json good.lutrace", "a trace"),
        ("export good.lutrace -o good.lutrace", "the input good.lutrace"),
        ("export good.lutrace -o bad.lutrace", "a trace"),
        ("shrink bad.lutrace -o bad.lutrace", "the input bad.lutrace"),
        ("replay capture -o capture", "an apitrace capture"),
        ("convert good.lutrace capture", "an apitrace capture"),
        ("record -o notes -- cat notes", "the input notes"),
        ("record -o notes -- env X=notes true", "the input notes"),
    ],
)
def test_an_output_that_would_destroy_something_is_refused(folder, command_line, command, loss):
    (folder / "deep").mkdir()
    for name in ("notes", "deep/garbage.lutrace", "known.toml"):
        (folder / name).write_text("# precious\n")
    (folder / "capture").write_bytes(CAPTURE)
    os.symlink("notes", "symbolic")
    os.link("notes", "hard")
    before = contents(folder)
    done = command_line(*command.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert f"would overwrite {loss};" in done.stderr
    assert contents(folder) == before


TRACE_LIKE = {
    "cut.x": PACKED[:12],
    "bad start.x": bytes(16) + PACKED[16:],
    "typed.x": b'{"lutrace":1}',
    "keys in another order.x": b'{"probed":true,"lutrace":1}',
    "newer.x": b'{"lutrace":99}\n',
    "cut header.x": b'{"lutrace":1,"driv',
    "no header.x": CALL.encode(),
    "comments.x": b'# first\n// second\n{"lutrace":1}\n',
    "pretty.x": b'{\n "lutrace": 1\n}\n{\n "call": "glGetError"\n}',
    "utf-16.x": ('{"lutrace":1}\n' + CALL).encode("utf-16"),
    "keys of a report.x": ('{"lutrace":1,"results":[]}\n' + CALL).encode(),
    "capture.x": CAPTURE,
    "repacked.trace": gzip.compress(CAPTURE),
}
OTHER = {
    "empty.lutrace": b"",
    "words.x": b"attention, please",
    "picture.x": b"\x89PNG\r\n\x1a\n\0\0\0",
    "page.trace": b"<!doctype html>",
    "compact report.x": b'{"lutrace":1,"status":0,"results":[],"differences":[]}',
}


@pytest.mark.parametrize("name", TRACE_LIKE | OTHER)
def test_a_trace_is_known_by_its_content(tmp_path, name):
    (tmp_path / name).write_bytes((TRACE_LIKE | OTHER)[name])
    assert holds_trace(tmp_path / name) == (name in TRACE_LIKE)


@pytest.mark.parametrize(
    "command",
    [
        "check bad.lutrace --json r.json --junit r.xml --html r.html --baseline k.toml --update-baseline",
        f"check good.lutrace --json {os.devnull} --html {os.devnull}",
        "export good.lutrace -o r.c",
        "shrink bad.lutrace -o small.jsonl",
    ],
)
def test_a_command_may_replace_its_own_earlier_output(folder, command_line, command):
    for _ in range(2):
        done = command_line(*command.split())
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.posix
def test_a_replaced_file_keeps_its_permissions(folder):
    os.chmod("good.lutrace", 0o604)
    lutrace.write("good.lutrace", lutrace.read("bad.lutrace"))
    assert os.stat("good.lutrace").st_mode & 0o777 == 0o604


def test_replay_and_convert_work_in_place(folder):
    before = list(lutrace.read("bad.lutrace").calls())
    assert cli("convert", "bad.lutrace", "bad.lutrace").returncode == 0
    assert list(lutrace.read("bad.lutrace").calls()) == before
    assert cli("replay", "bad.lutrace", "-o", "bad.lutrace").returncode == 0
    assert lutrace.check("bad.lutrace").ok


def test_a_damaged_file_is_salvaged_only_into_another(folder):
    (folder / "cut").write_bytes(PACKED[:-3])
    done = cli("convert", "cut", "cut")
    assert (done.returncode, (folder / "cut").read_bytes()) == (2, PACKED[:-3])
    assert "not converted in place" in done.stderr
    assert cli("convert", "cut", "saved").returncode == 0


@pytest.mark.parametrize(
    "command",
    [
        "convert good.lutrace x.json",
        "convert good.lutrace x.trace",
        "replay good.lutrace -o x.TXT",
        "shrink bad.lutrace -o x.c",
        "check good.lutrace --json x.html",
        "check good.lutrace --update-baseline --baseline x.json",
        "diff good.lutrace good.lutrace --html x.xml",
        "export good.lutrace -o x.lutrace",
    ],
)
def test_a_misleading_name_gets_a_warning(folder, command_line, command):
    done, name = command_line(*command.split()), command.split()[-1]
    assert (done.returncode, done.stderr.count("\n"), (folder / name).exists()) == (0, 1, True)
    assert done.stderr.startswith(f"lutrace: warning: {name}: despite {name[1:].lower()}, this will be ")


CONTEXT = f"import runpy; program = runpy.run_path({json.dumps(str(TRACES / 'programs' / 'invert.py'))}); "
WITHOUT_CALLS = "program['open_pbuffer'](); program['GL'].glGetString(0x1F03); exit(3)"
HEADLESS = {"DISPLAY": None, "WAYLAND_DISPLAY": None}


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ([sys.executable, "typo.py"], 2),
        (["./absent"], 127),
        pytest.param(["sh", "-c", "kill -9 $$"], 137, marks=pytest.mark.posix),
        pytest.param([sys.executable, "-c", CONTEXT + WITHOUT_CALLS], 3, marks=pytest.mark.posix),
    ],
    ids=["typo", "cannot start", "killed", "a context and no calls"],
)
def test_a_command_that_fails_with_nothing_recorded_leaves_the_old_trace(folder, command, status):
    done = cli("record", "-o", "good.lutrace", "--", *command, env=HEADLESS)
    assert (done.returncode, (folder / "good.lutrace").read_bytes()) == (status, PACKED)
    assert "good.lutrace is left as it was" in done.stderr


@pytest.mark.parametrize(("script", "status"), [("pass", 0), (CONTEXT + "program['main'](); exit(3)", 3)], ids=range(2))
def test_any_other_recording_replaces_it(folder, script, status):
    done = cli("record", "-o", "good.lutrace", "--", sys.executable, "-c", script, "good.lutrace", env=HEADLESS)
    assert (done.returncode, (folder / "good.lutrace").read_bytes() == PACKED) == (status, False)
    assert bool(list(lutrace.read("good.lutrace").calls())) == bool(status)


@pytest.mark.posix
def test_a_block_that_raises_with_nothing_recorded_leaves_the_old_trace(folder):
    shutil.copy("good.lutrace", "second.lutrace")
    block = CONTEXT + "import lutrace\n{}\nwith lutrace.record({!r}):\n    {}; 1 / 0"
    done = run(sys.executable, "-c", block.format("program['open_pbuffer']()", "good.lutrace", "pass"), env=HEADLESS)
    assert done.stderr.endswith("by zero\nlutrace: nothing was recorded, so good.lutrace is left as it was\n")
    assert (folder / "good.lutrace").read_bytes() == PACKED
    done = run(sys.executable, "-c", block.format("", "second.lutrace", "program['main']()"), env=HEADLESS)
    assert done.stderr.endswith("by zero\n")
    assert "glDrawPixels" in [call.name for call in lutrace.read("second.lutrace").calls()]
