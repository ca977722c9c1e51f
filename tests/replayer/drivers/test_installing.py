"""Real conda clients, on a channel of our own that serves the faulty driver as a package."""

import hashlib
import http.server
import io
import json
import os
import pickle
import platform
import shutil
import sys
import tarfile
import threading
from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import LutraceError
from lutrace.replayer import DriverError
from lutrace.replayer.drivers.installing import install, share_downloaded
from lutrace.replayer.drivers.packages import MESA_7_6
from support import LUTRACE, load, run, trace_of
from support.shell import Job, Terminal, eventually

pytestmark = [pytest.mark.posix, pytest.mark.skipif(platform.machine() != "x86_64", reason="needs Linux on x86-64")]
CLIENTS = {"py-rattler": None} | {name: path for name in ("micromamba", "conda") if (path := shutil.which(name))}
INDEX = {"name": "mesalib", "version": "7.6.1", "build": "0", "build_number": 0, "depends": [], "subdir": "linux-64"}


class Channel(http.server.ThreadingHTTPServer):
    def __init__(self, library):
        super().__init__(("127.0.0.1", 0), Request)
        packed = io.BytesIO()
        members = {
            MESA_7_6.library: library,
            "info/index.json": json.dumps(INDEX).encode(),
            "info/files": MESA_7_6.library.encode(),
            "info/ballast": hashlib.shake_128().digest(400_000),  # so that half of it gets past a client's buffers
        }
        with tarfile.open(fileobj=packed, mode="w:bz2") as files:
            for name, data in members.items():
                (member := tarfile.TarInfo(name)).size = len(data)
                files.addfile(member, io.BytesIO(data))
        archive = packed.getvalue()
        size, sha256 = len(archive), hashlib.sha256(archive).hexdigest()
        self.package = replace(MESA_7_6, size=size, sha256=sha256, library_sha256=hashlib.sha256(library).hexdigest())
        listing = {"packages": {MESA_7_6.archive_name: INDEX | {"size": size, "sha256": sha256}}}
        self.files = {
            f"/conda-forge/linux-64/{MESA_7_6.archive_name}": archive,
            "/conda-forge/linux-64/repodata.json": json.dumps(listing).encode(),
            "/conda-forge/noarch/repodata.json": b'{"packages": {}}',
        }
        self.requests = []
        self.flowing = threading.Event()  # while it is clear, a download stops halfway
        self.flowing.set()

    @property
    def downloads(self):
        return sum(path.endswith(MESA_7_6.archive_name) for path in self.requests)

    def handle_error(self, *_):
        """Clients get killed."""


