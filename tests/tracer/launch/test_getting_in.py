"""Sandboxes, launchers and odd installations, and the paths that a program is sent to."""

import os
import resource
import shutil
import socket
import stat
import sys
import threading
from pathlib import Path

import pytest

from lutrace.tracer.launch import copies
from support import LUTRACE, ROOT, cli, run

GAME = """if True:
    import ctypes, os, sys, time
    gl, pixels = ctypes.CDLL("libOSMesa.so.8"), ctypes.create_string_buffer(64)
    gl.OSMesaCreateContext.restype, gl.glGetString.restype = ctypes.c_void_p, ctypes.c_char_p
    gl.OSMesaMakeCurrent(ctypes.c_void_p(gl.OSMesaCreateContext(0x1908, None)), pixels, 0x1401, 4, 4)
    time.sleep(float(sys.argv[1]))
    while sys.argv[2:] and not os.path.exists(sys.argv[2]):
        time.sleep(0.01)
    print("palettes" if b"paletted_texture" in gl.glGetString(0x1F03) else "none")
"""
PYOPENGL_GAME = """if True:
    import os
    os.environ["PYOPENGL_PLATFORM"] = "osmesa"
    from OpenGL import GL, arrays, osmesa
    pixels = arrays.GLubyteArray.zeros((4, 4, 4))
    osmesa.OSMesaMakeCurrent(osmesa.OSMesaCreateContext(GL.GL_RGBA, None), pixels, GL.GL_UNSIGNED_BYTE, 4, 4)
    print("palettes" if b"paletted_texture" in GL.glGetString(GL.GL_EXTENSIONS) else "none")
"""
# lutrace looks now and then for GL programs that it has missed. This one says when a look that found one is over.
TELLING_HOST = """if True:
    import pathlib, sys, lutrace.cli
    from lutrace.tracer.launch import descendants, posix
    posix._LONGEST_BETWEEN_LOOKS = 0.05
    found, find_all = [], descendants.find_all
    def find_all_and_tell():
        if found:
            pathlib.Path("seen").touch()
        found.extend(filter(descendants.has_gl_driver, everyone := find_all()))
        return everyone
    descendants.find_all = find_all_and_tell
    sys.exit(lutrace.cli.main(sys.argv[1:]))
"""
UNTIL_SEEN = ["-c", GAME, "0", "seen"]
RECORDERS = {"native": [sys.executable, "-c", GAME, "0.3"], "python": [sys.executable, "-c", PYOPENGL_GAME]}


@pytest.fixture(scope="session")
def bwrap():
    command = ["bwrap", "--dev-bind", "/", "/"]
    if (
        not shutil.which("bwrap")
        or run(*command, "--unshare-pid", "--unshare-net", "--proc", "/proc", "true").returncode
    ):
        pytest.skip("bubblewrap cannot make a sandbox here")
    return command


@pytest.mark.parametrize("recorder", RECORDERS)
@pytest.mark.parametrize("network", [[], ["--unshare-net"]], ids=["shared network", "own network"])
def test_a_sandbox_with_its_own_pids_and_shared_memory(bwrap, recorder, network):
    if network and not copies.cache_folder():
        pytest.skip("this user has no cache folder")
    sandbox = [*bwrap, *network, "--unshare-pid", "--proc", "/proc", "--tmpfs", "/dev/shm"]
    done = cli("run", "--recorder", recorder, "--", *sandbox, *RECORDERS[recorder], timeout=30)
    assert (done.returncode, done.stdout, done.stderr) == (0, "palettes\n", "")


@pytest.mark.parametrize("recorder", RECORDERS)
def test_a_sandbox_that_hides_the_socket_file(bwrap, recorder):
    hide = "host=${LUTRACE_HOST##*:}; exec " + " ".join(bwrap) + ' --tmpfs "${host%/*}" "$@"'
    done = cli("run", "--recorder", recorder, "--", "sh", "-c", hide, "sh", *RECORDERS[recorder], timeout=30)
    assert (done.returncode, done.stdout) == (0, "palettes\n")


@pytest.mark.parametrize("recorder", RECORDERS)
def test_descriptors_above_1023(recorder):
    if resource.getrlimit(resource.RLIMIT_NOFILE)[1] < 2048:
        pytest.skip("the limit on descriptors is too low")
    crowd = 'ulimit -n 2048; for n in {3..1100}; do eval "exec $n</dev/null"; done; exec "$@"'
    done = run("bash", "-c", crowd, "bash", *LUTRACE, "run", "--recorder", recorder, "--", *RECORDERS[recorder])
    assert (done.stdout, done.stderr) == ("palettes\n", "")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (["LD_PRELOAD=libm.so.6"], "has replaced LD_PRELOAD"),
        (["-u", "LD_PRELOAD"], "has removed LD_PRELOAD"),
        (["-u", "LUTRACE_HOST"], "LUTRACE_HOST has been removed"),
    ],
)
def test_a_start_script_that_loses_the_recorder_is_named(tmp_path, change, reason):
    done = run(
        sys.executable, "-c", TELLING_HOST, "run", "--", "env", *change, sys.executable, *UNTIL_SEEN, cwd=tmp_path
    )
    assert done.stdout == "none\n"
    assert "uses OpenGL without lutrace" in done.stderr
    assert reason in done.stderr


