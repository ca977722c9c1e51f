import shutil

import pytest

from support import REAL_DRIVER, TRACES


@pytest.fixture
def project(pytester):
    for name, driver in (("good", "sgi-sample"), ("bad", "mesa-7.0.4")):
        shutil.copy(TRACES / driver / "sub-table.lutrace", pytester.path / f"{name}.lutrace")
    return pytester


def test_traces_are_collected_only_on_request(project):
    project.runpytest_subprocess().assert_outcomes()
    result = project.runpytest_subprocess("--lutrace")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*cause: the driver clamps before scale and bias"])


def test_each_trace_on_each_driver_under_two_workers(project):
    project.makeini(
        "[pytest]\nlutrace_traces = *.lutrace\nlutrace_drivers = recorded reference\nlutrace_baseline = known.toml"
    )
    project.makefile(".toml", known='[[known]]\ndriver = "Mesa 7.0.4"\ntrace = "bad.lutrace"\nreason = "old"')
    result = project.runpytest_subprocess("-n", "2", "-v")
    result.assert_outcomes(passed=3, xfailed=1)
    assert all(f"[gw{worker}]" in result.stdout.str() for worker in (0, 1))


def test_the_fixture_records_and_checks_a_block(pytester, display):
    pytester.makepyfile(f"""
        import glfw, pytest
        from OpenGL.GL import *

        @pytest.mark.parametrize("driver", ["recorded", "{REAL_DRIVER}"])
        def test_table(lutrace_check, driver):
            glfw.init()
            glfw.window_hint(glfw.VISIBLE, False)
            glfw.make_context_current(glfw.create_window(16, 16, "", None, None))
            with lutrace_check(drivers=[driver]):
                glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, b"abcd")
    """)
    result = pytester.runpytest_subprocess("-n", "2")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*the driver lacks GL_ARB_imaging*"])
