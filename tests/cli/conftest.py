import shutil
from subprocess import CompletedProcess

import pytest

import lutrace
from lutrace.cli import main
from support import TRACES, load, trace_of


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with a good trace, a bad one, and one that hangs the faulty driver. `tmp` is TMPDIR."""
    shutil.copy(TRACES / "sgi-sample" / "sub-table.lutrace", tmp_path / "good.lutrace")
    shutil.copy(TRACES / "mesa-7.0.4" / "sub-table.lutrace", tmp_path / "bad.lutrace")
    lutrace.write(tmp_path / "hangs.jsonl", trace_of(load(bytes(20), error=0)))
    (tmp_path / "tmp").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    yield tmp_path
    assert not list(tmp_path.rglob("*.part"))


@pytest.fixture
def command_line(capfd):
    """As `cli`, but in this process, which saves the start of Python. It is for commands with no signals or pipes."""

    def command_line(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as exit:
            status = exit.code
        return CompletedProcess(words, status, *capfd.readouterr())

    return command_line
