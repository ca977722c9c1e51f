"""glCallLists and the list base."""

import struct

import pytest

import lutrace
from lutrace.formats import gl
from support import call, load, read_back, replayed, trace_of


def loading(name):
    return call("glNewList", name, "COMPILE"), load(bytes([name % 256]) * 4), call("glEndList")


def words(data):
    return struct.unpack("<2I", data.ljust(8, b"\0"))


@pytest.mark.parametrize(
    ("type", "data", "base"),
    [
        (gl.UNSIGNED_INT, struct.pack("<2I", 0, 258), 0),
        (gl.BYTE, struct.pack("<2b", 0, -2), 260),
        (gl.UNSIGNED_SHORT, struct.pack("<2H", 0, 257), 1),
        (gl.FLOAT, struct.pack("<2f", float("nan"), 2.9), 256),
        (0x1408, b"\0\0\0\0\1\2", 0),
    ],
)
def test_offsets_are_read_by_their_type_and_added_to_the_base(type, data, base):
    calls = *loading(258), call("glListBase", base), call("glCallLists", 2, type, words(data)), read_back(4)
    assert replayed(*calls)[-1].out == b"\2" * 4


def test_the_base_is_that_of_the_time_of_the_call_and_a_pop_restores_it():
    label = call("glNewList", 1, "COMPILE"), call("glCallLists", 1, "UNSIGNED_INT", (1,)), call("glEndList")
    look = call("glCallList", 1), read_back(4)
    push, pop = call("glPushAttrib", "LIST_BIT"), call("glPopAttrib")
    calls = *loading(11), *loading(21), *label, call("glListBase", 10), push, call("glListBase", 20), *look, pop, *look
    assert [each.out[0] for each in replayed(*calls) if each.out] == [21, 11]


@pytest.mark.parametrize(("count", "type", "error"), [(-1, "INT", gl.INVALID_VALUE), (1, "RGBA", gl.INVALID_ENUM)])
def test_errors(count, type, error):
    assert replayed(call("glCallLists", count, type, (1,)))[0].error == error


def test_one_commands_error_is_not_also_put_down_to_a_later_one():
    indices = "COLOR_INDEX", "UNSIGNED_BYTE", b"abc"
    may_fail = call("glTexImage1D", "TEXTURE_1D", 0, "COLOR_INDEX8_EXT", 3, 0, *indices)  # it is no power of two
    listed = call("glNewList", 1, "COMPILE"), load(b"", width=-1), may_fail, call("glEndList")
    later = call("glTexSubImage1D", "TEXTURE_1D", 0, 0, 3, *indices, error=gl.NO_ERROR)
    assert lutrace.check(trace_of(*listed, call("glCallList", 1, error="INVALID_VALUE"), later)).ok
