"""What mesa-7.6 and nxagent show, through the commands that the docs give."""

import os
import re

import pytest

import lutrace
from support import REAL_DRIVER, ROOT, TRACES, cli, run
from support.shell import INSTALLED_FIRST


def rows_in(text):
    """For each row of the table, which drivers have cases in it."""
    rows = re.findall(r"^(\d+|-) +(\d+|-) +(\S.*)$", text, re.MULTILINE)
    return {words: (first != "-", second != "-") for first, second, words in rows}


@pytest.mark.slow
def test_both_drivers_have_the_faults_that_their_source_shows(mesa7, nxagent):
    page = (ROOT / "tests" / "fixtures" / "real-drivers.txt").read_text("utf-8")
    done = cli(*re.search(r"\$ lutrace (conformance .*)", page)[1].split(), env={"DISPLAY": None}, timeout=400)
    rows = rows_in(done.stdout)
    assert (done.returncode, rows) == (1, rows_in(page))
    assert rows["the driver looks up luminance and intensity tables by red alone"] == (True, True)
    assert [row for row in rows if not row.startswith("the driver ")] == [
        "passed",
        "differed",
        "crashed",
        "unsupported",
    ]


def test_a_driver_that_cannot_be_opened_costs_the_others_nothing():
    drivers = f"--driver={REAL_DRIVER}", "--driver=osmesa:/no/such.so", "--driver=reference"
    done = cli("conformance", "--random=3", "--seed=1", *drivers)
    assert (done.returncode, "/no/such.so" in done.stderr) == (2, True)
    assert re.search(rf"^{REAL_DRIVER} +reference .*\n(.*\n)*\d +3 +passed$", done.stdout, re.MULTILINE)


@pytest.mark.slow
def test_a_baseline_from_before_the_faults_had_causes_still_holds(mesa7):
    baseline = ROOT / "tests" / "fixtures" / "mesa-7.6-unnamed-faults.toml"
    done = cli("conformance", "--driver", f"osmesa:{mesa7}", "--baseline", baseline)
    assert re.search(r"the driver ignores GL_UNPACK_SKIP_PIXELS.* \(\d+ cases, known\)", done.stdout)
    assert done.returncode == 0, done.stdout


def test_a_real_program_is_clean_on_mesa_7(mesa7):
    report = lutrace.check(TRACES / "pcsxr.lutrace", "mesa-7.6", strict=True)
    assert (report.ok, report.read_backs > 10) == (True, True)


@pytest.mark.parametrize("topic", ["sub-table", "errors"])
@pytest.mark.slow
def test_each_crash_of_nxagent_has_a_cause(nxagent, topic):
    report = lutrace.check(TRACES / "mesa-7.0.4" / f"{topic}.lutrace", "nxagent")
    causes = [each.cause for each in report.differences if each.kind == "crash"]
    assert causes
    assert all(each.startswith("the driver crashes on ") for each in causes)


def demo(folder, **variables):
    variables |= {"PATH": INSTALLED_FIRST, "DISPLAY": None, "WAYLAND_DISPLAY": None}
    done = run(TRACES / "demo.sh", cwd=folder, env=variables, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "by red alone" in "".join(done.stdout.splitlines()[-8:])
    return done.stdout


@pytest.mark.parametrize("variables", [{}, {"__EGL_VENDOR_LIBRARY_FILENAMES": os.devnull}], ids=["egl", "no other GL"])
def test_the_demo_ends_with_a_real_drivers_fault(tmp_path, mesa7, variables):
    output = demo(tmp_path, **variables)
    assert "build/demo/invert.lutrace on mesa-7.6" in output
    assert ("no other OpenGL" in output) == bool(variables)


@pytest.mark.posix
def test_the_demo_goes_on_without_a_network(tmp_path):
    nowhere = dict.fromkeys(("CONDA_CHANNEL_ALIAS", "MAMBA_CHANNEL_ALIAS"), (tmp_path / "nothing").as_uri())
    output = demo(tmp_path, XDG_DATA_HOME=str(tmp_path), **nowhere)
    assert "no network" in output
    assert "build/demo/invert.lutrace on reference" in output
