import os
import re
import signal
import sys

import pytest

import lutrace
from lutrace.formats.files.meter import METER
from support import LUTRACE, load, run, trace_of
from support.shell import Job, Terminal, eventually

XTERM = {"TERM": "xterm-256color", "COLUMNS": "100"}


def screen(text):
    """The lines that stay on a terminal, which knows the few codes that move over a bar and erase it."""
    lines, row = [""], 0
    for piece in re.findall(r"\x1b\[[0-9;?]*[a-zA-Z]|[^\r]", text):
        if piece == "\n":
            row += 1
            lines.append("")
        elif piece == "\x1b[1A":
            row -= 1
        elif piece == "\x1b[2K":
            lines[row] = ""
        elif not piece.startswith("\x1b"):
            lines[row] += piece
    return [line for line in lines if line]


@pytest.fixture
def long_trace(folder):
    """It hangs the faulty driver when about half of it has been read."""
    loads = [load(os.urandom(1024), error=0) for _ in range(6000)]
    lutrace.write("[long].lutrace", trace_of(*loads, load(bytes(20), error=0), *loads))


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("check [long].lutrace --no-probe", r"checking \[long\]\.lutrace on .* [4-7][0-9]%, pass 2"),
        ("check hangs.jsonl absent -j2", r"checking .* 1 of 2\s+hangs\.jsonl on "),
        ("replay [long].lutrace -o out", r"replaying \[long\]\.lutrace .* [4-7][0-9]%, pass 2"),
        ("shrink hangs.jsonl -o out", r"shrinking hangs\.jsonl .* 0:00:"),
    ],
    ids=["one trace", "many", "replay", "shrink"],
)
def test_long_work_shows_how_far_it_is_and_leaves_no_mark(long_trace, faulty_driver, command, shown):
    command = *LUTRACE, *command.split(), "--driver", f"osmesa:{faulty_driver}", "--timeout", "1000"
    with Terminal() as terminal, Job(*command, stderr=terminal.device, env=XTERM) as job:
        eventually(lambda: re.search(shown, "\n".join(screen(terminal.text()))))
        job.process.send_signal(signal.SIGINT)
        assert job.finish()[:2] == (130, "")
        assert screen(terminal.text()) == []


def test_a_message_stands_clear_of_the_bar():
    script = """if True:
        from lutrace.cli.display import progress, terminal
        with progress.of_reading("working"):
            input()
            terminal.complain("a message")
            input()
    """
    with (
        Terminal() as keyboard,
        Terminal() as terminal,
        Job(sys.executable, "-c", script, stdin=keyboard.device, stderr=terminal.device, env=XTERM) as job,
    ):
        eventually(lambda: "working" in terminal.text())
        keyboard.type("\n")
        eventually(lambda: "working" in terminal.text().partition("a message")[2])
        keyboard.type("\n")
        assert job.finish()[0] == 0
        assert screen(terminal.text()) == ["lutrace: a message"]


def test_without_a_terminal_there_is_no_bar_and_rich_is_not_loaded(folder, faulty_driver):
    check = "check", "hangs.jsonl", "--driver", f"osmesa:{faulty_driver}", "--timeout", "1.5"
    done = run(sys.executable, "-X", "importtime", "-m", "lutrace", *check, env={"FORCE_COLOR": "1"})
    assert (done.returncode, "hang" in done.stdout) == (1, True)
    assert all(line.startswith("import time:") and " rich" not in line for line in done.stderr.splitlines())


def test_quick_work_on_a_terminal_loads_no_rich():
    script = """if True:
        import sys
        from lutrace.cli.display import progress
        progress._DELAY = 1000  # so that a busy machine cannot make the work long
        with progress.of_reading(""):
            pass
        print("rich" in sys.modules)
    """
    with Terminal() as terminal, Job(sys.executable, "-c", script, stderr=terminal.device, env=XTERM) as job:
        assert (job.finish()[:2], terminal.text()) == ((0, "False\n"), "")


@pytest.mark.parametrize("name", ["[long].lutrace", "long.jsonl"])
def test_the_meter_follows_both_forms(long_trace, name):
    lutrace.write(name, lutrace.read("[long].lutrace"))
    shares = [share for _ in lutrace.read(name).items if (share := METER.reading().share)]
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < shares[-1]
    assert METER.reading().share is None
