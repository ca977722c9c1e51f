"""The wheels of `make wheels`. prepare.py has installed the one for Windows."""

import re
import shutil
import sys
import sysconfig
import zipfile

import pytest

import lutrace
from support import ROOT, TRACES, run

SCRIPT = ROOT / "tests" / "windows" / "palette.py"
LINUX, WINDOWS = "manylinux_2_17_x86_64", "win_amd64"
BINARIES = {
    LINUX: {"interposer.so", "interposer32.so"},
    WINDOWS: {"interposer.dll", "interposer32.dll", "injector.exe", "injector32.exe"},
}


def wheel(platform):
    (path,) = (ROOT / "dist").glob(f"lutrace-*-py3-none-{platform}.whl")
    return path


@pytest.mark.parametrize("platform", BINARIES)
def test_a_wheel_has_its_systems_binaries_and_no_others(platform):
    with zipfile.ZipFile(wheel(platform)) as archive:
        found = {name for name in archive.namelist() if name.endswith((".so", ".dll", ".exe", ".pyd"))}
    assert found == {f"lutrace/tracer/native/{name}" for name in BINARIES[platform]}


def test_the_windows_wheel_carries_the_notices_of_mingws_runtime():
    with zipfile.ZipFile(wheel(WINDOWS)) as archive:
        (name,) = (name for name in archive.namelist() if ".dist-info/licenses/" in name)
        notices = archive.read(name).decode()
    assert "the mingw-w64 project" in notices
    assert "Redistributions in binary form" in notices


def test_auditwheel_agrees_with_the_linux_tag():
    done = run(sys.executable, "-m", "auditwheel", "show", wheel(LINUX))
    assert int(re.search(r'"manylinux_2_(\d+)_x86_64"', done.stdout)[1]) <= 17, done.stdout


@pytest.mark.parametrize("name", sorted(BINARIES[LINUX]))
def test_an_interposer_needs_no_more_than_the_old_glibc(name, tmp_path):
    """auditwheel passes over the 32-bit one."""
    with zipfile.ZipFile(wheel(LINUX)) as archive:
        listing = run("readelf", "-dVW", archive.extract(f"lutrace/tracer/native/{name}", tmp_path)).stdout
    assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", listing))) <= 17
    libraries = re.findall(r"Shared library: \[(\w+)", listing)
    assert set(libraries) <= {"libc", "libdl", "libm", "libpthread", "librt", "ld"}


@pytest.fixture(scope="module")
def linux_scripts(tmp_path_factory):
    """Those of a new environment that has the wheel, and borrows the dependencies."""
    folder = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", folder).check_returncode()
    install = "install", "--no-index", "--no-deps", wheel(LINUX)
    run(folder / "bin" / "pip", *install, env={"PYTHONPATH": None}).check_returncode()
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("platlib"))
    return folder / "bin"


def test_the_linux_wheel_records_with_no_compiler(linux_scripts, compiler, bits, tmp_path):
    driver = compiler.build("faulty_driver.c", f"-m{bits}", "-shared", "-fPIC", name=f"lib{bits}.so")
    program = compiler.build("osmesa_client.c", f"-m{bits}", driver)
    bare = "env", "-i", f"PATH={linux_scripts}", f"HOME={tmp_path}"
    found = run(*bare, "python", "-c", "import lutrace; print(lutrace.__file__)", cwd=tmp_path)
    assert found.stdout.startswith(str(linux_scripts.parent))
    done = run(*bare, "lutrace", "record", "--emulate", "on", "--", program, "abcd", "efgh", cwd=tmp_path)
    assert (done.returncode, done.stdout.split()) == (0, ["abcd", "efgh"]), done.stderr
    calls = lutrace.read(tmp_path / "trace.lutrace").calls()
    assert [call.out for call in calls if call.name == "glGetColorTable"] == [b"abcd", b"efgh"]


@pytest.fixture
def installed(wine, tmp_path):
    """Runs the lutrace.exe that pip made."""

    def installed(*args, status=0):
        command = wine.python_exe.parent / "Scripts" / "lutrace.exe"
        done = wine.run(command, *args, cwd=tmp_path, env={"PYTHONPATH": None})
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    return installed


def test_the_windows_wheel_records_and_replays_a_program(installed, palette_program, tmp_path):
    assert installed("record", "-o", "app.lutrace", "--", palette_program).split() == ["ff0000", "00ff00", "0000ff"]
    assert sum(call.name == "glColorTableEXT" for call in lutrace.read(tmp_path / "app.lutrace").calls()) == 3
    installed("replay", "app.lutrace", "-o", "replayed.lutrace")
    installed("diff", "app.lutrace", "replayed.lutrace")


def test_the_windows_wheel_records_a_python_program(installed, wine, tmp_path):
    assert installed("record", "--recorder", "python", "--", wine.python_exe, SCRIPT).split() == ["61626364"]
    calls = lutrace.read(tmp_path / "trace.lutrace").calls()
    assert [call.out for call in calls if call.name == "glGetColorTable"] == [b"abcd"]


def test_the_windows_wheel_explains_a_drivers_fault(installed, tmp_path):
    trace = TRACES / "rainbow.lutrace"
    assert "ignores GL_UNPACK_SKIP_PIXELS" in installed("check", trace, "--html", "report.html", status=1)
    installed("view", trace, "-o", "page.html")
    installed("export", trace, "-o", "repro.c")
    assert (tmp_path / "page.html").read_text().startswith("<!DOCTYPE html>")
    for name in ("report.html", "repro.c"):
        assert "glColorTable" in (tmp_path / name).read_text()
    assert re.search(r"(?m)^wgl +(?!cannot)\w", installed("drivers"))


def test_a_source_install_on_windows_lacks_only_native_recording(wine, tmp_path):
    ignored = shutil.ignore_patterns(".*", "build", "dist", "tests", "traces", "*.egg-info", "__pycache__")
    source, site = shutil.copytree(ROOT, tmp_path / "source", ignore=ignored), tmp_path / "site"
    install = "install", "--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--target", site, source
    done = wine.python("-m", "pip", "--isolated", *install, env={"PYTHONPATH": None}, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": site}}
    refused = wine.lutrace("run", "--recorder", "native", "--", "cmd", "/c", "exit", **options)
    assert (refused.returncode, "install its wheel for Windows" in refused.stderr) == (2, True)
    assert wine.lutrace("record", "--", wine.python_exe, SCRIPT, **options).stdout == "61626364\n"
    assert wine.lutrace("check", "trace.lutrace", **options).returncode == 0
