import contextlib
import hashlib
import random

import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import Call, Context, TraceError, batches, limits
from lutrace.formats.files.packed import kept_payloads, writer
from lutrace.formats.trace import Batch, unrolled
from support import ROOT, call, cli, load, read_back, trace_of
from support.files import one_chunk
from support.random_calls import RandomCalls

SHAPES = [
    load(b"", width=4, error=0),
    read_back(16, out=b"", error=0),
    call("glGetError", ret=0),
    call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"", out=b"abcd", pending=0x500),
    call("glGetIntegerv", "UNPACK_ALIGNMENT", lutrace.formats.Room(1), out=(4,), added="probe"),
]


def batch_of(payloads, pairs):
    shape_numbers, payload_numbers = np.array(pairs).T
    return Batch(SHAPES, payloads, shape_numbers, payload_numbers)


def loads_of(payloads):
    return batch_of(payloads, [(0, number) for number in range(len(payloads))])


def stored(path, *items):
    lutrace.write(path, trace_of(*items))
    return lutrace.read(path)


@pytest.mark.parametrize("name", ["a.lutrace", "a.jsonl"])
def test_a_batch_is_its_calls(tmp_path, name):
    batch = batch_of([b"unused", b"x" * 16, b"y" * 16, b"x" * 16], [(0, 1), (1, 2), (2, -1), (3, 3), (4, -1), (0, -1)])
    expected = [
        load(b"x" * 16, error=0),
        read_back(16, out=b"y" * 16, error=0),
        SHAPES[2],
        call("glDrawPixels", 1, 1, "RGBA", "UNSIGNED_BYTE", b"x" * 16, out=b"abcd", pending=0x500),
        SHAPES[4],
        SHAPES[0],
    ]
    assert list(batch) == [batch.call(place) for place in range(6)] == expected
    assert list(stored(tmp_path / name, batch, batch.part(0, 0)).calls()) == expected


@pytest.mark.parametrize("seed", range(5))
def test_plain_calls_are_gathered_without_loss(tmp_path, seed):
    calls = list(lutrace.replay(RandomCalls(seed, 0).trace(1, 150)).calls())
    calls += [call("glPixelTransferf", "RED_BIAS", value) for value in (0.0, -0.0, 0, float("nan"))]
    calls += [Call("glEnd", extra={"a": [number]}) for number in range(2)] + [Call("glEnd", crash="SIGSEGV")]
    trace = stored(tmp_path / "a.lutrace", *calls)
    assert [type(item) for item in trace.items] == [Context, Batch]
    assert repr(list(trace.calls())) == repr(calls)


def test_a_small_payload_is_stored_once_across_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_CHUNK_TARGET", 1)
    palettes = [random.Random(seed).randbytes(1024) for seed in range(50)]
    trace = stored(tmp_path / "a.lutrace", *[loads_of(palettes)] * 20)
    assert [each.args[-1] for each in trace.calls()] == palettes * 20
    assert (tmp_path / "a.lutrace").stat().st_size < 60 * 1024


