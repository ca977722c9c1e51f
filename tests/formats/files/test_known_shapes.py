"""A file with a record for each call reads the same whether or not its shapes are decoded only once."""

import json

import msgpack
import numpy as np
import pytest

import lutrace
from lutrace.formats import TraceError, batches
from lutrace.formats.trace import Batch
from support import call, replayed, trace_of
from support.files import one_chunk
from support.irregular import either_way, irregular_calls

LOAD = '{"call":"glColorTable","args":["GL_COLOR_TABLE","GL_RGBA",1,"GL_RGBA","GL_UNSIGNED_BYTE",%s]}'


def calls_in(path):
    return list(map(repr, lutrace.read(path).calls()))


def text_file(folder, *lines):
    (path := folder / "calls.jsonl").write_text("\n".join(['{"lutrace":1}', *lines]))
    return path


@pytest.mark.parametrize("name", ["calls.lutrace", "calls.jsonl"])
@pytest.mark.parametrize("seed", range(4))
def test_every_call_comes_back(tmp_path, monkeypatch, name, seed):
    zeros = [call("glPixelTransferf", "RED_BIAS", zero, context=number) for number in (1, 2) for zero in (0, 0.0, -0.0)]
    calls = replayed(*irregular_calls(seed)) + zeros * 2
    with monkeypatch.context() as patch:
        patch.setattr(batches, "FEWEST_CALLS", len(calls))  # so that the writer spells out every call
        lutrace.write(tmp_path / name, trace_of(*calls))
    assert either_way(lambda: calls_in(tmp_path / name)) == list(map(repr, calls))
    if name == "calls.lutrace":
        assert any(isinstance(item, Batch) for item in lutrace.read(tmp_path / name).items)


def updates_at(folder, *offsets):
    """A file with one batch, whose shapes differ only in their offsets."""
    shapes = [{"call": "glTexSubImage2D", "args": [0xDE1, 0, *each, 1, 1, 0x1900, 0x1401, b""]} for each in offsets]
    numbers = np.arange(len(shapes), dtype="<i2").tobytes()
    batch = {"shapes": shapes, "payloads": [b"a"] * len(shapes), "shape_numbers": numbers, "payload_numbers": numbers}
    (path := folder / "updates.lutrace").write_bytes(one_chunk(msgpack.packb(batch), len(shapes)))
    return path


def test_updates_keep_their_own_offsets(tmp_path):
    path = updates_at(tmp_path, (1, 2), (0, 0), (-1, (1 << 31) - 1), (3.0, True), (1, 2))
    offsets = either_way(lambda: [repr(each.args[2:4]) for each in lutrace.read(path).calls()])
    assert offsets == ["(1, 2)", "(0, 0)", "(-1, 2147483647)", "(3, 1)", "(1, 2)"]


@pytest.mark.parametrize("offset", [1 << 31, 0.5, None, [1]])
def test_a_known_update_still_refuses_a_bad_offset(tmp_path, offset):
    with pytest.raises(TraceError, match="glTexSubImage2D: yoffset"):
        calls_in(updates_at(tmp_path, (1, 2), (1, offset)))


def test_digits_that_are_not_the_payload_are_not_taken_for_it(tmp_path):
    pointers = [json.dumps({"note": {"hex": noted}, "hex": "01020304"}) for noted in ("01020304", "05060708")]
    path = text_file(tmp_path, *(LOAD % pointer for pointer in pointers))
    assert [each.args[-1] for each in lutrace.read(path).calls()] == [b"\1\2\3\4"] * 2


def test_a_known_shape_still_takes_loose_hex_and_refuses_bad_hex(tmp_path):
    lines = [LOAD % f'{{"hex":"{digits}"}}' for digits in ("01020304", "0x05 06 07 08", "0102030g", "")]
    calls = lutrace.read(text_file(tmp_path, *lines)).calls()
    assert [next(calls).args[-1], next(calls).args[-1]] == [b"\1\2\3\4", b"\5\6\7\10"]
    with pytest.raises(TraceError, match=r"line 4: .*not a hex digit"):
        next(calls)
