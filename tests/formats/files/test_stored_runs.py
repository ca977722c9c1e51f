"""The `run` record, which only earlier releases write."""

import random
import struct

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import TraceError
from lutrace.formats.files.encoding import encode_call
from support import call, load, read_back
from support.files import one_chunk


def calls_of(folder, calls, times, **more):
    record = {"times": times, "run": list(map(encode_call, calls)), **more}
    (folder / "a.lutrace").write_bytes(one_chunk(msgpack.packb(record), len(calls) * times))
    return list(lutrace.read(folder / "a.lutrace").calls())


def separable(row, column):
    return call("glSeparableFilter2D", "SEPARABLE_2D", "RGBA", 1, 1, "RGBA", "UNSIGNED_BYTE", row, column)


@pytest.mark.parametrize("times", [1, 5, 100, 12_000])
@pytest.mark.parametrize("last", [lambda row, column: call("glEnd"), separable], ids=["plain", "two payloads"])
def test_each_round_gets_its_share_of_the_bytes(tmp_path, times, last):
    def one_round(first, second):
        return [load(first, width=1), read_back(4, out=second), last(first, second)]

    first, second = (random.Random(seed).randbytes(4 * times) for seed in (0, 1))
    expected = [each for at in range(0, 4 * times, 4) for each in one_round(first[at : at + 4], second[at : at + 4])]
    assert calls_of(tmp_path, one_round(first, second), times) == expected


@given(st.lists(st.dictionaries(st.integers(0, 3), st.binary(min_size=16, max_size=16)), min_size=1, max_size=80))
def test_patches_change_the_payload_of_the_round_before(tmp_path_factory, rounds):
    table, expected, latest = bytearray(range(64)), [], 0
    patches = dict.fromkeys(("steps", "blocks", "contents"), b"")
    for number, changes in enumerate(rounds):
        for block, new in changes.items():
            table[16 * block : 16 * block + 16] = new
            patches["steps"] += struct.pack("<I", number - latest)
            patches["blocks"] += struct.pack("<I", block)
            patches["contents"] += new
            latest = number
        expected.append(load(bytes(table)))
    assert calls_of(tmp_path_factory.mktemp("run"), [load(bytes(range(64)))], len(rounds), patches=patches) == expected


@pytest.mark.parametrize(("step", "block"), [(2, 0), (0, 1)])
def test_a_patch_outside_its_run_is_damage(tmp_path, step, block):
    patches = {"steps": struct.pack("<I", step), "blocks": struct.pack("<I", block), "contents": bytes(16)}
    with pytest.raises(TraceError, match="a patch lies outside its run"):
        calls_of(tmp_path, [load(bytes(16))], 2, patches=patches)
