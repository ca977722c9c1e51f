import re
import shutil
import sys
import zipfile

import pytest

import lutrace
from lutrace.formats.gl.calls import FUNCTIONS
from lutrace.replayer.reference.deviations import CATALOG
from support import ROOT, TRACES, run


@pytest.mark.parametrize("compiler", ["cc", "/no/such/cc"])
@pytest.mark.slow
def test_a_wheel_does_the_main_job_outside_the_checkout(tmp_path, compiler):
    ignored = shutil.ignore_patterns(".*", "build", "dist", "tests", "traces", "*.so", "*.egg-info", "__pycache__")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)
    pip = sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index"
    assert run(*pip, source, "-w", tmp_path, env={"CC": compiler}, timeout=300).returncode == 0
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"lutrace"}
        assert ("lutrace/tracer/native/interposer.so" in wheel.namelist()) == (compiler == "cc")

    def installed(*args):
        return run(sys.executable, *args, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path / "site"), "DISPLAY": None})

    assert installed("-c", "import lutrace; print(lutrace.__file__)").stdout.startswith(str(tmp_path))
    for command in (
        ["record", "--", sys.executable, TRACES / "programs" / "invert.py"],
        ["replay", "trace.lutrace", "-o", "replayed.lutrace"],
        ["diff", "trace.lutrace", "replayed.lutrace", "--html", "report.html"],
        ["view", "trace.lutrace", "-o", "page.html"],
        ["export", "trace.lutrace", "-o", "repro.c"],
    ):
        done = installed("-m", "lutrace", *command)
        assert done.returncode == 0, done.stderr
    native = installed("-m", "lutrace", "run", "--recorder", "native", "--", "true")
    assert (native.returncode, "install a C compiler" in native.stderr) == (
        (0, False) if compiler == "cc" else (2, True)
    )


def test_the_public_names_are_all_there():
    for module in (lutrace, lutrace.formats, lutrace.replayer, lutrace.tracer):
        assert all(getattr(module, name) for name in module.__all__)


def test_the_docs_list_every_call_and_every_cause():
    listed = set(re.findall(r"`((?:gl|lutrace)\w+)[`(]", (ROOT / "docs" / "calls.md").read_text()))
    assert listed >= {function.core_name for function in FUNCTIONS.values()}
    causes = (ROOT / "docs" / "causes.md").read_text()
    assert [name for name in CATALOG if f"`{name}`" not in causes] == []
