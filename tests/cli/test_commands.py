import json
import os
import subprocess
import sys

import pytest

import lutrace
from lutrace.cli.options import arguments
from lutrace.formats import Context, Driver, Header
from lutrace.replayer.drivers import process
from support import LUTRACE, REAL_DRIVER, ROOT, TRACES, call, cli, load, read_back, run, trace_of
from support.random_calls import RandomCalls

GOOD, BAD = TRACES / "sgi-sample" / "sub-table.lutrace", TRACES / "mesa-7.0.4" / "sub-table.lutrace"
READERS = [["check"], ["diff", GOOD], ["replay", "-o", "out"], ["shrink", "-o", "out"], ["export", "-o", "out"]]
SALVAGERS = [["dump"], ["info"]]


def on_a_terminal(*args):
    leader, follower = os.openpty()
    environment = {key: value for key, value in os.environ.items() if key != "NO_COLOR"} | {"TERM": "xterm-256color"}
    with subprocess.Popen([*LUTRACE, *map(str, args)], stdout=follower, stderr=follower, env=environment):
        os.close(follower)
        output = b""
        with open(leader, "rb", buffering=0) as terminal, pytest.raises(OSError, match="Input/output"):  # noqa: PT012
            while True:
                output += terminal.read(1 << 16)
    return output.decode()


def test_the_main_job(tmp_path):
    assert cli("replay", BAD, "-o", tmp_path / "reference.jsonl").returncode == 0
    assert cli("diff", tmp_path / "reference.jsonl", GOOD).returncode == 0
    done = cli("diff", tmp_path / "reference.jsonl", BAD, "--json", tmp_path / "report.json")
    assert done.returncode == 1
    assert "cause: the driver crashes on a negative sub-table start" in done.stdout
    assert [each["context"] for each in json.loads((tmp_path / "report.json").read_text())["differences"]] == [
        15,
        17,
        18,
        21,
    ]


def test_the_default_timeout_is_the_replayers():
    assert arguments.DEFAULT_TIMEOUT == process.DEFAULT_TIMEOUT


def test_help_loads_neither_numpy_nor_gl():
    done = run(sys.executable, "-X", "importtime", "-m", "lutrace", "--help")
    assert "conformance" in done.stdout
    assert not {"numpy", "OpenGL", "rich", "msgpack", "shtab"} & {
        line.split("|")[-1].strip() for line in done.stderr.splitlines()
    }


@pytest.mark.parametrize("command", READERS + SALVAGERS, ids=lambda command: command[0])
@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\r\n"], ids=["missing", "empty", "foreign"])
def test_an_unreadable_file_is_one_line_and_exit_2(folder, command_line, command, content):
    if content is not None:
        (folder / "in").write_bytes(content)
    done = command_line(*command, "in")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "in" in done.stderr.replace(":", " ").split()


@pytest.mark.parametrize("command", READERS + SALVAGERS, ids=lambda command: command[0])
def test_a_cut_file_is_trouble_or_is_salvaged(folder, command_line, command):
    (folder / "in").write_bytes(GOOD.read_bytes()[:-3])
    (folder / "out").write_text("older")
    done = command_line(*command, "in")
    assert (done.returncode, done.stderr.count("\n")) == (0 if command in SALVAGERS else 2, 1)
    assert "after 73 calls: the trace is cut short" in done.stderr
    assert (folder / "out").read_text() == "older"


@pytest.mark.parametrize("verb", ["check", "diff"])
def test_a_file_that_cannot_be_read_is_named_in_the_report(folder, command_line, verb):
    done = command_line(verb, "good.lutrace", "absent", "--junit", "r.xml")
    assert (done.returncode, done.stderr.startswith("lutrace: cannot read absent: ")) == (2, True)
    assert '<error message="cannot read absent: ' in (folder / "r.xml").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["chek", GOOD], "did you mean check?"),
        (["check", GOOD, "--driver", "glwf"], "did you mean glfw?"),
        (["check", GOOD, "--tolerance", "-1"], "a number from 0"),
        (["check", GOOD, "--update-baseline"], "needs --baseline"),
        (["check", ROOT / "docs"], "has no .lutrace"),
        (["convert", GOOD, "/no/such/folder/out"], "cannot write /no/such/folder/out"),
        (["record"], "give the command"),
        (["replay", GOOD, "--driver", "recorded", "-o", os.devnull], "a trace's own results"),
        (["conformance", "--driver", "recorded"], "a trace's own results"),
        (["check", GOOD, "--baseline", "-", "--update-baseline"], "--baseline needs a file"),
        (["check", GOOD, "--junit", ""], "name is empty"),
    ],
    ids=range(11),
)
def test_a_wrong_argument_is_one_line_and_exit_2(command_line, arguments, words):
    done = command_line(*arguments)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert words in done.stderr


