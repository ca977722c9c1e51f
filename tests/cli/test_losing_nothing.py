"""Each verb that writes a file, while the disk fills or the process dies."""

import errno
import os
import signal
import sys
import tomllib
from pathlib import Path

import pytest

import lutrace
from lutrace.cli import main
from lutrace.formats import TraceWarning
from support import LUTRACE, cli, load, run, trace_of
from support.shell import Job, bash, eventually

EARLIER = {"out.lutrace": "good.lutrace", "out.jsonl": "hangs.jsonl"}  # any other holds a comment
WRITERS = {
    "replay bad.lutrace -o out.lutrace": 0,
    "convert bad.lutrace out.jsonl": 0,
    "convert out.lutrace out.lutrace": 0,
    "shrink bad.lutrace -o out.lutrace": 0,
    "export bad.lutrace -o out.c": 0,
    "state hangs.jsonl --json out.json": 0,
    "extract table.jsonl --table COLOR_TABLE -o out.png": 0,
    "view hangs.jsonl -o out.html": 0,
    "check good.lutrace --junit out.xml": 0,
    "check bad.lutrace --html out.html": 1,
    "check bad.lutrace --update-baseline --baseline out.toml": 0,
    "diff good.lutrace bad.lutrace --json out.json": 1,
    "conformance --driver reference --random 1 --json out.json": 0,
    "record -o out.lutrace -- true": 0,
}


def status_of(command, mishap):
    """In a forked process, which saves the start of Python."""
    if not (child := os.fork()):
        try:
            sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115 (it lasts as long as the process)
            mishap()
            os._exit(main(command.split()))
        finally:
            os._exit(99)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def disk_fills_after(size, killing=False):
    def mishap():
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if killing else signal.SIG_IGN)

    return mishap


def failing_in(step, killing=False):
    def fail(*_):
        if killing:
            os.kill(os.getpid(), signal.SIGKILL)
        raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))

    return lambda: setattr(os, step, fail)


