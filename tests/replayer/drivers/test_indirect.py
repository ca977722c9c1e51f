"""nxagent, as our private server and as a user's own display."""

import contextlib
import os
import signal
from pathlib import Path

import pytest

import lutrace
from lutrace.formats import Offset, Room, gl
from lutrace.replayer import DriverError
from lutrace.replayer.drivers.nxagent import Servers
from lutrace.replayer.explain.exporting import export
from support import LUTRACE, call, load, read_back, replayed, run, trace_of
from support.shell import Job, eventually

pytestmark = [pytest.mark.posix, pytest.mark.usefixtures("nxagent")]
ROUND_TRIP = [load("01020304"), read_back(4)]
FATAL = call("glCopyColorTable", "COLOR_TABLE", "RGBA", 0, 0, -1)
LOST = "a broken connection to its X server"


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def desktop(monkeypatch):
    """The name of a display that the user has the cookie for."""
    with contextlib.closing(Servers()) as servers:
        monkeypatch.setenv("XAUTHORITY", f"/proc/{os.getpid()}/fd/{servers.descriptors[0]}")
        yield servers.variables["DISPLAY"]


def test_a_crash_of_the_server_is_one_calls_result_and_the_replay_goes_on():
    results = replayed(*ROUND_TRIP, FATAL, load("05060708", context=2), read_back(4, context=2), driver="nxagent")
    assert [(each.out, each.crash) for each in results] == [
        (None, None),
        (b"\1\2\3\4", None),
        (None, "SIGSEGV"),
        (None, None),
        (b"\5\6\7\x08", None),
    ]


def test_a_request_that_the_server_refuses_is_a_crash_as_it_is_for_a_program():
    (result,) = replayed(load("01020304", format="DEPTH_COMPONENT", type="BITMAP"), driver="nxagent")
    assert result.crash == "X error BadLength"


def test_a_target_that_the_server_lacks_does_not_end_the_context():
    report = lutrace.check(
        trace_of(load(None, width=8, target="PROXY_TEXTURE_COLOR_TABLE_SGI"), *ROUND_TRIP), "nxagent"
    )
    assert ([each.kind for each in report.differences], report.read_backs) == (["extension"], 2)


@pytest.mark.parametrize("compiled", [False, True])
def test_loads_from_buffers_that_the_server_lacks_leave_no_false_difference(compiled):
    loads = [load(Offset(0), width=8), load(Offset(4), width=4)]
    if compiled:
        loads = [call("glNewList", 1, "COMPILE"), *loads, call("glEndList"), call("glCallList", 1)]
    calls = [
        call("glBindBuffer", "PIXEL_UNPACK_BUFFER", 1),
        call("glGetIntegerv", "PIXEL_UNPACK_BUFFER_BINDING", Room(1)),
        *loads,
        call("glBindBuffer", "PIXEL_UNPACK_BUFFER", 0),
        call("glColorSubTable", "COLOR_TABLE", 0, 1, "RGBA", "UNSIGNED_BYTE", b"abcd"),
        read_back(16),
        call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1)),
    ]
    assert [each.kind for each in lutrace.check(trace_of(*calls), "nxagent").differences] == ["extension"]


def test_nobody_without_the_cookie_gets_in(desktop, monkeypatch):
    assert run(*LUTRACE, "drivers", f"glx:{desktop}").returncode == 0
    displays = [command[-1] for command in servers_under(os.getpid()).values() if "-auth" in command]
    monkeypatch.setenv("XAUTHORITY", os.devnull)
    done = run(*LUTRACE, "drivers", *(f"glx:{name}" for name in displays))
    assert (len(displays), done.stdout.count("cannot connect to display")) == (2, 2)


def servers_under(*parents):
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            command = (folder / "cmdline").read_text().rstrip("\0").split("\0")
            parent = int((folder / "stat").read_text().rpartition(")")[2].split()[1])
            if parent in parents and command[0] in ("Xvfb", "nxagent"):
                found[folder] = command
    return found


