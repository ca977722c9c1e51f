from support import ROOT

TESTS = """
import pytest

def test_listed(): pytest.skip("needs POSIX")
def test_unlisted(): pytest.skip("nxagent is not installed")
def test_import(): pytest.importorskip("no_such_module")
def test_expected_failure(): pytest.xfail("known")
@pytest.mark.skipif(True, reason="marked")
def test_marked(): pass
"""


def test_only_listed_skips_pass(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"))
    pytester.makepyfile(test_some=TESTS, test_whole="import pytest; pytest.skip('all', allow_module_level=True)")
    result = pytester.runpytest_subprocess("-p", "support.skips", "--continue-on-collection-errors")
    result.assert_outcomes(skipped=1, xfailed=1, failed=2, errors=2)
