"""The interposer's folders: which may include which, and where their global variables are."""

import graphlib
import re

import pytest

from lutrace.tracer.native.build import FOLDERS, HERE

SYSTEMS = ("linux", "windows")
FILES = sorted(HERE.glob("*/*.[ch]"))
VARIABLE = re.compile(r"^(?: *static |(?=struct|enum|bool|char|u?int|void))(?!const|inline)[^(\n]*(?:;|=| \{).*", re.M)
TYPE = re.compile(r"(struct|enum)( \w+)? \{|struct \w+;")


def includes(path):
    """Those that are checked in, each as `folder/name`."""
    names = re.findall(r'^#include "(.*)\.h"', path.read_text("utf-8"), re.M)
    found = (name if "/" in name else f"{path.parent.name}/{name}" for name in names)
    return [name for name in found if (HERE / f"{name}.h").exists()]


def test_every_source_is_in_a_folder_that_is_built():
    assert {path.parent.name for path in [*FILES, *HERE.glob("*.[ch]")]} == {*FOLDERS, *SYSTEMS}


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_folder_includes_only_those_after_it_and_never_their_state(system):
    order = [system, *FOLDERS]
    wrong = [
        f"{path.parent.name}/{path.name} includes {name}.h"
        for path in FILES
        if path.parent.name in order
        for name in includes(path)
        if (folder := name.partition("/")[0]) != path.parent.name
        and (folder not in order[order.index(path.parent.name) :] or name.endswith("/state"))
    ]
    assert wrong == []


def test_no_files_include_each_other():
    graph = graphlib.TopologicalSorter()
    for path in FILES:
        own = f"{path.parent.name}/{path.stem}"
        graph.add(own, *(name for name in includes(path) if name != own))
    order = list(graph.static_order())
    assert order.index("base/map") < order.index("routing/calls")


@pytest.mark.parametrize("folder", [*FOLDERS, *SYSTEMS])
def test_a_folder_keeps_what_changes_in_one_struct(folder):
    lines = [line for path in (HERE / folder).glob("*.c") for line in VARIABLE.findall(path.read_text("utf-8"))]
    variables = [line for line in lines if not TYPE.match(line) and "set once" not in line and "PER_THREAD" not in line]
    assert len(variables) <= 1, variables
    assert all("struct" in line for line in variables)