def is_running(folder):
    with contextlib.suppress(OSError):
        return bool((folder / "cmdline").read_bytes())


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_no_server_and_no_file_outlasts_a_check_that_is_ended(tmp_path, ending):
    lutrace.write(path := tmp_path / "long.lutrace", trace_of(*[load(bytes(1024)), read_back(1024)] * 20_000))
    with Job(*LUTRACE, "check", path, "--driver", "nxagent") as job:
        servers = eventually(lambda: len(found := servers_under(*job.members())) == 2 and found)
        eventually(lambda: job.having_loaded("libGLX"))
        job.process.send_signal(ending)
        eventually(lambda: not any(map(is_running, servers)))
    for command in servers.values():
        number = command[-1].removeprefix(":")
        assert not [*Path("/tmp").glob(f".X{number}-lock"), *Path("/tmp").glob(f".X11-unix/X{number}")]


def test_a_finished_replay_has_ended_its_servers():
    before = servers_under(os.getpid())
    replayed(FATAL, load("01020304", context=2), driver="nxagent")
    assert servers_under(os.getpid()) == before


@pytest.mark.parametrize("forced", [False, True])
def test_glx_describes_the_servers_driver_without_a_flag(desktop, forced):
    variables = {"DISPLAY": desktop} | ({"LIBGL_ALWAYS_INDIRECT": "1"} if forced else {})
    done = run(*LUTRACE, "drivers", "glx", f"glx:{desktop}", f"glx{desktop}", env=variables)
    assert done.returncode == 0
    assert [done.stdout.count(words) for words in ("Mesa 6.4.2", "GL_ARB_imaging", "--allow-indirect")] == [3, 3, 3]


@pytest.mark.parametrize("verb", ["check", "replay", "shrink", "view", "conformance"])
def test_each_verb_spares_the_users_display_unless_it_is_allowed(desktop, tmp_path, verb):
    lutrace.write(path := tmp_path / "in.jsonl", trace_of(load("40404040", internal="LUMINANCE"), read_back(4)))
    words = {
        "check": [path],
        "view": [path, "-o", tmp_path / "out.html"],
        "conformance": ["--random", 1, "--seed", 1, "--failures", tmp_path / "failures"],
    }.get(verb, [path, "-o", tmp_path / "out.jsonl"])
    refused = run(*LUTRACE, verb, *words, "--driver", f"glx:{desktop}")
    assert (refused.returncode, list(tmp_path.iterdir())) == (2, [path])
    assert f"display {desktop} renders indirectly, so a trace can crash its X server" in refused.stderr
    allowed = run(*LUTRACE, verb, *words, "--driver", f"glx:{desktop}", "--allow-indirect")
    assert (allowed.returncode, allowed.stderr) in ((0, ""), (1, ""))


def test_the_refusal_comes_before_any_call(desktop):
    with pytest.raises(DriverError, match="--allow-indirect"):
        lutrace.replay(trace_of(FATAL), f"glx:{desktop}")
    assert replayed(*ROUND_TRIP, driver=f"glx:{desktop}", allow_indirect=True)[1].out == b"\1\2\3\4"


def test_when_the_users_server_dies_the_results_so_far_are_kept(desktop):
    calls = [*ROUND_TRIP * 100, FATAL, load("01020304", context=2)]
    *earlier, fatal, later = replayed(*calls, driver=f"glx:{desktop}", allow_indirect=True)
    assert {(each.error, each.out) for each in earlier} == {(gl.NO_ERROR, None), (gl.NO_ERROR, b"\1\2\3\4")}
    assert (fatal.crash, later.crash, later.error) == (LOST, None, None)


def test_the_pytest_plugin_takes_the_same_risk_only_when_told(desktop, pytester):
    lutrace.write(pytester.path / "a.jsonl", trace_of(*ROUND_TRIP))
    options = "--lutrace", f"--lutrace-driver=glx:{desktop}"
    pytester.runpytest_subprocess(*options).assert_outcomes(failed=1)
    pytester.runpytest_subprocess(*options, "--lutrace-allow-indirect").assert_outcomes(passed=1)


def test_exported_c_opens_such_a_display(desktop, compiler, tmp_path):
    calls = [*ROUND_TRIP, load("40404040", internal="LUMINANCE"), read_back(4)]
    (tmp_path / "repro.c").write_text(export(trace_of(*calls)))
    program = compiler.build(tmp_path / "repro.c", "-O0", "-ldl")
    for done in (run(program, f"glx:{desktop}"), run(program, env={"DISPLAY": desktop, "LIBGL_ALWAYS_INDIRECT": "1"})):
        assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "1 result is not allowed")
        assert "Mesa 6.4.2" in done.stdout
        assert "can crash its X server" in done.stderr
