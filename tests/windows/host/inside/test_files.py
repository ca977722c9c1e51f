"""Files, pipes and code pages, where Windows has habits of its own."""

import json
import os
import secrets
import shutil
import subprocess
import threading
import tomllib
from pathlib import Path

import pytest

import lutrace
from lutrace.formats import Context
from lutrace.formats.files.output import Output
from lutrace.tracer.recording.trace_file import TraceFile
from support import LUTRACE, TRACES, call, cli, load, trace_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(TRACES / "sgi-sample" / "sub-table.lutrace", tmp_path / "good.lutrace")
    shutil.copy(TRACES / "mesa-7.0.4" / "sub-table.lutrace", tmp_path / "bad.lutrace")
    (tmp_path / "tmp").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    yield tmp_path
    assert not [*tmp_path.rglob("*.part"), *(tmp_path / "tmp").iterdir()]


def piped(*arguments, data=b""):
    done = subprocess.run([*LUTRACE, *arguments], input=data, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_file_can_be_published_and_read_while_it_is_written():
    output = Output("out")
    output.file.write(b"first")
    output.publish()
    assert Path("out").read_bytes() == b"first"
    output.file.write(b" second")
    output.close()
    assert Path("out").read_bytes() == b"first second"


def test_work_is_not_lost_to_a_file_that_another_program_holds():
    before = Path("bad.lutrace").read_bytes()
    with open("bad.lutrace", "rb"):
        done = cli("convert", "good.lutrace", "bad.lutrace")
    assert (done.returncode, Path("bad.lutrace").read_bytes()) == (2, before)
    assert "open in another program" in done.stderr
    assert lutrace.diff("good.lutrace", done.stderr.strip().partition("the new file is ")[2]).ok


def test_a_file_that_is_held_for_a_moment_is_replaced():
    with open("bad.lutrace", "rb") as held:
        threading.Timer(0.3, held.close).start()
        lutrace.write("bad.lutrace", trace_of(load("01020304")))
    assert len(list(lutrace.read("bad.lutrace").calls())) == 1


def test_bytes_pass_through_pipes_untranslated():
    lutrace.write("awkward.lutrace", trace_of(Context(1, "é 漢"), load(b"\r\n\x1a\n")))
    text = piped("convert", "-", "-", data=Path("awkward.lutrace").read_bytes())
    assert b"\r" not in text
    assert json.loads(text.splitlines()[1])["label"] == "é 漢"
    Path("copy").write_bytes(piped("convert", "-", "/dev/stdout", data=text.replace(b"\n", b"\r\n")))
    assert list(lutrace.read("copy").items) == list(lutrace.read("awkward.lutrace").items)
    png = piped("extract", "awkward.lutrace", "--table", "COLOR_TABLE", "--format", "png", "-o", "-")
    assert png.startswith(b"\x89PNG\r\n\x1a\n")


def test_what_the_code_page_lacks_is_escaped():
    lutrace.write("漢.lutrace", trace_of(Context(1, "é 漢"), load("01020304", error=0)))
    for verb in ("dump", "info", "state", "check"):
        done = cli(verb, "漢.lutrace", env={"PYTHONIOENCODING": "cp1252"}, encoding="cp1252")
        assert (done.returncode, done.stderr) == (0, "")
        assert "\\u6f22" in done.stdout


def test_a_reader_that_leaves_early_is_no_trouble():
    lutrace.write("long.lutrace", trace_of(*[call("glEnable", "COLOR_TABLE")] * 50_000))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*LUTRACE, "dump", "-"], **streams) as dump:
        dump.stdin.write(Path("long.lutrace").read_bytes())
        dump.stdin.close()
        dump.stdout.readline()
        dump.stdout.close()
        assert (dump.stderr.read(), dump.wait()) == (b"", 141)


def test_nul_takes_any_output():
    assert cli("check", "good.lutrace", "--json", "NUL", "--html", "NUL").returncode == 0
    assert cli("convert", "good.lutrace", "NUL").returncode == 0


def test_a_named_pipe_is_opened_once():
    import _winapi

    name = rf"\\.\pipe\lutrace-{secrets.token_hex(8)}"
    pipe = _winapi.CreateNamedPipe(name, _winapi.PIPE_ACCESS_DUPLEX, 0, 1, 1 << 16, 1 << 16, 0, _winapi.NULL)

    def serve():
        _winapi.ConnectNamedPipe(pipe)
        _winapi.WriteFile(pipe, Path("good.lutrace").read_bytes())
        _winapi.CloseHandle(pipe)

    threading.Thread(target=serve, daemon=True).start()
    done = cli("check", name)
    assert (done.returncode, done.stderr) == (0, "")


def test_check_expands_wildcards():
    shutil.copy("good.lutrace", "[copy].lutrace")
    done = cli("check", "?a*.lutrace", "[copy]*", "--json", "-")
    assert [each["trace"] for each in json.loads(done.stdout)["results"]] == ["bad.lutrace", "[copy].lutrace"]


def test_a_baseline_names_a_trace_on_another_drive():
    trace = TRACES / "mesa-7.0.4" / "sub-table.lutrace"
    if trace.drive.upper() == Path.cwd().drive.upper():
        pytest.skip("the sources and the temporary folder are on one drive")
    assert cli("check", trace, "--baseline", "known.toml", "--update-baseline").returncode == 0
    assert {each["trace"] for each in tomllib.loads(Path("known.toml").read_text())["known"]} == {trace.as_posix()}
    assert cli("check", trace, "--baseline", "known.toml").returncode == 0


def test_a_baseline_may_spell_a_path_as_windows_does():
    os.mkdir("sub")
    os.rename("bad.lutrace", "sub/bad.lutrace")
    entry = "[[known]]\ndriver = 'recorded'\nreason = 'old'\ntrace = {}\n"
    Path("known.toml").write_text(entry.format(r"'SUB\Bad.lutrace'"))
    assert cli("check", "sub", "--baseline", "known.toml").returncode == 0
    Path("known.toml").write_text(entry.format(r'"C:\mesa\bad.lutrace"'))
    assert "single quotes" in cli("check", "sub", "--baseline", "known.toml").stderr


def test_a_second_recording_to_one_name_is_refused():
    for name in ("new.lutrace", "good.lutrace"):
        first = TraceFile(name)
        first.show_if_new()
        done = cli("record", "-o", name, "--", "cmd", "/c", "exit")
        first.close()
        assert (done.returncode, "another process is recording" in done.stderr) == (2, True)
        assert cli("record", "-o", name, "--", "cmd", "/c", "exit").returncode == 0
