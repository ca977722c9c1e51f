import pytest

import lutrace
from lutrace.formats import Context, Trace
from lutrace.formats.errors import LutraceError
from lutrace.replayer.compare.report import Difference, Report
from lutrace.replayer.conformance.failures import failures, save
from support import load, trace_of


def difference(index, label, kind="output", known=None):
    return Difference(1, index, "glColorTable", kind, "", "", label, known=known)


def test_a_failure_is_a_whole_case_and_its_first_new_difference():
    first, last = [Context(1, "a: one"), load("00000000")], [Context(4, "b: three"), load("03030303", context=4)]
    second = [Context(2, "a: two"), load("01010101", context=2), Context(3, "a: two", 2), load("02020202", context=3)]
    found = [
        difference(0, "a: one", kind="extension"),
        difference(1, "a: two", known="an old one"),
        difference(2, "a: two"),
        difference(3, "b: three"),
    ]
    cases = failures(Trace(items=first + second + last), Report("suite", "egl", differences=found))
    assert [(each.label, each.trace.items, each.index) for each in cases] == [
        ("a: two", second, 1),
        ("b: three", last, 0),
    ]


def test_saving_replaces_nothing_and_repeats_nothing(tmp_path):
    paths = [
        save(trace_of(load(data)), "sizes: GL_RGB of 8", tmp_path / "new") for data in ("00" * 4, "11" * 4, "00" * 4)
    ]
    assert [path.name for path in paths] == ["sizes-rgb-of-8.jsonl", "sizes-rgb-of-8.2.jsonl", "sizes-rgb-of-8.jsonl"]
    assert [next(lutrace.read(path).calls()).args[-1][0] for path in paths] == [0, 0x11, 0]


def test_a_folder_that_cannot_be_made_is_trouble(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(LutraceError, match="cannot write into"):
        save(trace_of(load("00000000")), "a: b", tmp_path / "file" / "folder")
