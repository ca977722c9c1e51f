"""What a program is told of extensions, and which are then emulated."""

import json
import sys

import pytest

import lutrace
from lutrace.tracer.emulation.extensions import OFFERED
from support import cli, run

PROGRAM = """if True:
    import ctypes, json
    gl, pixels, width = ctypes.CDLL("libOSMesa.so.8"), ctypes.create_string_buffer(64), ctypes.c_int()
    gl.OSMesaCreateContext.restype = ctypes.c_void_p
    gl.glGetString.restype = gl.glGetStringi.restype = ctypes.c_char_p
    gl.OSMesaMakeCurrent(ctypes.c_void_p(gl.OSMesaCreateContext(0x1908, None)), pixels, 0x1401, 4, 4)
    gl.glGetIntegerv(0x821D, ctypes.byref(width))
    told = {"string": gl.glGetString(0x1F03).decode(), "works": []}
    told["indexed"] = [gl.glGetStringi(0x1F03, index).decode() for index in range(width.value)]
    told["beyond"] = gl.glGetStringi(0x1F03, width.value), gl.glGetError()
    for name, target in (("table", 0x80D0), ("palette", 0x0DE1), ("texture table", 0x80BC)):
        gl.glColorTable(target, 0x1908, 2, 0x1908, 0x1401, b"abcdefgh")
        if not gl.glGetError():
            told["works"].append(name)
    print(json.dumps(told))
"""


def told(*options, env=None):
    done = cli("run", *options, "--", sys.executable, "-c", PROGRAM, env=env)
    assert (done.returncode, done.stderr) == (0, "")
    answers = json.loads(done.stdout)
    assert answers["beyond"] == [None, lutrace.formats.gl.INVALID_VALUE]
    return answers


@pytest.fixture(scope="module")
def bare():
    return json.loads(run(sys.executable, "-c", PROGRAM).stdout)


def test_emulated_names_come_first(bare):
    answers = told()
    assert answers["string"].split() == answers["indexed"] == [*OFFERED, *bare["string"].split()]


def test_with_emulation_off_the_driver_speaks_for_itself(bare):
    assert told("--emulate", "off") == bare


def test_single_extensions_can_be_chosen(bare):
    answers = told("--emulate", "EXT_paletted_texture,GL_SGI_texture_color_table")
    assert answers["indexed"] == ["GL_EXT_paletted_texture", "GL_SGI_texture_color_table", *bare["string"].split()]
    assert answers["works"] == ["palette", "texture table"]


def test_extensions_can_be_hidden():
    answers = told("--hide", "ARB_*,*palette*", "--hide", "GL_EXT_abgr")
    assert answers["string"].split() == answers["indexed"]
    assert not [name for name in answers["indexed"] if "_ARB_" in name or "palette" in name or name == "GL_EXT_abgr"]
    assert answers["works"] == ["table", "texture table"]


@pytest.mark.parametrize(("size", "count"), [(1, 0), (15, 0), (16, 1), (37, 1), (38, 2)])
def test_the_string_fits_a_buffer_and_ends_between_names(size, count):
    assert told("--max-extension-bytes", size)["string"] == "".join(f"{name} " for name in OFFERED[:count])


def test_what_a_driver_advertises_and_refuses_is_emulated():
    override = "+GL_ARB_imaging +GL_EXT_paletted_texture +GL_EXT_shared_texture_palette +GL_SGI_texture_color_table"
    done = cli("run", "--", sys.executable, "-c", PROGRAM, env={"MESA_EXTENSION_OVERRIDE": override})
    answers = json.loads(done.stdout)
    assert answers["works"] == ["table", "palette", "texture table"]
    assert sorted(answers["string"].split()[: len(OFFERED)]) == sorted(OFFERED)


def test_an_unknown_name_is_refused():
    done = cli("run", "--emulate", "EXT_palette", "--", "true")
    assert done.returncode == 2
    assert "GL_EXT_paletted_texture" in done.stderr


@pytest.mark.parametrize("verb", ["run", "record"])
def test_a_command_without_a_context_gets_a_message(verb, tmp_path):
    assert "no OpenGL context was seen" in cli(verb, "--", "true", cwd=tmp_path).stderr
