"""The rest of the suite, run by the Windows Python. There tests/conftest.py chooses what is collected."""

from support import ROOT, dlls


def test_the_portable_tests_pass_in_the_windows_python(wine, tmp_path):
    dlls.build(tmp_path)
    results = tmp_path / "results.xml"
    pytest = "-m", "pytest", "-q", "-n", "2", "-p", "no:cacheprovider", "--junitxml", results
    with_windows_folder = "-o", "norecursedirs=__pycache__"
    with wine.desktop():
        done = wine.python(*pytest, *with_windows_folder, cwd=ROOT, env={"LUTRACE_TEST_DLLS": tmp_path}, timeout=1500)
    print(done.stdout, done.stderr)
    assert done.returncode == 0
    assert "windows.host.inside" in results.read_text()