class Request(http.server.BaseHTTPRequestHandler):
    def do_HEAD(self):
        data = self.server.files.get(self.path, b"")
        self.send_response(200 if data else 404)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        return data

    def do_GET(self):
        self.server.requests.append(self.path)
        data = self.do_HEAD()
        self.wfile.write(data[: len(data) // 2])
        if self.path.endswith(MESA_7_6.archive_name):
            self.server.flowing.wait()
        self.wfile.write(data[len(data) // 2 :])

    def log_message(self, *_):
        pass


@pytest.fixture
def channel(tmp_path, monkeypatch, faulty_driver):
    """It is the user's mirror, on a machine whose only client is py-rattler."""
    timeout = shutil.which("timeout")
    with Channel(faulty_driver.read_bytes()) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for name in ("CONDA_CHANNEL_ALIAS", "MAMBA_CHANNEL_ALIAS"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{server.server_port}")
        for name, folder in (("PATH", "bin"), ("HOME", "home"), ("XDG_DATA_HOME", "data")):
            (tmp_path / folder).mkdir()
            monkeypatch.setenv(name, str(tmp_path / folder))
        (tmp_path / "bin/timeout").symlink_to(timeout)
        for name in ("MAMBA_EXE", "CONDA_EXE", "XDG_CONFIG_HOME"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.flowing.set()
        server.shutdown()


@pytest.fixture(params=CLIENTS)
def client(request, channel, tmp_path):
    if path := CLIENTS[request.param]:
        (tmp_path / "bin" / request.param).symlink_to(path)
    return request.param


def installing(package):
    program = "import pickle, sys; from lutrace.replayer.drivers.installing import install; "
    program += "print(install(pickle.loads(bytes.fromhex(sys.argv[1]))))"
    return Job(sys.executable, "-c", program, pickle.dumps(package).hex())


def contents(package):
    return sorted(path.name for path in package.folder.parent.iterdir() if path.name != ".lock")


def test_each_client_installs_from_the_users_mirror_once(channel, client, tmp_path, faulty_driver):
    assert [install(channel.package), install(channel.package)] == [True, False]
    library = tmp_path / "data/lutrace/drivers/mesa-7.6/lib/libOSMesa32.so"
    assert library.read_bytes() == faulty_driver.read_bytes()
    assert (channel.downloads, contents(channel.package)) == (1, ["mesa-7.6"])
    assert not (tmp_path / "home/.conda/environments.txt").exists()


def test_a_client_that_fails_says_why_and_leaves_nothing(channel, client):
    channel.files.clear()
    done = run(*LUTRACE, "drivers", "--install", "mesa-7.6")
    assert (done.returncode, contents(MESA_7_6)) == (2, [])
    assert f"{client} could not download mesalib" in done.stderr
    assert "not found" in done.stderr.lower() or "404" in done.stderr


def test_another_archive_than_the_pinned_one_is_refused(channel):
    done = run(*LUTRACE, "drivers", "--install", "mesa-7.6")
    assert (done.returncode, contents(MESA_7_6)) == (2, [])
    assert f"has SHA-256 {channel.package.sha256}, not {MESA_7_6.sha256}" in done.stderr


def test_a_killed_install_looks_like_none_and_the_next_clears_it_away(channel, client):
    channel.flowing.clear()
    with installing(channel.package) as job:
        assert 0 < eventually(lambda: share_downloaded(channel.package)) < 1
        job.process.kill()
        eventually(lambda: not job.members())
    assert not channel.package.folder.exists()
    channel.flowing.set()
    assert install(channel.package)
    assert contents(channel.package) == ["mesa-7.6"]


def test_two_at_once_download_once(channel):
    channel.flowing.clear()
    with installing(channel.package) as first, installing(channel.package) as second:
        eventually(lambda: channel.downloads)
        channel.flowing.set()
        assert sorted([first.finish(), second.finish()]) == [(0, "False\n", ""), (0, "True\n", "")]
    assert (channel.downloads, channel.package.is_installed()) == (1, True)


def test_a_damaged_one_is_named_and_replaced(channel):
    install(channel.package)
    os.truncate(channel.package.installed_library(), 100)
    with pytest.raises(LutraceError, match="damaged; get it with `lutrace drivers --install"):
        channel.package.installed_library()
    assert install(channel.package)
    assert (channel.package.is_installed(), contents(channel.package)) == (True, ["mesa-7.6"])


def test_a_terminal_shows_how_far_the_download_is(channel):
    channel.flowing.clear()
    command = *LUTRACE, "drivers", "--install", "mesa-7.6"
    with Terminal() as terminal, Job(*command, stderr=terminal.device, env={"TERM": "xterm"}):
        assert eventually(lambda: "installing mesa-7.6" in (text := terminal.text()) and "%" in text)


def test_nothing_else_downloads(channel):
    with pytest.raises(DriverError, match="not installed; get it with `lutrace drivers --install mesa"):
        lutrace.check(trace_of(load("01020304")), "mesa-7.6")
    listing = run(*LUTRACE, "drivers")
    assert listing.returncode == 0
    assert "lutrace drivers --install mesa-7.6" in listing.stdout
    assert "apt install nxagent" in listing.stdout
    assert channel.requests == []


def test_without_a_client_the_error_names_one(channel, monkeypatch):
    monkeypatch.setitem(sys.modules, "rattler", None)
    with pytest.raises(LutraceError, match="pip install py-rattler"):
        install(channel.package)


def test_a_place_that_takes_no_folder_is_an_error(channel, tmp_path):
    (tmp_path / "data/lutrace").touch()
    with pytest.raises(LutraceError, match=r"cannot install into .*data/lutrace/drivers"):
        install(channel.package)


@pytest.mark.parametrize(("name", "words"), [("mesa", "choose mesa-7.6"), ("nxagent", "apt install nxagent")])
def test_other_names_cannot_be_installed(name, words):
    done = run(*LUTRACE, "drivers", "--install", name)
    assert (done.returncode, words in done.stderr) == (2, True)
