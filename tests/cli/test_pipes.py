import json
import os
import sys

import pytest

import lutrace
from support import LUTRACE, REAL_DRIVER, TRACES, cli
from support.shell import Job, Terminal, bash


@pytest.fixture(autouse=True)
def nothing_is_left(folder):
    yield
    assert not list((folder / "tmp").iterdir())
    assert not (folder / "-").exists()


@pytest.mark.parametrize(
    "command",
    [
        "check {} --driver recorded --driver egl -j2 --json -",
        "diff good.lutrace {}",
        "replay {} -o -",
        "shrink {} -o -",
        "export {} -o -",
        "convert {} -",
        "dump {}",
        "info {}",
    ],
)
def test_standard_input_gives_what_the_file_gives(command_line, command):
    piped = bash(f"cat bad.lutrace | lutrace {command.format('-')}")
    named = command_line(*command.format("bad.lutrace").split())
    assert piped.stdout
    assert (piped.returncode, piped.stdout) == (named.returncode, named.stdout.replace("bad.lutrace", "-"))


@pytest.mark.parametrize(
    ("script", "name"),
    [
        ("lutrace check /dev/stdin {} < bad.lutrace", "/dev/stdin"),
        ("lutrace check /dev/fd/7 {} 7< bad.lutrace", "/dev/fd/7"),
        ("lutrace check <(cat bad.lutrace) {}", "/dev/fd/63"),
        ("mkfifo pipe; cat bad.lutrace > pipe & lutrace check pipe {}", "pipe"),
    ],
)
def test_workers_read_any_kind_of_pipe(script, name):
    results = json.loads(bash(script.format("good.lutrace -j2 --json -")).stdout)["results"]
    assert [(each["trace"], each["status"]) for each in results] == [(name, 1), ("good.lutrace", 0)]


@pytest.mark.parametrize("producer", ["true", "head -c 100 good.lutrace", "yes", "printf 'at\\0\\0\\1'"])
def test_a_bad_stream_is_named_as_it_was_given(folder, producer):
    done = bash(f"{producer} | lutrace check -")
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("lutrace: -: ")
    assert str(folder) not in done.stderr


def test_a_long_stream_is_read_to_its_end():
    script = (
        '{ lutrace convert bad.lutrace - | head -1; yes "$(printf %999s)" | head -20000; echo oops; } | lutrace info -'
    )
    assert "-: line 20002: " in bash(script).stderr


@pytest.mark.posix
def test_a_pipe_in_a_folder_is_not_waited_for():
    os.mkfifo("pipe.lutrace")
    assert cli("check", ".", timeout=60).returncode == 1


def test_traces_on_standard_output_are_text_that_lutrace_reads():
    assert json.loads(cli("convert", "good.lutrace", "-").stdout.splitlines()[0])["lutrace"] == 1
    done = bash("lutrace replay bad.lutrace -o - | lutrace check -")
    assert (done.returncode, done.stderr) == (0, "")
    done = bash("lutrace shrink bad.lutrace -o - | lutrace check -")
    assert (done.returncode, "calls cut to" in done.stderr) == (1, True)


def test_a_trace_that_fails_halfway_does_not_reach_the_next_command():
    done = bash("{ lutrace convert good.lutrace -; echo oops; } | lutrace convert - -")
    assert (done.returncode, done.stdout) == (2, "")


def test_dev_stdout_gets_msgpack_unless_it_is_a_terminal(folder):
    assert bash("lutrace convert good.lutrace /dev/stdout | cat > copy").returncode == 0
    assert b"\xa7lutrace" in (folder / "copy").read_bytes()[:12]
    with Terminal() as terminal:
        for name in ("/dev/stdout", os.ttyname(terminal.device)):
            with Job(*LUTRACE, "convert", "hangs.jsonl", name, stdout=terminal.device) as job:
                assert job.finish()[0] == 0
        assert terminal.text().replace("\r", "") == 2 * (folder / "hangs.jsonl").read_text()


def test_a_terminal_is_not_taken_for_a_trace():
    with Terminal() as terminal, Job(*LUTRACE, "check", "-", stdin=terminal.device) as job:
        assert job.finish() == (2, "", "lutrace: -: this is a terminal; pipe a trace into it, or name a file\n")


def test_a_recording_on_standard_output_is_apart_from_what_the_program_prints(folder):
    done = cli("record", "-o", "-", "--", sys.executable, TRACES / "programs" / "invert.py", env={"DISPLAY": None})
    assert "the table runs from" in done.stderr
    (folder / "recorded").write_text(done.stdout)
    assert lutrace.check("recorded").read_backs


@pytest.mark.parametrize(
    "command",
    ["check bad.lutrace", "diff good.lutrace bad.lutrace", f"conformance --driver {REAL_DRIVER} --random 20 --seed 1"],
)
def test_a_report_on_standard_output_moves_the_text_to_standard_error(command):
    done = cli(*command.split(), "--json", "-")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, 1)
    assert "compared" in done.stderr


@pytest.mark.parametrize("more", [[], ["--json", "-"], ["--json", "warned.txt"]], ids=["text", "report", "warning"])
@pytest.mark.parametrize("command", ["check bad.lutrace", "diff good.lutrace bad.lutrace"])
def test_reports_are_written_though_nobody_reads_the_output(folder, command, more):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [*command.split(), *more, "--junit", "r.xml", "--html", "r.html"]
    with Job(*LUTRACE, *arguments, stdout=writer, stderr=writer, env={"PYTHONUNBUFFERED": "1"}) as job:
        os.close(writer)
        assert job.finish()[0] == 141
    assert ("<failure" in (folder / "r.xml").read_text(), "<html" in (folder / "r.html").read_text()) == (True, True)


@pytest.mark.parametrize("flags", ["--json absent/r.json", "--json /dev/full", "--update-baseline --baseline absent/k"])
def test_a_file_that_cannot_be_written_does_not_cost_the_others(folder, flags):
    done = cli("check", "bad.lutrace", *flags.split(), "--junit", "r.xml")
    assert (done.returncode, done.stderr.count("\n"), "4 differences" in done.stdout) == (2, 1, True)
    assert f"cannot write {flags.split()[-1]}" in done.stderr.replace("\\", "/")
    assert "<failure" in (folder / "r.xml").read_text()
