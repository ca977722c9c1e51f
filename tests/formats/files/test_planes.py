"""Images that are stored as planes, in files made without lutrace's writer."""

import msgpack
import pytest
import zstandard

import lutrace
from lutrace.formats import TraceError
from support import ROOT, call, load, trace_of
from support.files import sealed

INVERTING = zstandard.compress(bytes(range(255, -1, -1)))
HIGH_BYTE = zstandard.compress(bytes(index >> 8 for index in range(1 << 16)))
SOUND = [[0, INVERTING], [1, HIGH_BYTE], [0, INVERTING], [0, zstandard.compress(b"\7" * 256)]]


def drawn(path, planes):
    record = {"call": "glDrawPixels", "args": [2, 1, 0x1908, 0x1401, None], "out": msgpack.ExtType(1, bytes(7) + b"\4")}
    payloads = {"raw": b"\1\2"}, {"payload": zstandard.compress(b"\0\5\0\6")}, {"raw": b"odd"}
    large = {"payload": zstandard.compress(bytes((1 << 24) + 1))}
    chunk = {"chunk": zstandard.compress(msgpack.packb(record))}
    path.write_bytes(sealed({"lutrace": 3}, *payloads, large, {"planes": planes}, chunk, {"end": 1}))
    return next(lutrace.read(path).calls()).out


def test_each_channel_has_its_own_indices_and_table(tmp_path):
    assert drawn(tmp_path / "sound", SOUND) == bytes([254, 5, 254, 7, 253, 6, 253, 7])


@pytest.mark.parametrize(
    ("planes", "message"),
    [
        (None, "needs four planes"),
        (SOUND[:3], "needs four planes"),
        ([*SOUND[:3], [0]], "needs four planes"),
        ([*SOUND[:3], [[0], INVERTING]], "needs four planes"),
        ([*SOUND[:3], [4, INVERTING]], "a payload that is not there"),
        ([*SOUND[:3], [0, "table"]], "expected compressed bytes"),
        ([*SOUND[:3], [0, zstandard.compress(bytes(255))]], "256 or 65,536 entries"),
        ([*SOUND[:3], [0, zstandard.compress(bytes(1 << 20))]], "within the limit"),
        ([*SOUND[:3], [0, INVERTING[:-9]]], "after 0 calls"),
        ([*SOUND[:3], [1, INVERTING]], "differ in size"),
        ([[2, HIGH_BYTE]] * 4, "differ in size"),
        ([[3, INVERTING]] * 4, "over the limit of 16,777,216 pixels"),
    ],
)
def test_damaged_planes_are_refused(tmp_path, planes, message):
    with pytest.raises(TraceError, match=message):
        drawn(tmp_path / "bad", planes)


def test_only_a_replay_on_the_reference_needs_version_3(tmp_path):
    trace = trace_of(load("00ff00ff"))
    for each, version in ((trace, 2), (lutrace.replay(trace), 3)):
        lutrace.write(tmp_path / "out.lutrace", each)
        with (tmp_path / "out.lutrace").open("rb") as file:
            assert next(msgpack.Unpacker(file))["lutrace"] == version


def test_format_version_3_opens_whole():
    """This file must never change. It has planes of one-byte and of two-byte indices."""
    path = ROOT / "tests" / "fixtures" / "version-3.lutrace"
    with path.open("rb") as file:
        assert [next(iter(record)) for record in msgpack.Unpacker(file)].count("planes") == 2
    gray = [bytes([value] * 3 + [255]) for value in range(256)]
    size, done = (128, 128, "LUMINANCE"), {"error": "NO_ERROR"}
    assert list(lutrace.read(path).calls()) == [
        call("glDrawPixels", *size, "UNSIGNED_BYTE", bytes(range(256)) * 64, out=b"".join(gray) * 64, **done),
        call("glDrawPixels", *size, "UNSIGNED_SHORT", b"\0\x80" * (1 << 14), out=gray[128] * (1 << 14), **done),
    ]
