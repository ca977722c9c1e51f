"""A pytest plugin for CI: a skip is a failure unless it is listed here, with the reason why CI may have it."""

import sys

import pytest

LISTED = {
    "needs POSIX": "The portable tests also run on Windows.",
    "needs a POSIX shell, session or terminal": "The portable tests also run on Windows.",
    "needs a C compiler for Linux": "The portable tests also run on Windows.",
    "needs Linux on x86-64": "mesa-7.6 is built for nothing else.",
    "bubblewrap cannot make a sandbox here": "A container may forbid user namespaces.",
    "only root can start a program as another user": "The runner chooses the user.",
    "this user has no cache folder": "A container's user may have no home.",
    "the limit on descriptors is too low": "Only the machine's owner can raise it.",
    "the checkout itself is in a shared folder": "The runner chooses where the checkout goes.",
    "the sources and the temporary folder are on one drive": "The runner chooses where the checkout goes.",
}
if sys.platform == "win32":
    _TOOLS = [f"{tool} is not installed" for tool in ("apitrace", "bash", "Chromium", "Firefox", "tcsh", "zsh")]
    _TOOLS.append("could not import 'PyOpenColorIO': No module named 'PyOpenColorIO'")
    LISTED |= dict.fromkeys(_TOOLS, "These tests run on Linux, and the set-up under Wine leaves their tools out.")


def _judged(report):
    if report.skipped and not hasattr(report, "wasxfail"):
        message = report.longrepr[2].removeprefix("Skipped: ")
        if message not in LISTED:
            report.outcome, report.longrepr = "failed", f"a skip that tests/support/skips.py does not list: {message}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _judged((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _judged((yield))