def test_a_game_that_a_gl_launcher_leaves_behind_is_emulated():
    launcher = '"$@"; (sleep 0.5; "$@") &'
    assert cli("run", "--", "sh", "-c", launcher, "sh", sys.executable, "-c", GAME, "0").stdout == "palettes\n" * 2


def test_a_daemon_that_is_left_behind_is_not_waited_for():
    done = cli("run", "--", "sh", "-c", "sleep 60 >/dev/null 2>&1 & echo $!", timeout=30)
    os.kill(int(done.stdout), 15)
    assert done.returncode == 0


def test_an_orphan_that_has_ended_is_reaped():
    script = "pid=$(sleep 0.1 >/dev/null & echo $!); while [ -e /proc/$pid ]; do sleep 0.05; done"
    assert cli("run", "--", "sh", "-c", script, timeout=30).returncode == 0


@pytest.mark.parametrize("recorder", RECORDERS)
def test_an_installation_and_a_temporary_folder_with_odd_names(tmp_path, recorder):
    if not copies.cache_folder():
        pytest.skip("this user has no cache folder")
    package = tmp_path / "a:b c" / "lutrace"
    for folder in ("cli", "formats", "replayer", "tracer"):
        shutil.copytree(ROOT / folder, package / folder)
    for module in ROOT.glob("*.py"):
        shutil.copy(module, package)
    command = "run", "--recorder", recorder, "--", *RECORDERS[recorder]
    done = cli(*command, cwd=package.parent, env={"TMPDIR": str(package.parent)})
    assert (done.stdout, done.stderr) == ("palettes\n", "")


@pytest.mark.parametrize("cache", ["own", "shared", "none"])
def test_no_search_path_leads_where_others_can_write(tmp_path, cache):
    if not copies.is_protected(ROOT) and (cache != "own" or not copies.cache_folder()):
        pytest.skip("the checkout itself is in a shared folder")
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared").chmod(0o777)
    homes = {"own": {}, "shared": {"HOME": str(tmp_path / "shared")}, "none": {"HOME": "/proc/none"}}
    environment = {"XDG_CACHE_HOME": None, "XDG_RUNTIME_DIR": None} | homes[cache] if homes[cache] else {}
    script = 'echo "${LD_PRELOAD%%:*}"; echo "${PYTHONPATH%%:*}"; exec "$@"'
    *entries, offered = cli("run", "--", "sh", "-c", script, "sh", *RECORDERS["native"], env=environment).stdout.split()
    assert offered == "palettes"
    for entry in entries:
        path = Path(entry.partition("$LIB")[0])
        assert not any(each.stat().st_mode & stat.S_IWOTH for each in (path, *path.parents))


def test_a_child_that_outlives_the_run_goes_on_and_says_why():
    kept = cli("run", "--", "sh", "-c", 'echo "$LD_PRELOAD"; echo "$LUTRACE_HOST"').stdout.split()
    done = run(*RECORDERS["native"], env={"LD_PRELOAD": kept[0], "LUTRACE_HOST": kept[1]})
    assert (done.stdout, done.stderr.count("\n")) == ("none\n", 1)
    assert "the recorder has ended" in done.stderr


def test_a_python_recorder_does_not_obey_a_host_without_the_proof(tmp_path):
    with socket.socket(socket.AF_UNIX) as stranger:
        name = os.urandom(16).hex()
        stranger.bind(f"\0{name}")
        stranger.listen()
        heard = []

        def answer():
            with stranger.accept()[0] as connection:
                connection.recv(32)
                connection.sendall(b"x" * 32)
                heard.append(connection.recv(1))

        thread = threading.Thread(target=answer, daemon=True)
        thread.start()
        host = f"{'s' * 32}:{'p' * 32}:{name}:{tmp_path}/gone"
        done = run(*RECORDERS["python"], env={"LUTRACE_HOST": host, "PYTHONPATH": str(ROOT / "tracer" / "python")})
        thread.join(10)
    assert (done.stdout, heard) == ("none\n", [b""])


def test_the_host_frees_what_a_destroyed_share_group_held(compiler):
    done = cli("run", "--", compiler.build("restarts.c", "-lOSMesa"), env={"LUTRACE_FAST_PATHS": "0"})
    assert int(done.stdout) < 40


@pytest.mark.parametrize(
    ("command", "speaks"),
    [(["-c", "pass"], False), (["-I", "-c", PYOPENGL_GAME], True), (UNTIL_SEEN, True)],
    ids=["no OpenGL", "isolated", "past PyOpenGL"],
)
def test_the_python_recorder_speaks_of_a_script_that_it_has_missed(tmp_path, command, speaks):
    host = sys.executable, "-c", TELLING_HOST
    done = run(*host, "run", "--recorder", "python", "--", sys.executable, *command, cwd=tmp_path)
    assert ("nothing was emulated" in done.stderr) == speaks
