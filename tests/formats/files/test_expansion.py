"""Small files that stand for much: wherever the format repeats or refers back, memory stays bounded."""

import os
import subprocess

import msgpack
import pytest
import zstandard

import lutrace
from lutrace.formats import limits
from lutrace.formats.landmarks import landmarks
from lutrace.formats.marks import Caller, MarkedStream, Marks
from support import LUTRACE, load, trace_of
from support.files import sealed

pytestmark = pytest.mark.posix

MIB = limits.MIB
REFERENCE = msgpack.ExtType(1, bytes(8))
END = {"call": "glEnd", "args": []}
MAPS = b"\xdc\xff\xff" + b"\x80" * 0xFFFF  # an array of empty maps
NESTED = b"\xdc\x00\xf0" + MAPS * 0xF0


def frame(*pieces):
    writer = zstandard.ZstdCompressor(level=1).compressobj(sum(map(len, pieces)))
    return b"".join(map(writer.compress, pieces)) + writer.flush()


def zeros(mib):
    return frame(*[bytes(MIB)] * mib)


def with_marks(*pieces):
    return sealed({"lutrace": 2}, {"chunk": frame(msgpack.packb(END)), "marks": frame(*pieces)}, {"end": 1})


def referring(*records, payload_mib=32, calls=0):
    chunk = frame(*map(msgpack.packb, records))
    return sealed({"lutrace": 2}, {"payload": zeros(payload_mib)}, {"chunk": chunk}, {"end": calls})


def loading(data):
    return {"call": "glColorTable", "args": [0x80D0, 0x1908, 1, 0x1908, 0x1401, data]}


def patched():
    column = msgpack.ExtType(1, (1).to_bytes(8, "big"))
    run = {
        "times": 1,
        "run": [loading(bytes(16))],
        "patches": {"steps": column, "blocks": column, "contents": REFERENCE},
    }
    chunk = frame(*[msgpack.packb(run)] * 1000)
    return sealed({"lutrace": 2}, {"payload": zeros(32)}, {"payload": zeros(8)}, {"chunk": chunk}, {"end": 1000})


REFUSED = {
    "maps among the callers": lambda: with_marks(b"\x81\xa7callers\xdc\x11\x00", *[MAPS] * 0x1100),
    "maps in a caller": lambda: with_marks(b"\x81\xa7callers\x91\x81\xa1x", NESTED),
    "a long caller": lambda: with_marks(b"\x81\xa7callers\x91\x81\xa4file\xdb\x10\0\0\0", *[b"a" * MIB] * 256),
    "long columns": lambda: with_marks(b"\x81\xa4ends\xc6\x10\0\0\0", *[bytes(MIB)] * 256),
    "maps in a chunk": lambda: sealed({"lutrace": 2}, {"chunk": frame(b"\x82\xa7context\x01\xa1x", NESTED)}),
    "open arrays": lambda: sealed({"lutrace": 2}, {"chunk": frame(*[b"\xdc\xff\xff" + b"\xa2\xc4\x81" * 0xFFFE] * 80)}),
    "maps in the header": lambda: b"\x82\xa7lutrace\x02\xa1x" + NESTED,
    "extensions": lambda: referring({"context": 1, "driver": {"extensions": "ab " * 5 * MIB}}),
    "payloads": lambda: sealed({"lutrace": 2}, *[{"payload": zeros(256)}] * 4),
    "references as arguments": lambda: referring({"call": "glEnd", "args": [REFERENCE] * 1000}),
    "references as a name": lambda: referring({"call": [REFERENCE] * 1000}),
    "references as a record": lambda: referring([REFERENCE] * 1000),
    "references in an unknown key": lambda: referring(END | {"x": [REFERENCE] * 1000}),
    "references in many": lambda: referring(*(END | {"x": REFERENCE, "y": n} for n in range(1000)), payload_mib=8),
    "references in a driver": lambda: referring({"context": 1, "driver": {"x": [REFERENCE] * 1000}}),
    "patches": patched,
}
READ = {
    "a run of references": lambda: referring({"times": 2, "run": [loading(REFERENCE)] * 40}, calls=80),
    "sources": lambda: referring(*(END | {"source": REFERENCE, "error": n} for n in range(1000)), calls=1000),
    "maps under an unknown key of marks": lambda: with_marks(b"\x81\xa1x\xdc\x04\x00", *[MAPS] * 0x400),
}


@pytest.mark.parametrize("name", REFUSED | READ)
def test_it_is_read_or_refused_within_400_mb(tmp_path, name):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    (tmp_path / "small").write_bytes((REFUSED | READ)[name]())
    command = "/usr/bin/time", "-f", "%M", *LUTRACE, "info", tmp_path / "small"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, env=environment, timeout=120)
    assert done.returncode == (2 if name in REFUSED else 0), done.stderr
    assert "memory" not in done.stderr
    assert "internal error" not in done.stderr
    assert int(done.stderr.split()[-1]) < 400_000


def test_many_callers_in_one_chunk_are_read(tmp_path):
    callers = [Caller(file="f" * 10_000, line=number) for number in range(2000)]
    trace = trace_of(*[load("01020304")] * len(callers))
    items = [Marks([], range(len(callers)), callers), *trace.items]
    lutrace.write(tmp_path / "t", lutrace.formats.Trace(trace.header, MarkedStream(lambda: iter(items))))
    assert landmarks(lutrace.read(tmp_path / "t")).caller_of(1999) == callers[-1]
