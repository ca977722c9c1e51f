import pytest

import lutrace
from support import cli, run
from support.native import GLX


def test_a_capture_converts_and_replays(apitrace, display, compiler, tmp_path):
    program = compiler.build("memory.c", *GLX)
    assert (
        run("apitrace", "trace", "-o", tmp_path / "in.trace", program, "buffer_offsets", cwd=tmp_path).returncode == 0
    )
    done = cli("convert", tmp_path / "in.trace", tmp_path / "out.lutrace")
    assert done.returncode == 0
    assert "no read-backs" in done.stderr
    assert "replay it on a driver" in cli("check", tmp_path / "out.lutrace").stderr
    results = [call.out for call in lutrace.replay(tmp_path / "out.lutrace").calls() if call.name == "glGetColorTable"]
    assert results == [bytes(range(8)), bytes(range(16, 24)), None]


def test_a_damaged_capture_is_trouble(apitrace, tmp_path):
    (tmp_path / "in.trace").write_bytes(b"at" + bytes(range(100)))
    done = cli("convert", tmp_path / "in.trace", tmp_path / "out.lutrace")
    assert (done.returncode, (tmp_path / "out.lutrace").exists()) == (2, False)


def test_without_apitrace_the_message_names_it(tmp_path, monkeypatch):
    (tmp_path / "in.trace").write_bytes(b"at\0\0")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(lutrace.LutraceError, match="needs `apitrace` on PATH"):
        lutrace.read(tmp_path / "in.trace")
