import os
import resource
import signal
import subprocess
import sys
import time
from collections import Counter

import pytest

import lutrace
from support import LUTRACE, cli
from support.native import GLX


def first_bytes(calls):
    return [call.args[-1][0] for call in calls if call.name == "glColorTable"]


@pytest.mark.parametrize(("name", "status"), [("killed", 137), ("aborted", 134), ("exited", 5)])
def test_every_finished_call_survives_the_program(scenario, name, status):
    recording = scenario("processes.c", name, status=status)
    assert first_bytes(recording.calls) == [i % 256 for i in range(500)]
    assert not any(call.crash for call in recording.calls)


def default_signals():
    """A shell starts a background job with these ignored, and the tests may be one."""
    for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.fixture
def start(record, compiler, tmp_path):
    """Starts a recording in a process group of its own, and waits until the program is under way."""
    started = []

    def start(name):
        command = [*record.command, "--", compiler.build("processes.c", *GLX), name]
        options = {"stdout": subprocess.PIPE, "text": True, "start_new_session": True, "preexec_fn": default_signals}
        started.append(subprocess.Popen(command, cwd=tmp_path, **options))
        assert started[0].stdout.readline() == "ready\n"
        return started[0]

    yield start
    (tmp_path / "stop").touch()
    if started[0].poll() is None:
        os.killpg(started[0].pid, signal.SIGKILL)
    started[0].communicate(timeout=30)


@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGINT), (os.kill, signal.SIGTERM)]
)
def test_a_signal_ends_the_program_and_leaves_a_whole_trace(start, tmp_path, send, number):
    recorder = start("waiting")
    send(recorder.pid, number)
    assert recorder.wait(30) == 128 + number
    assert len(list(lutrace.read(tmp_path / "out.lutrace").calls())) == 500


COUNTING = """if True:
    import os, signal, sys
    if sys.argv[1] == "apart":
        os.setpgid(0, 0)
    caught = signal.SIGINT, signal.SIGTERM, signal.SIGQUIT
    signal.pthread_sigmask(signal.SIG_BLOCK, caught)
    for _ in caught:
        print("ready", flush=True)
        first = signal.sigwait(caught)
        print(first.name, signal.sigtimedwait(caught, 0.6), flush=True)
"""


@pytest.mark.parametrize(("send", "group"), [(os.killpg, "shared"), (os.kill, "shared"), (os.killpg, "apart")])
def test_each_signal_reaches_the_program_once(tmp_path, send, group):
    command = [*LUTRACE, "run", "--", sys.executable, "-c", COUNTING, group]
    options = {"stdout": subprocess.PIPE, "text": True, "start_new_session": True, "preexec_fn": default_signals}
    with subprocess.Popen(command, cwd=tmp_path, **options) as recorder:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT):
            assert recorder.stdout.readline() == "ready\n"
            send(recorder.pid, number)
            assert recorder.stdout.readline() == f"{number.name} None\n"
    assert (recorder.returncode, list(tmp_path.iterdir())) == (0, [])


def test_the_program_outlives_a_killed_recorder(start, tmp_path):
    recorder = start("endless")
    deadline = time.monotonic() + 30
    while not (tmp_path / "out.lutrace").exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    recorder.kill()
    (tmp_path / "stop").touch()
    assert recorder.stdout.read() == "ok\n"
    assert cli("check", tmp_path / "out.lutrace").returncode == 2
    assert cli("convert", tmp_path / "out.lutrace", tmp_path / "saved.lutrace").returncode == 0
    assert lutrace.check(tmp_path / "saved.lutrace").read_backs > 0


def test_a_full_disk_ends_the_trace_but_not_the_program(display, compiler, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (12 << 20, 12 << 20))

    done = cli("record", "--", compiler.build("processes.c", *GLX), "noisy", cwd=tmp_path, preexec_fn=limit)
    assert (done.returncode, done.stdout) == (2, "ok\n")
    assert "cannot write trace.lutrace: File too large" in done.stderr
    with pytest.warns(lutrace.formats.TraceWarning):
        assert len(list(lutrace.read(tmp_path / "trace.lutrace", salvage=True).calls())) > 5000


def test_chdir_closed_descriptors_fork_and_exec_give_one_trace(scenario):
    calls = scenario("processes.c", "wandering").calls
    by_context = [first_bytes(call for call in calls if call.context == number) for number in (1, 2, 3)]
    assert sorted(by_context) == [[1, 2], [3], [3]]


def test_a_forked_child_has_its_own_context(record, flavor, faulty_driver):
    recording = record(flavor.compiler.build("osmesa_client.c", faulty_driver), "aaaa", "fork", "bbbb", env=flavor.env)
    made = Counter(call.context for call in recording.named("glColorTable") if not call.added)
    assert sorted(made.values()) == [1, 2]


def test_a_launcher_that_leaves_the_program_running_is_waited_for(record, compiler):
    recording = record("sh", "-c", f"(sleep 0.3; {compiler.build('processes.c', *GLX)} second_life) &")
    assert first_bytes(recording.calls) == [3]


def test_threads_keep_their_state_apart_and_diff_alike(scenario):
    first = scenario("processes.c", "threads", output="first.lutrace")
    second = scenario("processes.c", "threads", env={"SWAPPED": "1"}, output="second.lutrace")
    report = lutrace.diff(first.path, second.path)
    assert (report.ok, report.read_backs) == (True, 100)


def test_contexts_share_textures_and_lists_but_not_tables(scenario):
    recording = scenario("processes.c", "sharing")
    contexts = {
        item.number: item.shares
        for item in reversed(list(lutrace.read(recording.path).items))
        if hasattr(item, "shares")
    }
    assert contexts == {1: None, 2: 1, 3: None}
    assert lutrace.check(recording.path).ok


def test_a_context_made_anew_starts_afresh(scenario):
    assert [call.context for call in scenario("processes.c", "recreating").named("glColorTable")] == [1, 2, 3]


def test_a_core_profile_context_is_left_alone(scenario):
    recording = scenario("processes.c", "beside_core_profile")
    assert len(recording.calls) == 3
    assert "has no fixed-function pipeline" in recording.err


@pytest.mark.parametrize("before", [[], ["aaaa", "bbbb"]], ids=["asked", "posted"])
@pytest.mark.parametrize("script", [False, True])
def test_the_call_that_crashes_the_driver_is_the_last(record, compiler, faulty_driver, before, script):
    command = [str(compiler.build("osmesa_client.c", faulty_driver)), *before, "boom", "cccc"]
    recording = record(*(["sh", "-c", " ".join(command) + "; exit $?"] if script else command))
    last = recording.calls[-1]
    assert (recording.status, last.name, last.args[-1], last.crash) == (139, "glColorTable", b"boom", "SIGSEGV")


def test_a_command_that_cannot_start_leaves_an_older_trace_whole(record, tmp_path):
    (tmp_path / "out.lutrace").write_text("older")
    recording = record("./absent")
    message = "lutrace: cannot run ./absent: No such file or directory; out.lutrace is left as it was\n"
    assert (recording.status, recording.err) == (127, message)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.lutrace", "older")]