def test_many_traces_on_many_drivers_end_in_a_table(tmp_path):
    (tmp_path / "deep").mkdir()
    lutrace.write(tmp_path / "a.jsonl", trace_of(load("01020304")))
    (tmp_path / "deep" / "b.LUTRACE").write_text("damaged")
    done = cli("check", ".", "--driver", "reference", "--driver", REAL_DRIVER, "-j", "2", cwd=tmp_path)
    assert done.returncode == 2
    assert done.stdout.splitlines()[-3:] == [
        f"trace           reference       {REAL_DRIVER}",
        "a.jsonl         no differences  1 difference",
        "deep/b.LUTRACE  trouble         trouble",
    ]


def test_recorded_stands_beside_other_drivers():
    done = cli("check", BAD, "--driver", "recorded", "--driver", "reference", "--json", "-")
    results = [(each["driver"], each["status"]) for each in json.loads(done.stdout)["results"]]
    assert (done.returncode, results) == (1, [("recorded", 1), ("reference", 0)])


def test_shrink_takes_recorded_for_no_driver():
    named, plain = cli("shrink", BAD, "--driver", "recorded", "-o", "-"), cli("shrink", BAD, "-o", "-")
    assert (named.returncode, named.stdout) == (0, plain.stdout)


@pytest.mark.posix
def test_dump_names_enums_and_shows_swatches_on_a_terminal(tmp_path):
    lutrace.write(tmp_path / "a", trace_of(load("ff8000ff" * 4, error=0)))
    line = "0 glColorTable(GL_COLOR_TABLE, GL_RGBA, 4, GL_RGBA, GL_UNSIGNED_BYTE, <16 bytes: ff8000ffff8000ff...>)"
    assert cli("dump", tmp_path / "a").stdout == f"context 1\n     {line}\n"
    assert on_a_terminal("dump", tmp_path / "a").count("\x1b[48;2;255;128;0m") == 4


@pytest.mark.parametrize("verb", ["dump", "info", "check"])
def test_text_from_a_trace_cannot_steer_the_terminal(tmp_path, verb):
    hostile = "\x1b]0;title\x07\r\u202e[bold]"
    calls = Context(1, hostile), load("01020304", added=hostile), read_back(4, crash=hostile)
    lutrace.write(
        tmp_path / "a", trace_of(*calls, header=Header(Driver(hostile, hostile, hostile, emulated=(hostile,))))
    )
    output = cli(verb, tmp_path / "a").stdout
    assert "\\x1b]0;title\\x07\\r\\u202e[bold]" in output
    assert output.replace("\n", "").isprintable()


def test_info_counts():
    lines = [line.split() for line in cli("info", BAD).stdout.splitlines()]
    assert all(
        line in lines for line in (["contexts", "22"], ["calls", "73"], ["crashes", "1"], ["glColorSubTable", "22"])
    )


@pytest.mark.posix
def test_drivers_says_what_opens_and_why_not():
    lines = cli("drivers", env={"DISPLAY": None, "WAYLAND_DISPLAY": None}).stdout.splitlines()
    assert "GL_ARB_imaging" in lines[1]
    assert lines[2].startswith("glfw       cannot be opened: ")
    assert ("Mesa" in lines[3], lines[4].strip()) == (True, "no color-table extensions")


@pytest.mark.parametrize(("driver", "status", "column"), [("reference", 0, 0), (REAL_DRIVER, 1, 3)])
def test_conformance_prints_a_scorecard(driver, status, column):
    done = cli("conformance", "--driver", driver, "--random=30", "--seed=1")
    totals = next(line.split()[1:] for line in done.stdout.splitlines() if line.startswith("all "))
    assert (done.returncode, totals[1:3]) == (status, ["0", "0"])
    assert int(totals[column]) > 25


def test_dump_prints_a_batch_like_its_calls(tmp_path):
    odd = call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"", out=b"", added="\x1b<")
    lutrace.write(tmp_path / "a.lutrace", trace_of(*lutrace.replay(RandomCalls(1, 0).trace(1, 200)).calls(), odd))
    quick, plain = (cli("dump", tmp_path / "a.lutrace", env={"LUTRACE_FAST_PATHS": on}).stdout for on in "10")
    assert quick == plain
    assert quick.count("\n") == 202


@pytest.mark.parametrize("broken", ["lutrace.cli.verbs.info.run = None", "sys.modules['numpy'] = None"])
def test_a_bug_is_trouble_and_no_difference(folder, broken):
    script = f"import sys, lutrace.cli.verbs.info; {broken}; sys.exit(lutrace.cli.main())"
    done = run(sys.executable, "-c", script, "info", "good.lutrace")
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("lutrace: internal error: ")


def test_it_works_without_docstrings_and_assertions(folder):
    optimized = {"PYTHONOPTIMIZE": "2"}
    assert cli("--help", env=optimized).stdout == cli("--help").stdout
    assert cli("check", "bad.lutrace", env=optimized).returncode == 1
