"""Runs what docs/guide.md prints, from top to bottom."""

import re
import shutil

import pytest

from support import ROOT, TRACES, run
from support.shell import INSTALLED_FIRST

GUIDE = (ROOT / "docs" / "guide.md").read_text("utf-8")
ENVIRONMENT = {"PATH": INSTALLED_FIRST, "BROWSER": "true"}
FAILING = ("python pond.py", "lutrace check pond.lutrace --driver mesa-7.6 --html", "./repro", "lutrace conformance")


def steps():
    """Each command, with the lines that the guide shows of its output. The first block sets up a clone."""
    for language, text in re.findall(r"```(\w+)\n(.*?)```", GUIDE, re.DOTALL)[1:]:
        if language == "python":
            yield f"python - <<'END'\n{text}END", []
        elif language == "sh":
            yield from ((line, []) for line in text.splitlines())
        else:
            for command, *shown in map(str.splitlines, re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]):
                yield command, shown


@pytest.mark.slow
def test_every_command_does_what_the_guide_says(tmp_path, display, mesa7):
    shutil.copy(TRACES / "programs" / "pond.py", tmp_path)
    for command, shown in steps():
        done = run("bash", "-c", command, cwd=tmp_path, env=ENVIRONMENT)
        output = done.stdout + done.stderr
        assert done.returncode == command.startswith(FAILING), f"{command}\n{output}"
        lines = (".*".join(map(re.escape, line.split("..."))) for line in shown if line != "...")
        assert re.search("(?s:.*)".join(f"^{line}$" for line in lines), output, re.MULTILINE), f"{command}\n{output}"
    assert "GL_UNPACK_SKIP_PIXELS" in (tmp_path / "repro.c").read_text()
