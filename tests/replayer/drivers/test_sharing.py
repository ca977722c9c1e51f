"""A driver that will not let contexts share objects."""

from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Context
from support import load, read_back, trace_of


def pair(data, context):
    return [replace(each, context=context) for each in (load(data), read_back(4))]


@pytest.mark.parametrize("times", [1, 100], ids=["single calls", "batches"])
def test_only_the_rest_of_the_share_group_goes_unjudged(silent_driver, times):
    driver = silent_driver("GL_ARB_imaging", "glColorTable glGetColorTable")
    sharing = [each for number in range(times) for each in pair(bytes([number] * 4), 2)]
    trace = trace_of(*pair(b"abcd", 1), Context(2, shares=1), *sharing, *pair(b"efgh", 1), *pair(b"ijkl", 3))
    outputs = [each.out for each in lutrace.replay(trace, driver).calls()][1::2]
    assert outputs == [b"abcd", *[None] * (times + 1), b"ijkl"]
    report = lutrace.check(trace, driver, probe=False)
    assert (report.ok, report.read_backs, report.not_judged) == (True, 2, 2 * times + 2)
    assert ["cannot share objects" in each.reason for each in report.unjudged] == [True]
