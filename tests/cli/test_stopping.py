"""Ctrl-C, kills, and memory that runs out."""

import json
import os
import shutil
import signal
import sys
from functools import partial

import pytest

from lutrace.cli.processes import pool
from support import LUTRACE, run
from support.shell import Job, eventually

# The limit is set once everything is loaded, so that it does not depend on the size of this machine's libraries.
WITH_LITTLE_MEMORY = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import lutrace.cli, lutrace.cli.verdicts.batch
limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + (150 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
sys.exit(lutrace.cli.main())
"""


def hanging(command, driver):
    return Job(*LUTRACE, *command.split(), "--driver", f"osmesa:{driver}", "--timeout", "1000")


CTRL_C = os.killpg, signal.SIGINT
SIGINT_ALONE, SIGTERM_ALONE = (os.kill, signal.SIGINT), (os.kill, signal.SIGTERM)
IN_WORKERS = "check hangs.jsonl second.jsonl good.lutrace -j2 --junit out", 2
IN_LUTRACE = "replay hangs.jsonl -o out", 1


@pytest.mark.parametrize(
    ("command", "drivers", "kill", "number"),
    [
        *((*work, *how) for work in (IN_WORKERS, IN_LUTRACE) for how in (CTRL_C, SIGINT_ALONE, SIGTERM_ALONE)),
        ("shrink hangs.jsonl -o -", 1, *CTRL_C),
    ],
)
def test_a_signal_stops_everything_and_leaves_nothing(folder, faulty_driver, command, drivers, kill, number):
    shutil.copy("hangs.jsonl", "second.jsonl")
    before = set(folder.rglob("*"))
    with hanging(command, faulty_driver) as job:
        eventually(lambda: len(job.having_loaded(faulty_driver)) == drivers)
        kill(job.process.pid, number)
        assert job.finish() == (128 + number, "", "")
        assert not job.members()
    assert set(folder.rglob("*")) == before


def test_ctrl_c_that_reaches_the_driver_first_is_not_its_crash(folder, faulty_driver):
    with hanging("replay hangs.jsonl -o out", faulty_driver) as job:
        (driver,) = eventually(lambda: job.having_loaded(faulty_driver))
        os.kill(driver, signal.SIGINT)
        status, _, err = job.finish()
    assert (status, err.endswith(": its process was interrupted\n")) == (2, True)
    assert not (folder / "out").exists()


def test_ctrl_c_stops_the_wait_for_standard_input(folder):
    reader, writer = os.pipe()
    with Job(*LUTRACE, "check", "-", stdin=reader) as job, open(reader), open(writer):
        eventually(lambda: list(folder.glob("tmp/*/*")))
        job.process.send_signal(signal.SIGINT)
        assert job.finish() == (130, "", "")
    assert not list(folder.glob("tmp/*"))


@pytest.mark.parametrize("command", ["check hangs.jsonl", "replay hangs.jsonl -o out"])
def test_no_process_outlives_a_lutrace_that_is_killed(folder, faulty_driver, command):
    with hanging(command, faulty_driver) as job:
        eventually(lambda: job.having_loaded(faulty_driver))
        job.process.kill()
        assert eventually(lambda: not job.members())
    shutil.rmtree("tmp")  # which nobody was left to clear


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_killed_worker_is_the_trouble_of_its_trace_alone(folder, faulty_driver, jobs):
    for name in ("a.jsonl", "b.jsonl"):
        (folder / name).write_text((folder / "hangs.jsonl").read_text().replace(",5,", ",4,"))
    with hanging(f"check hangs.jsonl a.jsonl b.jsonl -j{jobs} --json r.json --junit r.xml", faulty_driver) as job:
        (driver,) = eventually(lambda: _first_driver(job, faulty_driver))
        os.kill(job.members()[driver], signal.SIGKILL)
        status, _, err = job.finish()
        eventually(lambda: not job.members())
    trouble = "hangs.jsonl: its worker process was killed by SIGKILL, perhaps for lack of memory"
    assert (status, err) == (2, f"lutrace: {trouble}\n")
    assert [each["trouble"] for each in json.loads((folder / "r.json").read_text())["results"]] == [trouble, None, None]
    assert trouble in (folder / "r.xml").read_text()
    assert not list(folder.glob("tmp/*"))


def _first_driver(job, library):
    """The driver's process of the first worker, which has the first trace."""
    members = job.members()
    workers = sorted(pid for pid, parent in members.items() if parent == job.process.pid)
    return [pid for pid in job.having_loaded(library) if workers and members.get(pid) == workers[0]]


@pytest.fixture
def huge(folder):
    with open("huge.jsonl", "w") as file:
        file.write('{"lutrace":1}\n{"call":"glBufferData","args":["GL_PIXEL_UNPACK_BUFFER",50000000,{"hex":"')
        file.write("00" * 50_000_000 + '"},"GL_STATIC_DRAW"]}\n')
    yield
    os.remove("huge.jsonl")


@pytest.mark.parametrize(
    ("command", "statuses"),
    [
        ("check huge.jsonl good.lutrace bad.lutrace -j1", [2, 0, 1]),
        ("check huge.jsonl", [2]),
        ("diff good.lutrace huge.jsonl", [2]),
    ],
)
def test_lack_of_memory_is_named_and_reported(folder, huge, command, statuses):
    (folder / "r.json").write_text("of an earlier run")
    done = run(sys.executable, "-c", WITH_LITTLE_MEMORY, *command.split(), "--json", "r.json")
    assert (done.returncode, done.stderr.endswith(" huge.jsonl: out of memory\n")) == (2, True)
    assert [each["status"] for each in json.loads((folder / "r.json").read_text())["results"]] == statuses


def test_other_commands_name_the_trace_too(huge):
    done = run(sys.executable, "-c", WITH_LITTLE_MEMORY, "info", "huge.jsonl")
    assert (done.returncode, done.stderr) == (2, "lutrace: huge.jsonl: out of memory\n")


def test_a_bug_or_an_exit_in_one_task_spares_the_next():
    work = partial(divmod, 1, 0), partial(os._exit, 3), partial(divmod, 7, 2)
    bug, ended, result = pool.run_all("dividing", [pool.Task("", each) for each in work], jobs=1)
    assert str(bug).startswith("internal error: ZeroDivisionError(")
    assert (str(ended), result) == ("its worker process ended with exit status 3", (3, 1))