def test_forgotten_small_payloads_are_stored_again(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_CHUNK_TARGET", 1)
    monkeypatch.setattr(kept_payloads, "SMALL_WINDOW", 1000)
    dice = random.Random(0)
    groups = [[bytes([dice.randrange(20)]) * 16 for _ in range(5)] for _ in range(40)]
    trace = stored(tmp_path / "a.lutrace", *map(loads_of, groups))
    assert [each.args[-1] for each in trace.calls()] == [payload for group in groups for payload in group]


def test_images_that_differ_in_one_byte_are_told_apart_and_stored_once(tmp_path):
    image = random.Random(0).randbytes(1 << 16)
    images = [image[:1] + bytes([number % 8]) + image[2:] for number in range(40)]
    assert [each.args[-1] for each in stored(tmp_path / "a.lutrace", loads_of(images)).calls()] == images
    assert (tmp_path / "a.lutrace").stat().st_size < 8.1 * len(image)


def test_a_batch_past_the_limits_is_written_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_PAYLOADS_PER_CHUNK", 1 << 16)
    monkeypatch.setattr(limits, "CHUNK_PAYLOAD_BYTES", 1 << 18)
    monkeypatch.setattr(kept_payloads, "LARGE_WINDOW", 1 << 16)
    many = batch_of([b"x"], [(0, 0), (2, -1)] * 40_000)
    heavy = loads_of([number.to_bytes(2) * 5000 for number in range(2000)])
    large = loads_of([bytes([number]) * (1 << 15) for number in range(30)])
    assert list(stored(tmp_path / "a.lutrace", many, heavy, large).calls()) == [*many, *heavy, *large]


def column(*numbers):
    return np.array(numbers, "<i2").tobytes()


SOUND = {
    "shapes": [{"call": "glEnd"}, {"call": "glDrawPixels", "args": [1, 1, 0x1908, 0x1401, b""]}],
    "payloads": [b"abcd", 0],
    "shape_numbers": column(0, 1, 1),
    "payload_numbers": column(-1, 0, 1),
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shape_numbers": column(0, 1, 2)}, "names a shape"),
        ({"shape_numbers": column(0, 1, -1)}, "names a shape"),
        ({"shape_numbers": column(0, 1)}, "do not agree"),
        ({"shape_numbers": b"abc"}, "16-bit"),
        ({"shape_numbers": bytes(2 * limits.BATCH_CALLS + 2)}, "limit of 32,768"),
        ({"payload_numbers": column(-2, 0, 1)}, "names a payload"),
        ({"payload_numbers": column(-1, 0, 2)}, "names a payload"),
        ({"payload_numbers": column(0, 0, 1)}, "no place for one"),
        ({"payloads": [b"abcd", 1]}, "not there"),
        ({"payloads": [b"abcd", -1]}, "not there"),
        ({"payloads": [b""] * 4}, "do not agree"),
        ({"shapes": [{"call": "glEnd"}, {"context": 2}]}, "other than calls"),
        ({"shapes": None}, "needs a list"),
    ],
    ids=range(13),
)
def test_a_damaged_batch_is_refused(tmp_path, change, message):
    (tmp_path / "sound").write_bytes(one_chunk(msgpack.packb(SOUND), 3))
    assert len(list(lutrace.read(tmp_path / "sound").calls())) == 3
    (tmp_path / "bad").write_bytes(one_chunk(msgpack.packb(SOUND | change), 3))
    with pytest.raises(TraceError, match=message):
        list(lutrace.read(tmp_path / "bad").items)


columns = st.lists(st.integers(-2, 2), min_size=2, max_size=4).map(lambda numbers: column(*numbers))
junk = st.recursive(st.none() | st.integers(-2, 3) | st.binary(max_size=6) | st.text(max_size=2), st.lists)


@given(st.dictionaries(st.sampled_from(sorted(SOUND)), columns | junk, max_size=2))
def test_a_fuzzed_batch_is_refused_or_replays(tmp_path_factory, change):
    path = tmp_path_factory.mktemp("fuzz") / "in"
    path.write_bytes(one_chunk(msgpack.packb(SOUND | change), 3))
    with contextlib.suppress(TraceError):
        assert len(list(lutrace.replay(path).calls())) == 3


def test_trimming_keeps_the_calls():
    batch = batch_of([b"a", b"b", b"c"], [(2, -1), (1, 2)])
    trimmed = batches.trimmed(batch)
    assert (list(trimmed), len(trimmed.shapes), trimmed.payloads) == (list(batch), 2, [b"c"])


def test_info_counts_the_calls_of_a_batch(tmp_path):
    stored(tmp_path / "a.lutrace", batch_of([], [(2, -1), (4, -1), (4, -1)]))
    assert "3, 2 added by lutrace" in cli("info", tmp_path / "a.lutrace").stdout


def version_2_items():
    noise = b"".join(hashlib.sha256(bytes([number % 256, number >> 8])).digest() for number in range(512))
    palettes = [bytes(range(16)), bytes(range(16, 32))]
    return [
        batch_of([*palettes, noise, bytes(1 << 14)], [(0, 0), (1, 1), (2, -1), (3, 2), (3, 3), (4, -1)]),
        Context(2, "second"),
        *(load(palette, context=2) for palette in palettes),
        Context(1),
        loads_of([palettes[1], b"\xff" * 16]),
        call("glDrawPixels", 64, 64, "RGBA", "UNSIGNED_BYTE", noise),
    ]


def test_format_version_2_opens_whole():
    """This file must never change. It has batches, kept payloads, and a large payload of each kind."""
    path = ROOT / "tests" / "fixtures" / "version-2.lutrace"
    assert list(unrolled(lutrace.read(path).items)) == [Context(1), *unrolled(version_2_items())]
    with path.open("rb") as file:
        assert {next(iter(record)) for record in msgpack.Unpacker(file)} == {
            "lutrace",
            "raw",
            "payload",
            "chunk",
            "end",
        }
