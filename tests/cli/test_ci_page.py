"""Runs what docs/ci.md prints."""

import contextlib
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from lutrace.replayer.baselines import Baseline
from support import ROOT, TRACES, run
from support.shell import INSTALLED_FIRST

PAGE = (ROOT / "docs" / "ci.md").read_text("utf-8")
PATH = {"PATH": INSTALLED_FIRST}


def block(language, words=""):
    (found,) = [each for each in re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL) if words in each]
    return found


def shell(script, folder):
    done = run("bash", "-ec", script, cwd=folder, env=PATH)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def project(tmp_path):
    (tmp_path / "gl-traces").mkdir()
    shutil.copy(TRACES / "pcsxr.lutrace", tmp_path / "gl-traces" / "app.lutrace")
    return tmp_path


@pytest.mark.parametrize(("table", "status"), [("GL_RGB8", 0), ("GL_LUMINANCE8", 1)])
def test_the_job_fails_only_for_a_program_that_meets_a_fault_of_the_driver(tmp_path, mesa7, table, status):
    program = (TRACES / "programs" / "invert.py").read_text().replace("GL_LUMINANCE8", table)
    (tmp_path / "app").write_text(f"#!{sys.executable}\n{program}")
    (tmp_path / "app").chmod(0o755)
    ending, output = shell("\n".join(re.findall(r"run: ((?:xvfb-run -a )?lutrace .*)", block("yaml"))), tmp_path)
    assert (ending, "Mesa 7.6.1" in output, "by red alone" in output) == (status, True, bool(status))
    assert sorted(path.name for path in tmp_path.glob("lutrace.*")) == ["lutrace.html", "lutrace.xml"]


@pytest.mark.slow
def test_a_new_recording_is_held_against_the_committed_one(project, display):
    def program(entries):
        script = block("python").split("def test_palette")[0].replace("@pytest.fixture", "")
        script += (
            f"shown = window()\nnext(shown)\nGL.glColorTable(0x80D0, GL.GL_RGB, 1, GL.GL_RGB, 0x1401, {entries})\n"
        )
        (project / "app").write_text(f"#!{sys.executable}\n{script}")
        (project / "app").chmod(0o755)

    steps = block("sh", "lutrace.diff.html")
    program(b"abc")
    assert shell("lutrace record -o gl-traces/app.lutrace -- ./app", project)[0] == 0
    assert shell(steps, project)[0] == 0
    program(b"abd")
    status, output = shell(steps, project)
    assert (status, "entry 0 blue is 100, expected 99" in output) == (1, True)
    update = block("sh", "--ignore-timing --baseline").strip()
    assert [shell(each, project)[0] for each in (update, update.removesuffix("--update-baseline"))] == [0, 0]


@pytest.mark.slow
def test_a_replay_elsewhere_and_a_baseline(project, mesa7, nxagent):
    assert shell(block("sh", "lutrace replay"), project)[0] == 0
    update = block("sh", "--driver recorded").strip()
    assert shell(update.partition(" --baseline")[0], project)[0] == 1
    assert shell(update, project)[0] == 0
    status, output = shell(update.removesuffix("--update-baseline"), project)
    assert (status, "1 known" in output) == (0, True)


def test_the_example_baseline_is_one(tmp_path):
    (tmp_path / "known.toml").write_text(block("toml"))
    assert Baseline(tmp_path / "known.toml").entries[0].cause == "ignores-unpack-skip-pixels"


def test_the_fixture_example_passes_and_says_that_it_was_emulated(pytester, display):
    pytester.makepyfile(block("python"))
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["*lutrace notes*", "*test_palette", "  note: emulated by lutrace*"])
    pytester.runpytest_subprocess("--lutrace-strict").assert_outcomes(failed=1)


@contextlib.contextmanager
def gateway(home):
    """Stands for another machine's login: it starts in a folder of its own."""
    command = [sys.executable, "-u", "-m", "execnet.script.socketserver", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=home, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"'127.0.0.1', (\d+)", server.stdout.readline())[1]
        finally:
            server.kill()


@pytest.mark.parametrize(("dist", "runs"), [("load", 1), ("each", 2)])
@pytest.mark.slow
def test_workers_with_their_own_folders(project, tmp_path_factory, mesa7, nxagent, dist, runs):
    (project / "pytest.ini").write_text(block("ini"))
    shutil.copy(TRACES / "mesa-7.0.4" / "sub-table.lutrace", project / "gl-traces")
    assert shell(block("sh", "--driver recorded"), project)[0] == 0
    homes = [tmp_path_factory.mktemp("machine") for _ in range(2)]
    for home in homes:
        shutil.copytree(project, home / "checkout")
    shutil.rmtree(project / "gl-traces")  # so that a worker which looked here would find nothing
    (project / "gl-traces").mkdir()
    with gateway(homes[0]) as first, gateway(homes[1]) as second:
        command = block("sh", "--tx").replace("--dist load", f"--dist {dist} -v")
        for name, port in (("gpu-1", first), ("gpu-2", second)):
            command = command.replace(f"ssh={name}", f"socket=127.0.0.1:{port}")
        done = run(sys.executable, "-m", *shlex.split(command), cwd=project)
    assert f"{2 * runs} passed, {2 * runs} xfailed" in done.stdout, done.stdout + done.stderr
    assert all(f"[gw{worker}]" in done.stdout for worker in (0, 1))
    assert "note: emulated by lutrace" in done.stdout
