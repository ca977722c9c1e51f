"""Libraries whose variables have the names of GL functions."""

import sys

import pytest

from support import cli

HOST = """if True:
    import ctypes, sys
    plugin = ctypes.CDLL(sys.argv[1])
    getattr(plugin, sys.argv[2])()
    print(bool(ctypes.c_void_p.in_dll(plugin, "glColorTableEXT").value))
"""


@pytest.fixture(params=["-Wl,-z,norelro", "-Wl,-z,relro,-z,now"])
def plugin(request, compiler):
    return compiler.build("pointer_plugin.c", "-shared", "-fPIC", request.param)


def test_a_plugin_can_assign_its_pointers(plugin):
    done = cli("run", "--", sys.executable, "-c", HOST, plugin, "start")
    assert (done.returncode, sorted(done.stdout.split())) == (0, ["1", "True"])


def test_a_plugin_can_assign_those_of_another(plugin, compiler):
    user = compiler.build("pointer_plugin.c", "-shared", "-fPIC", "-DUSER", plugin)
    done = cli("run", "--", sys.executable, "-c", HOST, user, "start_user")
    assert (done.returncode, sorted(done.stdout.split())) == (0, ["1", "True"])


def test_a_linked_library_can_assign_its_pointers(plugin, compiler, tmp_path):
    (tmp_path / "main.c").write_text("int start(void); int main(void) { return !start(); }")
    done = cli("run", "--", compiler.build(tmp_path / "main.c", plugin))
    assert (done.returncode, done.stdout) == (0, "1\n")
