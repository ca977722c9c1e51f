"""Every command that needs no recorder, once, on a driver that is named by a path with a drive letter."""

import json
import shutil

import lutrace
from support import cli, load, read_back, trace_of


def test_from_a_faulty_driver_to_a_reproducer(tmp_path, faulty_driver, monkeypatch):
    folder, temporary = tmp_path / "é 漢", tmp_path / "tmp 漢"
    folder.mkdir()
    temporary.mkdir()
    monkeypatch.chdir(folder)
    driver = "--driver", f"osmesa:{shutil.copy(faulty_driver, folder)}"
    lutrace.write("a.lutrace", trace_of(load("01020104"), load("10203040"), read_back(4)))

    def command(*arguments, status=0):
        done = cli(*arguments, env={"TMPDIR": str(temporary)})
        assert (done.returncode, done.stderr) == (status, "")
        return done.stdout

    command("replay", "a.lutrace", "-o", "b.jsonl", *driver)
    command("replay", "a.lutrace", "-o", "a.lutrace")
    command("convert", "a.lutrace", "a.lutrace")
    assert "red and blue are swapped" in command("diff", "a.lutrace", "b.jsonl", "--html", "diff.html", status=1)
    command("check", ".", "-j", 2, "--json", "report.json", "--junit", "report.xml", status=1)
    report = json.loads((folder / "report.json").read_bytes())
    assert [each["status"] for each in report["results"]] == [0, 1]
    command("shrink", "b.jsonl", "-o", "small.jsonl")
    assert command("dump", "small.jsonl").count("glColorTable(") == 1
    assert "open_wgl" in command("export", "small.jsonl", "-o", "-")
    assert "GL_COLOR_TABLE" in command("state", "a.lutrace")
    command("extract", "a.lutrace", "--table", "COLOR_TABLE", "-o", "table.png")
    command("view", "a.lutrace", "-o", "page.html")
    assert all((folder / name).stat().st_size for name in ("diff.html", "report.xml", "table.png", "page.html"))
    assert not [*temporary.iterdir(), *folder.glob("*.part")]