@pytest.mark.parametrize("command", WRITERS)
def test_the_earlier_file_stays_whole(folder, command):
    lutrace.write("table.jsonl", trace_of(load("01020304")))
    output = Path(next(word for word in command.split() if word.startswith("out.")))
    earlier = Path(EARLIER[output.name]).read_bytes() if output.name in EARLIER else b"# earlier\n"
    output.write_bytes(earlier)
    assert status_of(command, lambda: None) == WRITERS[command]
    size = output.stat().st_size
    assert size > len(b"# earlier\n")
    output.write_bytes(earlier)
    steps = [(disk_fills_after, 0), (disk_fills_after, size // 2), (failing_in, "fsync"), (failing_in, "replace")]
    for killing in (False, True):
        for mishap, when in steps:
            status = status_of(command, mishap(when, killing))
            assert status < 0 if killing else status == 2, (when, status)
            assert output.read_bytes() == earlier
        drafts = list(folder.rglob("*.part"))
        assert killing or command.startswith("record") or not drafts
        for draft in drafts:
            draft.unlink()


def test_updates_of_one_baseline_at_once_are_all_kept(folder):
    for number in range(4):
        os.link("bad.lutrace", f"{number}.lutrace")
    bash("for n in 0 1 2 3; do lutrace check $n.lutrace --baseline known.toml --update-baseline & done; wait")
    known = tomllib.loads(Path("known.toml").read_text())["known"]
    assert {entry["trace"] for entry in known} == {f"{number}.lutrace" for number in range(4)}


# Loads so many tables of noise, and then waits for a line.
PROGRAM = """if True:
    import ctypes, os, sys
    gl, pixels = ctypes.CDLL("libOSMesa.so.8"), ctypes.create_string_buffer(64)
    gl.OSMesaCreateContext.restype = ctypes.c_void_p
    gl.OSMesaMakeCurrent(ctypes.c_void_p(gl.OSMesaCreateContext(0x1908, None)), pixels, 0x1401, 4, 4)
    for _ in range(int(sys.argv[1])):
        gl.glColorTable(0x80D0, 0x1908, 256, 0x1908, 0x1401, os.urandom(1024))
    sys.stdin.readline()
"""


def recording(output, loads):
    return [*LUTRACE, "record", "-o", output, "--", sys.executable, "-c", PROGRAM, loads]


def loads_in(path):
    return sum(call.name == "glColorTable" for call in lutrace.read(path, salvage=True).calls())


@pytest.fixture
def under_way(folder):
    """Starts a recording of 5 loads, and gives it once they are in some file."""
    reader, writer = os.pipe()
    jobs = []

    def under_way(output):
        jobs.append(Job(*recording(output, 5), stdin=reader))
        eventually(lambda: any(each.stat().st_size > 5 << 10 for each in folder.glob(f"{output}*")))
        jobs[-1].go_on = lambda: os.write(writer, b"\n") and jobs[-1].finish()
        return jobs[-1]

    yield under_way
    for job in jobs:
        job.__exit__()
    os.close(reader)
    os.close(writer)


@pytest.mark.parametrize("earlier", [False, True])
def test_a_second_recording_to_one_name_is_refused_before_it_runs(under_way, earlier):
    if earlier:
        os.rename("hangs.jsonl", "out.lutrace")
    first = under_way("out.lutrace")
    second = cli("record", "-o", "./out.lutrace", "--", "touch", "ran")
    assert (second.returncode, os.path.exists("ran")) == (2, False)
    assert "another process is recording into ./out.lutrace" in second.stderr
    assert (first.go_on()[0], loads_in("out.lutrace")) == (0, 5)


def test_a_killed_recorder_leaves_the_earlier_trace_and_its_own(folder, under_way):
    earlier = Path("hangs.jsonl").rename("out.lutrace").read_bytes()
    under_way("out.lutrace").process.kill()
    (draft,) = folder.glob("out.lutrace.*.part")
    assert Path("out.lutrace").read_bytes() == earlier
    assert run(*recording("out.lutrace", 2)).returncode == 0
    with pytest.warns(TraceWarning):
        assert (loads_in("out.lutrace"), loads_in(draft.rename("saved"))) == (2, 5)


def test_a_recording_whose_file_is_replaced_is_saved_under_another_name(under_way):
    job = under_way("out.lutrace")
    eventually(lambda: os.path.exists("out.lutrace"))
    os.rename("hangs.jsonl", "out.lutrace")
    status, _, err = job.go_on()
    assert (status, "moved, removed or replaced during the recording; the trace is whole" in err) == (2, True)
    assert loads_in(Path(err.split()[-1]).rename("saved")) == 5


@pytest.mark.parametrize("output", EARLIER)
def test_a_recording_that_fills_the_disk_is_kept_beside_the_earlier_one(folder, output):
    earlier = Path(EARLIER[output]).rename(output).read_bytes()
    done = run("prlimit", f"--fsize={5 << 20}", *recording(output, 8000))
    assert (done.returncode, Path(output).read_bytes()) == (2, earlier)
    assert f"cannot write {output}: File too large; the trace is incomplete, and is in " in done.stderr
    with pytest.warns(TraceWarning):
        assert loads_in(Path(done.stderr.split()[-1]).rename("saved")) > 1000


def test_a_recording_that_cannot_be_cut_is_kept_beside_the_earlier_one(folder):
    earlier = Path("good.lutrace").read_bytes()
    done = run(*LUTRACE, "record", "--frames", "7-9", *recording("good.lutrace", 3)[len(LUTRACE) + 1 :])
    assert (done.returncode, Path("good.lutrace").read_bytes()) == (2, earlier)
    assert loads_in(Path(done.stderr.split()[-1]).rename("saved")) == 3


def test_a_recording_that_standard_output_does_not_take_is_kept(folder):
    done = run("sh", "-c", '"$@" >/dev/full', "sh", *recording("-", 3))
    assert (done.returncode, "No space left on device; what was recorded is in " in done.stderr) == (2, True)
    assert loads_in(done.stderr.split()[-1]) == 3
